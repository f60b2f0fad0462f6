//! Lets a record's state follow the transaction that it was written in.
//!
//! A transaction cannot reach the records that were saved in it, since their owners hold them. So each
//! record keeps what it was before, and looks at the transaction's outcome whenever it is used.

use std::sync::{Arc, OnceLock};

use sea_orm::{EntityTrait, Iterable, ModelTrait};

use super::plumbing::{AnyLoaded, Record, RecordState};
use super::{ColumnOf, ModelOf};
use crate::connection::transaction::outcome::{Outcome, Stage};

/// What a rollback changes about a record.
#[derive(Clone)]
pub(super) struct Snapshot<E: EntityTrait> {
    pub(super) model: E::Model,
    pub(super) old: Option<E::Model>,
    pub(super) related: Vec<(&'static str, Arc<dyn AnyLoaded>)>,
}

type Undo<M> = fn(&M, &M, &M) -> M;

/// One write of the record, or several whose outcome is the same.
#[derive(Clone)]
struct Write<E: EntityTrait> {
    outcome: Arc<Outcome>,
    before: Arc<Snapshot<E>>,
    after: Arc<Snapshot<E>>,
    undo: Undo<E::Model>,
    /// The record as it is without this write and the later ones, once somebody has asked.
    undone: OnceLock<Arc<Snapshot<E>>>,
}

/// The writes of a record that may still be rolled back, the oldest first.
#[derive(Clone)]
pub(super) struct Uncommitted<E: EntityTrait>(Vec<Write<E>>);

impl<E: EntityTrait> Write<E> {
    /// `current` without this write. What has been changed since the write stays.
    fn taken_from(&self, current: &Snapshot<E>) -> Snapshot<E> {
        let loaded = |snapshot: &Snapshot<E>, name| {
            let found = snapshot.related.iter().find(|it| it.0 == name);
            found.map(|it| it.1.clone())
        };
        let relation = |(name, now): &(&'static str, Arc<dyn AnyLoaded>)| {
            let is_as_written = loaded(&self.after, *name).is_some_and(|it| Arc::ptr_eq(&it, now));
            Some((
                *name,
                if is_as_written {
                    loaded(&self.before, *name)?
                } else {
                    now.clone()
                },
            ))
        };
        Snapshot {
            model: (self.undo)(&self.before.model, &self.after.model, &current.model),
            old: self.before.old.clone(),
            related: current.related.iter().filter_map(relation).collect(),
        }
    }
}

impl<E: EntityTrait> Uncommitted<E> {
    pub(super) const fn new() -> Self {
        Self(Vec::new())
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn add<R: Record<Entity = E>>(
        &mut self,
        outcome: Arc<Outcome>,
        before: Snapshot<E>,
        after: Snapshot<E>,
    ) {
        self.0.push(Write {
            outcome,
            before: Arc::new(before),
            after: Arc::new(after),
            undo: undo::<R>,
            undone: OnceLock::new(),
        });
    }

    fn first_rolled_back(&self) -> Option<usize> {
        (self.0.iter()).position(|it| it.outcome.stage() == Stage::RolledBack)
    }

    fn without(&self, first: usize, current: Snapshot<E>) -> Snapshot<E> {
        let writes = self.0[first..].iter().rev();
        writes.fold(current, |state, write| write.taken_from(&state))
    }

    /// The record as a rollback has left it, if there was one.
    pub(super) fn after_rollback(
        &self,
        current: impl FnOnce() -> Snapshot<E>,
    ) -> Option<&Snapshot<E>> {
        let first = self.first_rolled_back()?;
        let undone = &self.0[first].undone;
        Some(undone.get_or_init(|| Arc::new(self.without(first, current()))))
    }

    /// Forgets the writes that have been decided. After a rollback it gives the state to take on.
    pub(super) fn settle(&mut self, current: impl FnOnce() -> Snapshot<E>) -> Option<Snapshot<E>> {
        let undone = self.first_rolled_back().map(|first| {
            let undone = self.without(first, current());
            self.0.truncate(first);
            undone
        });
        self.0.retain(|it| it.outcome.stage() != Stage::Committed);
        // A record that is saved again and again in one transaction keeps one entry.
        self.0.dedup_by(|later, earlier| {
            let is_tied = later.outcome.is_tied_to(&earlier.outcome);
            if is_tied {
                earlier.before = Arc::new(earlier.taken_from(&later.before));
                earlier.after = later.after.clone();
            }
            is_tied
        });
        undone
    }

    pub(super) fn outcomes(&self) -> Vec<Arc<Outcome>> {
        self.0.iter().map(|it| it.outcome.clone()).collect()
    }
}

/// The model from `before` a write, with the changes that lead from `after` it to `current`.
///
/// It starts from `before`, since handlers consume virtual attributes, such as a password that they hash.
fn undo<R: Record>(before: &ModelOf<R>, after: &ModelOf<R>, current: &ModelOf<R>) -> ModelOf<R> {
    let [mut undone, after, current] =
        [before, after, current].map(|model| R::from_state(RecordState::new(model.clone())));
    for column in ColumnOf::<R>::iter() {
        let value = current.state().model().get(column);
        if value != after.state().model().get(column) {
            // It came from this very column.
            undone.state_mut().model_mut().try_set(column, value).ok();
        }
    }
    let positions = (0..).take_while(|position| current.slot(*position).is_some());
    for position in positions.filter(|position| R::COLUMNS.iter().all(|it| it.0 != *position)) {
        let value = |record: &R| serde_json::to_value(record.slot(position)).ok();
        if let Some(changed) = value(&current).filter(|it| Some(it) != value(&after).as_ref())
            && let Some(slot) = undone.slot_mut(position)
        {
            slot.restore(&changed);
        }
    }
    undone.state().model().clone()
}

/// Puts `changed` in the place of `record`, until `outcome` turns out to be a rollback.
pub(crate) fn replace<R: Record>(record: &mut R, changed: R, outcome: Option<Arc<Outcome>>) {
    let mut before = std::mem::replace(record, changed);
    record.state_mut().follow::<R>(before.state_mut(), outcome);
}

/// Waits until `record` knows the outcome of a commit that its caller did not wait for.
pub(crate) async fn wait_for_commits<R: Record>(record: &mut R) {
    for outcome in record.state().outcomes() {
        outcome.wait_for_commit().await;
    }
    record.state_mut().settle();
}
