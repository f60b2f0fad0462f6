//! What a record holds beside its model.

use std::any::Any;
use std::sync::Arc;

use sea_orm::EntityTrait;
use yiron_core::__private::{AnyModel, ModelState, Related};

use super::plumbing::Record;
use super::uncommitted::{Snapshot, Uncommitted};
use crate::connection::transaction::outcome::Outcome;

/// A model, what the database last had for it, and its loaded relations.
#[derive(Clone)]
pub struct RecordState<E: EntityTrait> {
    model: E::Model,
    /// Its scenario and errors.
    pub input: ModelState,
    old: Old<E::Model>,
    related: Vec<(&'static str, Arc<dyn AnyLoaded>)>,
    /// After a rollback, this overrides the other fields until the record is next changed.
    uncommitted: Uncommitted<E>,
}

/// What the database last had for a record. Most records are only read, and need no second copy.
#[derive(Clone)]
enum Old<M> {
    Nothing,
    Same,
    Other(Arc<M>),
}

/// The records of one loaded relation.
pub(crate) struct Loaded<R> {
    pub(crate) records: Vec<R>,
    pub(crate) is_many: bool,
}

pub(crate) trait AnyLoaded: Any + Send + Sync {
    fn models(&self) -> Related<'_>;
}

impl<R: Record> AnyLoaded for Loaded<R> {
    fn models(&self) -> Related<'_> {
        let mut models = self.records.iter().map(|record| record as &dyn AnyModel);
        if self.is_many {
            Related::Many(models.collect())
        } else {
            Related::One(models.next())
        }
    }
}

impl<E: EntityTrait> RecordState<E> {
    pub(crate) fn new(model: E::Model) -> Self {
        Self {
            model,
            input: ModelState::default(),
            old: Old::Nothing,
            related: Vec::new(),
            uncommitted: Uncommitted::new(),
        }
    }

    pub(crate) fn stored(model: E::Model) -> Self {
        Self {
            old: Old::Same,
            ..Self::new(model)
        }
    }

    /// Whether it is in the database.
    pub fn is_stored(&self) -> bool {
        self.old().is_some()
    }

    /// The current values.
    pub fn model(&self) -> &E::Model {
        self.after_rollback().map_or(&self.model, |it| &it.model)
    }

    /// The current values, to change.
    pub fn model_mut(&mut self) -> &mut E::Model {
        self.settle();
        if let Old::Same = self.old {
            self.old = Old::Other(Arc::new(self.model.clone()));
        }
        &mut self.model
    }

    /// `None` for a record that is not in the database.
    pub(crate) fn old(&self) -> Option<&E::Model> {
        self.after_rollback()
            .map_or_else(|| self.own_old(), |it| it.old.as_ref())
    }

    fn own_old(&self) -> Option<&E::Model> {
        match &self.old {
            Old::Nothing => None,
            Old::Same => Some(&self.model),
            Old::Other(old) => Some(old),
        }
    }

    pub(crate) fn set_old(&mut self, old: Option<E::Model>) {
        self.settle();
        self.old = old.map_or(Old::Nothing, |old| Old::Other(Arc::new(old)));
    }

    fn snapshot(&self) -> Snapshot<E> {
        Snapshot {
            model: self.model.clone(),
            old: self.own_old().cloned(),
            related: self.related.clone(),
        }
    }

    #[inline]
    fn after_rollback(&self) -> Option<&Snapshot<E>> {
        match self.uncommitted.is_empty() {
            true => None,
            false => self.uncommitted.after_rollback(|| self.snapshot()),
        }
    }

    /// Takes on the outcome of the transactions that have ended.
    pub(crate) fn settle(&mut self) {
        if self.uncommitted.is_empty() {
            return;
        }
        let mut uncommitted = std::mem::replace(&mut self.uncommitted, Uncommitted::new());
        if let Some(undone) = uncommitted.settle(|| self.snapshot()) {
            self.model = undone.model;
            self.related = undone.related;
            self.set_old(undone.old);
        }
        self.uncommitted = uncommitted;
    }

    /// Takes the place of `before`, and goes back to that if `outcome` turns out to be a rollback.
    pub(super) fn follow<R: Record<Entity = E>>(
        &mut self,
        before: &mut Self,
        outcome: Option<Arc<Outcome>>,
    ) {
        self.settle();
        before.settle();
        self.uncommitted = std::mem::replace(&mut before.uncommitted, Uncommitted::new());
        if let Some(outcome) = outcome {
            let after = self.snapshot();
            self.uncommitted.add::<R>(outcome, before.snapshot(), after);
        }
    }

    pub(super) fn outcomes(&self) -> Vec<Arc<Outcome>> {
        self.uncommitted.outcomes()
    }

    pub(crate) fn all_related(&self) -> &[(&'static str, Arc<dyn AnyLoaded>)] {
        self.after_rollback()
            .map_or(&self.related, |it| &it.related)
    }

    /// Every loaded relation.
    pub fn relations(&self) -> Vec<(&'static str, Related<'_>)> {
        self.all_related()
            .iter()
            .map(|(name, loaded)| (*name, loaded.models()))
            .collect()
    }

    pub(crate) fn loaded<R: 'static>(&self, name: &str) -> Option<&[R]> {
        let (_, loaded) = self
            .all_related()
            .iter()
            .find(|(other, _)| *other == name)?;
        Some(&(&**loaded as &dyn Any).downcast_ref::<Loaded<R>>()?.records)
    }

    /// The records of the relation `name`, if it is loaded.
    pub fn related<R: 'static>(&self, name: &str) -> &[R] {
        self.loaded(name).unwrap_or_default()
    }

    pub(crate) fn set_related<R: Record>(&mut self, name: &'static str, loaded: Arc<Loaded<R>>) {
        self.settle();
        self.related.retain(|(other, _)| *other != name);
        self.related.push((name, loaded));
    }
}
