//! Notes when and by whom a record was made and last changed.

use chrono::{SubsecRound, Utc};
use sea_orm::{ColumnTrait, ModelTrait};
use serde_json::json;
use yiron_core::events::{Behavior, Event, Handlers};
use yiron_core::{Result, actor};

use crate::record::columns::{ColumnOfRecord, assign, convert};
use crate::record::{ActiveRecord, BeforeSave, ColumnOf};

/// Fills columns with the time, in whole seconds of UTC: as a date and time, or as Unix seconds.
///
/// A value that the record was given is kept, and a save that changes nothing notes nothing.
#[must_use]
pub struct TimestampBehavior<R: ActiveRecord>(Stamps<R>);

/// Fills columns with the id of the user who is acting.
///
/// A value that the record was given is kept. With nobody acting, the column for changes becomes
/// NULL if it can.
#[must_use]
pub struct BlameableBehavior<R: ActiveRecord>(Stamps<R>);

struct Stamps<R: ActiveRecord> {
    created: Option<ColumnOf<R>>,
    updated: Option<ColumnOf<R>>,
}

impl<R: ActiveRecord> Stamps<R> {
    /// The columns that this save has to fill.
    fn due(&self, record: &R) -> Vec<ColumnOf<R>> {
        if record.is_new_record() {
            let is_blank =
                |it: &ColumnOf<R>| record.state().model().get(*it) == R::blank().get(*it);
            return self
                .created
                .into_iter()
                .chain(self.updated)
                .filter(is_blank)
                .collect();
        }
        let is_due =
            |it: &ColumnOf<R>| !record.is_changed(*it) && !record.dirty_attributes().is_empty();
        self.updated.into_iter().filter(is_due).collect()
    }
}

macro_rules! stamping {
    ($($behavior:ident)*) => {$(
        impl<R: ActiveRecord> $behavior<R> {
            /// Fills both columns on insert, and the second on each change.
            pub fn new<C: ColumnOfRecord<Record = R>>(created: C, updated: C) -> Self {
                Self(Stamps { created: Some(created.column()), updated: Some(updated.column()) })
            }

            /// Fills one column, on insert.
            pub fn created(column: impl ColumnOfRecord<Record = R>) -> Self {
                Self(Stamps { created: Some(column.column()), updated: None })
            }

            /// Fills one column, on insert and on each change.
            pub fn updated(column: impl ColumnOfRecord<Record = R>) -> Self {
                Self(Stamps { created: None, updated: Some(column.column()) })
            }
        }

        impl<R: ActiveRecord> Behavior for $behavior<R> {
            fn events(handlers: &mut Handlers<Self>) {
                handlers.on(Self::before_save);
            }
        }
    )*};
}

stamping!(TimestampBehavior BlameableBehavior);

impl<R: ActiveRecord> TimestampBehavior<R> {
    fn before_save(&self, event: &mut Event<BeforeSave<R>>) -> Result<()> {
        // MySQL would round a fraction, and the record would then differ from its row.
        let now = Utc::now().trunc_subsecs(0);
        for column in self.0.due(&event.record) {
            let mut forms =
                [json!(now), json!(now.naive_utc()), json!(now.date_naive())].into_iter();
            let fitting = forms.find(|form| convert::<R>(column, form).is_some());
            assign(
                &mut event.record,
                column,
                &fitting.unwrap_or_else(|| now.timestamp().into()),
            )?;
        }
        Ok(())
    }
}

impl<R: ActiveRecord> BlameableBehavior<R> {
    async fn before_save(&self, event: &mut Event<BeforeSave<R>>) -> Result<()> {
        for column in self.0.due(&event.record) {
            let id = actor::current().await?;
            if id.is_some() || column.def().is_null() {
                assign(&mut event.record, column, &id.into())?;
            }
        }
        Ok(())
    }
}
