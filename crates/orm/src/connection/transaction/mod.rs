//! Transactions and savepoints, as users hold them.

mod ledger;
pub(crate) mod outcome;
mod owner;
mod retry;

use std::ops::Deref;
use std::sync::Arc;

use sea_orm::{DbBackend, DbErr};
use yiron_core::__private::{BoxFuture, Opaque};
use yiron_core::di::Services;
use yiron_core::{Error, Result};

use super::Db;
use super::command::{Command, Interest, Reply};
use super::gate::{Gate, Turn};
use ledger::Callback;
use outcome::{Outcome, Stage};
use owner::Owner;
pub use retry::{Isolation, TransactionOptions};

/// A transaction or a savepoint, as the clones of its [`Db`] share it.
pub(super) struct Level {
    owner: Arc<Owner>,
    outcome: Arc<Outcome>,
    /// Savepoints form a stack, so those of concurrent tasks must not overlap.
    savepoints: Gate,
}

impl Level {
    pub(super) async fn run(&self, command: Command, is_read: bool) -> Result<Reply, DbErr> {
        self.owner.run(&self.outcome, Some(command), is_read).await
    }

    /// Invalidates these tables with the commit. False if the transaction has ended.
    pub(super) fn note_changes(&self, tables: &[String]) -> bool {
        let mut ledger = self.owner.ledger.lock();
        for table in tables {
            if !ledger.changed_tables.contains(table) {
                ledger.changed_tables.push(table.clone());
            }
        }
        ledger.is_open()
    }

    /// Whether it has met a conflict, and is known to have stored nothing.
    fn may_succeed_again(&self) -> bool {
        let ledger = self.owner.ledger.lock();
        ledger.has_met_conflict && !ledger.is_committed_early
    }

    /// Runs `sql` once on the connection when the whole transaction has ended.
    pub(super) fn release_at_end(&self, sql: String) {
        let mut ledger = self.owner.ledger.lock();
        if !ledger.releases.contains(&sql) {
            ledger.releases.push(sql);
        }
    }
}

/// A transaction, used wherever a `&Db` is. Dropping it rolls it back.
#[must_use = "a transaction is rolled back unless it is committed"]
pub struct Transaction {
    db: Db,
    level: Arc<Opaque<Level>>,
    /// Empty once its end has been handed to the owner.
    role: Option<Role>,
}

enum Role {
    /// Its statements are abandoned when this is dropped.
    Outermost(Interest),
    /// The next savepoint of the level around it waits for this.
    Savepoint(#[expect(dead_code, reason = "held, not read")] Turn),
}

impl Db {
    /// Starts a transaction, or inside one a savepoint. It sees what others have committed since.
    ///
    /// [`transaction`](Self::transaction) also commits it, and tries again after a deadlock.
    pub async fn begin(&self) -> Result<Transaction> {
        self.open_level(None, false).await
    }

    /// Starts a transaction or savepoint for one piece of work, such as a save.
    pub(crate) fn begin_private(&self) -> BoxFuture<'_, Result<Transaction>> {
        self.open_level(None, true)
    }

