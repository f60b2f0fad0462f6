//! Computes a column whenever a record is saved.

use sea_orm::ModelTrait;
use serde::Serialize;
use yiron_core::Result;
use yiron_core::events::{Behavior, Event, Handlers};

use crate::record::columns::{assign, value_text};
use crate::record::{ActiveRecord, BeforeSave, ColumnOf};

type Compute<R> = dyn Fn(&R) -> serde_json::Result<serde_json::Value> + Send + Sync;

/// Sets a column from a function of the record, before it is inserted or changed.
#[must_use]
pub struct AttributeBehavior<R: ActiveRecord> {
    column: ColumnOf<R>,
    compute: Box<Compute<R>>,
    /// Whether it is only for inserts, or only for updates.
    only_insert: Option<bool>,
    preserves: bool,
}

impl<R: ActiveRecord> AttributeBehavior<R> {
    /// `AttributeBehavior::new(Column::Words, |post: &Post| post.body.split(' ').count())`.
    pub fn new<T: Serialize>(
        column: ColumnOf<R>,
        compute: impl Fn(&R) -> T + Send + Sync + 'static,
    ) -> Self {
        let compute = Box::new(move |record: &R| serde_json::to_value(compute(record)));
        Self {
            column,
            compute,
            only_insert: None,
            preserves: false,
        }
    }

    /// Only when a record is inserted.
    pub fn on_insert(mut self) -> Self {
        self.only_insert = Some(true);
        self
    }

    /// Only when a stored record is changed.
    pub fn on_update(mut self) -> Self {
        self.only_insert = Some(false);
        self
    }

    /// Only when the column is NULL or empty text.
    pub fn preserve_non_empty(mut self) -> Self {
        self.preserves = true;
        self
    }

    fn before_save(&self, event: &mut Event<BeforeSave<R>>) -> Result<()> {
        let is_filled = value_text(&event.record.state().model().get(self.column))
            .is_some_and(|it| !it.is_empty());
        if self.only_insert == Some(!event.is_insert)
            || (self.preserves && is_filled)
            || event.record.dirty_attributes().is_empty()
        {
            return Ok(());
        }
        let value = (self.compute)(&event.record)?;
        assign(&mut event.record, self.column, &value)
    }
}

impl<R: ActiveRecord> Behavior for AttributeBehavior<R> {
    fn events(handlers: &mut Handlers<Self>) {
        handlers.on(Self::before_save);
    }
}
