//! How a transaction has ended, for the records that were written in it.

use std::sync::Arc;
use std::sync::atomic::{AtomicU8, Ordering};

use tokio::sync::Notify;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Stage {
    Open,
    /// The commit has been asked for, and not answered yet.
    Committing,
    Committed,
    /// Also when nobody knows, since nothing may be taken as stored then.
    RolledBack,
    /// A savepoint that was committed, and now shares the outcome of the level around it.
    Released,
}

/// The outcome of a transaction or a savepoint.
pub(crate) struct Outcome {
    stage: AtomicU8,
    outer: Option<Arc<Outcome>>,
    changed: Notify,
}

impl Outcome {
    pub(super) fn new(outer: Option<Arc<Self>>) -> Arc<Self> {
        Arc::new(Self {
            stage: AtomicU8::new(Stage::Open as u8),
            outer,
            changed: Notify::new(),
        })
    }

    pub(super) fn outer(&self) -> Option<&Arc<Self>> {
        self.outer.as_ref()
    }

    pub(super) fn set(&self, stage: Stage) {
        self.stage.store(stage as u8, Ordering::Release);
        self.changed.notify_waiters();
    }

    fn own_stage(&self) -> Stage {
        use Stage::{Committed, Committing, Open, Released, RolledBack};
        [Open, Committing, Committed, RolledBack, Released]
            [usize::from(self.stage.load(Ordering::Acquire))]
    }

    /// The level that has the say: this one, or for a released savepoint one around it.
    fn deciding(&self) -> (&Self, Stage) {
        match (self.own_stage(), &self.outer) {
            (Stage::Released, Some(outer)) => outer.deciding(),
            (stage, _) => (self, stage),
        }
    }

    /// Never [`Stage::Released`].
    pub(crate) fn stage(&self) -> Stage {
        self.deciding().1
    }

    /// Whether the two can no longer end differently.
    pub(crate) fn is_tied_to(&self, other: &Self) -> bool {
        std::ptr::eq(self.deciding().0, other.deciding().0)
    }

    /// Waits for the answer to a commit that is under way.
    pub(crate) async fn wait_for_commit(&self) {
        let (deciding, _) = self.deciding();
        let changed = deciding.changed.notified();
        if deciding.own_stage() == Stage::Committing {
            changed.await;
        }
    }
}