    fn open_level(
        &self,
        isolation: Option<Isolation>,
        is_private: bool,
    ) -> BoxFuture<'_, Result<Transaction>> {
        Box::pin(async move {
            let Some(outer) = &self.transaction else {
                let db = self.clone();
                let begun = Owner::begin(self, isolation, move |owner, interest| {
                    Transaction::new(&db, owner, is_private, Role::Outermost(interest))
                });
                return Ok(begun.await?);
            };
            let current = outer.owner.isolation.or(Some(Isolation::ReadCommitted));
            if isolation > current && self.backend() != DbBackend::Sqlite {
                return Err(Error::internal(
                    "a transaction cannot have a stricter isolation level than the one around it",
                ));
            }
            let turn = outer
                .savepoints
                .enter(self.shared.pool.server.timeout)
                .await?;
            let _access = outer.owner.access().await;
            {
                let ledger = outer.owner.ledger.lock();
                ledger.check_sound(&outer.outcome)?;
                if ledger.is_committed_early {
                    return Err(Error::internal(
                        "SQL has committed this transaction already, as a change of schema does on MySQL",
                    ));
                }
            }
            Ok(Transaction::new(
                self,
                outer.owner.clone(),
                is_private,
                Role::Savepoint(turn),
            ))
        })
    }

    /// Runs `callback` once the outermost transaction has been committed, and never if this one is
    /// rolled back. Outside a transaction it runs at once.
    ///
    /// The callback gets the database outside the transaction. It runs to its end even if the request
    /// is dropped. Its error is logged, and does not undo or fail the commit.
    ///
    /// ```
    /// # use yiron_orm::{Db, query::Sql};
    /// # async fn example(db: &Db, cover: std::path::PathBuf) -> yiron_core::Result<()> {
    /// db.transaction(async |db| {
    ///     Sql::new("DELETE FROM post WHERE id = 7").execute(db).await?;
    ///     db.after_commit(async move |_| Ok(std::fs::remove_file(cover)?)).await
    /// })
    /// .await
    /// # }
    /// ```
    pub async fn after_commit<F: Future<Output = Result<()>> + Send + 'static>(
        &self,
        callback: impl FnOnce(Db) -> F + Send + 'static,
    ) -> Result<()> {
        let callback: Callback = Box::new(|db| Box::pin(callback(db)));
        match &self.transaction {
            Some(level) => {
                let mut ledger = level.owner.ledger.lock();
                ledger.entry(&level.outcome)?.callbacks.push(callback);
            }
            None => {
                self.shared
                    .pool
                    .tasks
                    .finish(owner::call(callback, self.outside()))
                    .await
            }
        }
        Ok(())
    }

    /// The outcome of the transaction or savepoint, if this is one.
    pub(crate) fn outcome(&self) -> Option<Arc<Outcome>> {
        Some(self.transaction.as_ref()?.outcome.clone())
    }

    /// Whether this is a transaction that does not see what others have committed since it began.
    pub(crate) fn reads_a_snapshot(&self) -> bool {
        let isolation = self.transaction.as_ref().and_then(|it| it.owner.isolation);
        isolation > Some(Isolation::ReadCommitted) && self.backend() != DbBackend::Sqlite
    }
}

impl Transaction {
    fn new(outer: &Db, owner: Arc<Owner>, is_private: bool, role: Role) -> Self {
        let outcome = owner.ledger.lock().push(is_private);
        let level = Arc::new(Opaque::new(Level {
            owner,
            outcome,
            savepoints: Gate::default(),
        }));
        Self {
            db: Db {
                transaction: Some(level.clone()),
                ..outer.clone()
            },
            level,
            role: Some(role),
        }
    }

    /// Makes its changes last. If it fails, nothing is stored, unless the error is
    /// [`OutcomeUnknown`](crate::DbFailure::OutcomeUnknown).
    ///
    /// Once it has been polled, the commit and what follows it happen even if this future is dropped.
    pub async fn commit(mut self) -> Result<()> {
        let Level { owner, outcome, .. } = &**self.level;
        let Some(Role::Outermost(interest)) =
            self.role.take_if(|it| matches!(it, Role::Outermost(_)))
        else {
            let _access = owner.access().await;
            return Ok(owner.ledger.lock().release(outcome)?);
        };
        outcome.set(Stage::Committing);
        let commit = owner.clone().commit(outcome.clone());
        let commit = async move {
            let _interest = interest;
            commit.await
        };
        Ok(owner.db.shared.pool.tasks.finish(commit).await?)
    }

    /// Undoes its changes.
    pub async fn rollback(mut self) -> Result<()> {
        let Level { owner, outcome, .. } = &**self.level;
        let undone = owner.ledger.lock().roll_back(outcome)?;
        drop(undone);
        let is_outermost = matches!(self.role.take(), Some(Role::Outermost(_)));
        if is_outermost {
            owner
                .db
                .shared
                .pool
                .tasks
                .finish(owner.clone().roll_back())
                .await;
        } else if let Some(outer) = outcome.outer() {
            // This frees the savepoint's locks now. If it fails, the transaction reports that from then on.
            owner.run(outer, None, true).await.ok();
        }
        Ok(())
    }
}

impl Deref for Transaction {
    type Target = Db;

    fn deref(&self) -> &Db {
        &self.db
    }
}

impl From<&Transaction> for Services {
    fn from(transaction: &Transaction) -> Self {
        Self::from(&transaction.db)
    }
}

/// Ends it even if a clone of its `Db` is still around, which would otherwise keep its locks.
impl Drop for Transaction {
    fn drop(&mut self) {
        let Some(role) = self.role.take() else {
            return;
        };
        let Level { owner, outcome, .. } = &**self.level;
        let undone = owner.ledger.lock().roll_back(outcome);
        drop(undone);
        if let Role::Outermost(_) = role {
            owner
                .db
                .shared
                .pool
                .tasks
                .spawn(Box::pin(owner.clone().roll_back()));
        }
    }
}
