//! The one owner of a transaction's connection.
//!
//! Whatever it sends runs to its end in [`Tasks::finish`](yiron_core::__private::Tasks::finish), with
//! the connection locked. So a dropped future never leaves the connection or the ledger halfway.

use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use futures_util::FutureExt;
use parking_lot::Mutex;
use sea_orm::{DbBackend, DbErr};
use tokio::sync::{Mutex as AsyncMutex, OwnedMutexGuard};

use super::Isolation;
use super::ledger::{Callback, Ledger, ended};
use super::outcome::{Outcome, Stage};
use crate::Db;
use crate::connection::command::{Caller, Command, Interest, Reply};
use crate::connection::failure::{
    DbFailure, driver_error, is_outage, transaction_failed, unanswered,
};
use crate::connection::gate::Turn;
use crate::connection::pool::{ATTEMPTS, Lease};
use crate::connection::session::Connection;

pub(super) struct Owner {
    /// The database outside the transaction.
    pub(super) db: Db,
    pub(super) isolation: Option<Isolation>,
    pub(super) ledger: Mutex<Ledger>,
    /// Empty once the transaction has ended.
    held: Arc<AsyncMutex<Option<Held>>>,
    /// A statement is abandoned with the whole transaction, since cancelling it costs the connection.
    caller: Caller,
}

pub(super) struct Held {
    lease: Lease,
    _turn: Option<Turn>,
}

/// The right to use the connection. No statement of the transaction is under way.
pub(super) type Access = OwnedMutexGuard<Option<Held>>;

fn begin_sql(backend: DbBackend, isolation: Option<Isolation>) -> String {
    match (backend, isolation) {
        (DbBackend::Postgres, None) => "BEGIN".to_owned(),
        (DbBackend::Postgres, Some(level)) => format!("BEGIN ISOLATION LEVEL {}", level.sql()),
        // By default MySQL would go on reading from before a lock that it waited for.
        (DbBackend::MySql, level) => format!(
            "SET TRANSACTION ISOLATION LEVEL {}; START TRANSACTION",
            level.unwrap_or(Isolation::ReadCommitted).sql()
        ),
        // SQLite refuses a reader that turns writer at once; one that starts as a writer waits.
        _ => "BEGIN IMMEDIATE".to_owned(),
    }
}

