//! What is known about an open transaction. It changes without waiting, so that a `Drop` can do it.
//!
//! Savepoint commands are queued here, and sent ahead of the next statement. That keeps them in order
//! whichever future is dropped, and saves round trips.

use std::sync::Arc;

use sea_orm::DbErr;
use yiron_core::__private::BoxFuture;
use yiron_core::Result;

use super::outcome::{Outcome, Stage};
use crate::Db;
use crate::connection::failure::{is_outage, transaction_failed};

pub(super) type Callback = Box<dyn FnOnce(Db) -> BoxFuture<'static, Result<()>> + Send>;

#[derive(Default)]
pub(super) struct Ledger {
    /// The transaction, then its open savepoints. Empty once it has ended.
    entries: Vec<Entry>,
    queued: Vec<String>,
    /// Whether `queued` rolls back to a savepoint, which lifts `aborted_by`.
    has_queued_rollback: bool,
    /// The error after which PostgreSQL takes nothing but a rollback, if only to a savepoint.
    pub(super) aborted_by: Option<DbErr>,
    /// The error that has ended the whole transaction.
    pub(super) failed_by: Option<DbErr>,
    /// Whether SQL has committed it before its time, as a change of schema does on MySQL.
    pub(super) is_committed_early: bool,
    pub(super) has_met_conflict: bool,
    pub(super) changed_tables: Vec<String>,
    /// The SQL that releases the locks which outlast a commit.
    pub(super) releases: Vec<String>,
}

pub(super) struct Entry {
    pub(super) outcome: Arc<Outcome>,
    pub(super) callbacks: Vec<Callback>,
    /// Whether the savepoint stands for one piece of work, such as a save, and is not the user's own.
    is_private: bool,
    /// Whether other work has written through an outer level while this private one was open.
    has_foreign_write: bool,
}

pub(super) fn ended() -> DbErr {
    DbErr::Custom("the transaction has ended".to_owned())
}

impl Ledger {
    pub(super) fn is_open(&self) -> bool {
        !self.entries.is_empty()
    }

    fn depth_of(&self, outcome: &Arc<Outcome>) -> Result<usize, DbErr> {
        let is_its = |entry: &Entry| Arc::ptr_eq(&entry.outcome, outcome);
        self.entries.iter().position(is_its).ok_or_else(ended)
    }

    pub(super) fn entry(&mut self, outcome: &Arc<Outcome>) -> Result<&mut Entry, DbErr> {
        let depth = self.depth_of(outcome)?;
        Ok(&mut self.entries[depth])
    }

    fn check_not_failed(&self) -> Result<(), DbErr> {
        match &self.failed_by {
            // It stays a 503.
            Some(cause) if is_outage(cause) => Err(cause.clone()),
            Some(cause) => Err(transaction_failed(cause)),
            None => Ok(()),
        }
    }

    /// The depth of a level, if it is the innermost and can still be committed.
    pub(super) fn check_sound(&self, outcome: &Arc<Outcome>) -> Result<usize, DbErr> {
        let depth = self.depth_of(outcome)?;
        self.check_not_failed()?;
        if let Some(cause) = self
            .aborted_by
            .as_ref()
            .filter(|_| !self.has_queued_rollback)
        {
            return Err(transaction_failed(cause));
        }
        if depth + 1 < self.entries.len() {
            return Err(DbErr::Custom(
                "a savepoint of this transaction is still open; commit it or roll it back first"
                    .to_owned(),
            ));
        }
        Ok(depth)
    }

    /// Adds the transaction itself, or a savepoint in the innermost level.
    pub(super) fn push(&mut self, is_private: bool) -> Arc<Outcome> {
        let outer = self.entries.last().map(|it| it.outcome.clone());
        if outer.is_some() {
            self.queued
                .push(format!("SAVEPOINT yiron_{}", self.entries.len()));
        }
        let outcome = Outcome::new(outer);
        self.entries.push(Entry {
            outcome: outcome.clone(),
            callbacks: Vec::new(),
            is_private,
            has_foreign_write: false,
        });
        outcome
    }

    /// Lets a statement run at a level. The result is the SQL that has to be sent before it.
    pub(super) fn admit(
        &mut self,
        outcome: &Arc<Outcome>,
        is_read: bool,
    ) -> Result<Vec<String>, DbErr> {
        let depth = self.depth_of(outcome)?;
        self.check_not_failed()?;
        for inner in &mut self.entries[depth + 1..] {
            inner.has_foreign_write |= inner.is_private && !is_read;
        }
        Ok(self.take_queued())
    }

    pub(super) fn take_queued(&mut self) -> Vec<String> {
        if std::mem::take(&mut self.has_queued_rollback) {
            self.aborted_by = None;
        }
        let queued = std::mem::take(&mut self.queued);
        // An early commit has done away with the savepoints.
        if self.is_committed_early {
            Vec::new()
        } else {
            queued
        }
    }

    /// Commits a savepoint.
    pub(super) fn release(&mut self, outcome: &Arc<Outcome>) -> Result<(), DbErr> {
        let depth = self.check_sound(outcome)?;
        self.queued.push(format!("RELEASE SAVEPOINT yiron_{depth}"));
        let callbacks = self.entries.pop().map(|it| it.callbacks);
        if let Some(outer) = self.entries.last_mut() {
            outer.callbacks.extend(callbacks.into_iter().flatten());
        }
        outcome.set(Stage::Released);
        Ok(())
    }

    /// Rolls a level back, with those inside it. The caller drops the result after the ledger's lock,
    /// since callbacks can own anything.
    pub(super) fn roll_back(&mut self, outcome: &Arc<Outcome>) -> Result<Vec<Entry>, DbErr> {
        let depth = self.depth_of(outcome)?;
        let undone = self.entries.split_off(depth);
        for entry in &undone {
            entry.outcome.set(match self.is_committed_early {
                true => Stage::Committed,
                false => Stage::RolledBack,
            });
        }
        if depth > 0 {
            self.queued
                .push(format!("ROLLBACK TO SAVEPOINT yiron_{depth}"));
            self.queued.push(format!("RELEASE SAVEPOINT yiron_{depth}"));
            self.has_queued_rollback = true;
            if undone[0].has_foreign_write {
                self.failed_by.get_or_insert(DbErr::Custom(
                    "a save that was undone took along a write that ran at the same time; \
                     run the writes of one transaction one after another"
                        .to_owned(),
                ));
            }
        }
        Ok(undone)
    }

    /// The tables whose cached rows may be stale now that the transaction has ended.
    pub(super) fn take_changed_tables(&mut self, has_sent_commit: bool) -> Vec<String> {
        // On MySQL, even a statement that fails may have committed first.
        if !has_sent_commit && !self.is_committed_early && self.failed_by.is_none() {
            self.changed_tables.clear();
        }
        std::mem::take(&mut self.changed_tables)
    }

    /// Ends a sound transaction for its commit, and gives its callbacks.
    pub(super) fn close(&mut self) -> Vec<Callback> {
        self.entries.drain(..).flat_map(|it| it.callbacks).collect()
    }
}