impl Owner {
    /// Begins a transaction, and gives what `wrap` makes of it. Dropping that must roll it back.
    pub(super) async fn begin<T: Send + 'static>(
        db: &Db,
        isolation: Option<Isolation>,
        wrap: impl FnOnce(Arc<Self>, Interest) -> T + Clone + Send + 'static,
    ) -> Result<T, DbErr> {
        let pool = &db.shared.pool;
        let mut attempts = 1;
        loop {
            let turn = db.turn_to_write().await?;
            let mut lease = pool.acquire().await?;
            let db = db.outside();
            let wrap = wrap.clone();
            let begin = async move {
                let sql = begin_sql(db.backend(), isolation);
                lease.connection()?.begin(&sql).await?;
                let held = Held { lease, _turn: turn };
                let interest = Interest::default();
                let owner = Self {
                    db,
                    isolation,
                    ledger: Mutex::default(),
                    held: Arc::new(AsyncMutex::new(Some(held))),
                    caller: interest.caller(),
                };
                Ok(wrap(Arc::new(owner), interest))
            };
            match pool.tasks.finish(begin).await {
                Err(error @ DbErr::Query(_)) if is_outage(&error) && attempts < ATTEMPTS => {
                    attempts += 1
                }
                result => return result,
            }
        }
    }

    pub(super) async fn access(&self) -> Access {
        self.held.clone().lock_owned().await
    }

    /// Sends the queued savepoint commands, and then `command` if there is one.
    pub(super) async fn run(
        self: &Arc<Self>,
        level: &Arc<Outcome>,
        command: Option<Command>,
        is_read: bool,
    ) -> Result<Reply, DbErr> {
        let mut access = self.access().await;
        let queued = self.ledger.lock().admit(level, is_read)?;
        let owner = self.clone();
        let run = async move {
            let connection = connection_of(&mut access)?;
            if !queued.is_empty()
                && let Err(error) = connection.query(&queued.join("; ")).await
            {
                owner.ledger.lock().failed_by = Some(error.clone());
                return Err(error);
            }
            let Some(command) = command else {
                return Ok(Reply::default());
            };
            match connection.run_inside(&command, &owner.caller).await {
                Ok(reply) => owner
                    .after_success(connection, &command)
                    .await
                    .map(|()| reply),
                Err(error) => Err(owner.after_error(connection, error).await),
            }
        };
        self.db.shared.pool.tasks.finish(run).await
    }

    /// Notices SQL that has ended the transaction behind its owner's back.
    async fn after_success(
        &self,
        connection: &mut Connection,
        command: &Command,
    ) -> Result<(), DbErr> {
        // The server has taken it, so the user has rolled back to a savepoint of their own.
        self.ledger.lock().aborted_by = None;
        let may_have_ended = connection.is_in_transaction
            && !command.is_about_rows()
            && (self.db.backend() == DbBackend::MySql
                || command.mentions(&["COMMIT", "ROLLBACK", "END", "ABORT"]));
        if !may_have_ended || connection.finds_a_transaction().await == Some(true) {
            return Ok(());
        }
        connection.is_in_transaction = false;
        let mut ledger = self.ledger.lock();
        if connection.is_open()
            && !command.mentions(&["ROLLBACK"])
            && !command.starts_with(&["ABORT"])
        {
            ledger.is_committed_early = true;
            return Ok(());
        }
        let cause = DbErr::Custom("its own SQL has ended it".to_owned());
        Err(transaction_failed(ledger.failed_by.insert(cause)))
    }

    /// Works out what is left of the transaction, and gives the error to report.
    async fn after_error(&self, connection: &mut Connection, error: DbErr) -> DbErr {
        let failure = DbFailure::of_db_error(&error);
        let is_conflict = failure == Some(DbFailure::Conflict);
        let is_postgres = self.db.backend() == DbBackend::Postgres;
        // An error that is not the server's has left it untouched.
        let is_from_server = driver_error(&error).is_some() && connection.is_in_transaction;
        // MySQL and SQLite undo only the statement, or else everything, and then go on without a transaction.
        let has_ended = !connection.is_open()
            || (is_from_server
                && !is_postgres
                && (is_conflict || connection.finds_a_transaction().await != Some(true)));
        let mut ledger = self.ledger.lock();
        ledger.has_met_conflict |= is_conflict;
        if has_ended {
            ledger.failed_by = Some(error.clone());
        } else if is_from_server && is_postgres {
            let cause = ledger.aborted_by.get_or_insert_with(|| error.clone());
            if failure == Some(DbFailure::TransactionFailed) {
                return transaction_failed(cause);
            }
        }
        error
    }

    /// Commits, invalidates caches and runs the callbacks. If the transaction is unsound, it rolls back.
    pub(super) async fn commit(self: Arc<Self>, outcome: Arc<Outcome>) -> Result<(), DbErr> {
        let access = self.access().await;
        let closed = {
            let mut ledger = self.ledger.lock();
            (ledger.check_sound(&outcome)).map(|_| (ledger.take_queued(), ledger.close()))
        };
        let (mut commands, callbacks) = match closed {
            Ok(closed) => closed,
            Err(error) => {
                let undone = self.ledger.lock().roll_back(&outcome);
                drop(undone);
                self.end(access, "ROLLBACK", None).await.ok();
                return Err(error);
            }
        };
        commands.push("COMMIT".to_owned());
        let result = self.end(access, &commands.join("; "), Some(&outcome)).await;
        if let Err(error) = result {
            let is_conflict = DbFailure::of_db_error(&error) == Some(DbFailure::Conflict);
            // An earlier conflict must not lead to a second attempt after a commit that may have landed.
            self.ledger.lock().has_met_conflict = is_conflict;
            return Err(unanswered(error));
        }
        for callback in callbacks {
            call(callback, self.db.clone()).await;
        }
        Ok(())
    }

    /// Rolls back on the server what the ledger has rolled back already.
    pub(super) async fn roll_back(self: Arc<Self>) {
        // If this fails the connection is closed, which rolls back too.
        self.end(self.access().await, "ROLLBACK", None).await.ok();
    }

    /// Ends the transaction with `sql`, which is a commit if there is an outcome to set.
    async fn end(
        &self,
        mut access: Access,
        sql: &str,
        outcome: Option<&Outcome>,
    ) -> Result<(), DbErr> {
        let connection = connection_of(&mut access)?;
        let result = match connection.is_in_transaction {
            true => connection.end(sql).await,
            // Its own SQL has ended it.
            false => Ok(()),
        };
        if let Some(outcome) = outcome {
            outcome.set(if result.is_ok() {
                Stage::Committed
            } else {
                Stage::RolledBack
            });
        }
        let releases = std::mem::take(&mut self.ledger.lock().releases);
        let tables = self.ledger.lock().take_changed_tables(outcome.is_some());
        if !releases.is_empty() && connection.query(&releases.join("; ")).await.is_err() {
            connection.discard().await;
        }
        let pursuit = connection.pursuit.take();
        *access = None;
        drop(access);
        self.db.invalidate(&tables, pursuit).await;
        result
    }
}

fn connection_of(access: &mut Access) -> Result<&mut Connection, DbErr> {
    let held = access.as_mut();
    let held = held.ok_or_else(ended)?;
    held.lease.connection()
}

/// The commit has happened, so nothing that a callback does may turn it into an error.
pub(super) async fn call(callback: Callback, db: Db) {
    match AssertUnwindSafe(async { callback(db).await })
        .catch_unwind()
        .await
    {
        Ok(Ok(())) => {}
        Ok(Err(error)) => tracing::error!(target: "yiron::db", "after a commit: {error}"),
        Err(_) => tracing::error!(target: "yiron::db", "after a commit: a callback panicked"),
    }
}
