//! Transactions.

use std::collections::{HashMap, HashSet};
use std::ops::Deref;
use std::sync::Arc;
use yiron_core::__private::BoxFuture;
use yiron_core::__private::Opaque;

use parking_lot::Mutex;
use sea_orm::{
    DatabaseTransaction, DbBackend, DbErr, IsolationLevel, SqliteTransactionMode,
    TransactionOptions, TransactionTrait,
};
use tokio::sync::{RwLock, RwLockReadGuard};
use yiron_core::Result;
use yiron_core::di::Services;

use super::Db;
use super::gate::{Gate, Turn};
use yiron_core::mutex::Lock;

/// A transaction as the clones of its [`Db`] share it.
pub(super) struct Open {
    /// Empty once it has ended.
    inner: RwLock<Option<DatabaseTransaction>>,
    /// Savepoints form a stack, so those of concurrent tasks must not overlap.
    savepoints: Gate,
    pub(super) held: Arc<Mutex<Held>>,
}

/// What lasts until the outermost transaction ends.
#[derive(Default)]
pub(super) struct Held {
    pub(super) locks: HashMap<&'static str, Lock>,
    pub(super) changed: HashSet<String>,
}

impl Open {
    pub(super) async fn get(&self) -> Result<RwLockReadGuard<'_, DatabaseTransaction>, DbErr> {
        RwLockReadGuard::try_map(self.inner.read().await, Option::as_ref).map_err(|_| ended())
    }

    fn end(&self, is_kept: bool) -> BoxFuture<'_, Result<(), DbErr>> {
        Box::pin(async move {
            let transaction = self.inner.write().await.take().ok_or_else(ended)?;
            match is_kept {
                true => transaction.commit().await,
                false => transaction.rollback().await,
            }
        })
    }
}

fn ended() -> DbErr {
    DbErr::Custom("the transaction has ended".to_owned())
}

/// A transaction, used wherever a `&Db` is. Dropping it rolls it back.
#[must_use = "a transaction is rolled back unless it is committed"]
pub struct Transaction {
    db: Db,
    open: Arc<Opaque<Open>>,
    is_outermost: bool,
    turn: Option<Turn>,
}

impl Db {
    /// Starts a transaction, or inside one a savepoint. It sees what others have committed since.
    pub async fn begin(&self) -> Result<Transaction> {
        self.open_transaction().await
    }

    fn open_transaction(&self) -> BoxFuture<'_, Result<Transaction>> {
        Box::pin(async move {
            let pool = &self.shared.pool;
            let (turn, transaction, held) = match &self.transaction {
                Some(open) => {
                    let turn = open.savepoints.enter(pool.timeout).await?;
                    (
                        Some(turn),
                        open.get().await?.begin().await?,
                        open.held.clone(),
                    )
                }
                None => {
                    let options = TransactionOptions {
                        // SQLite refuses a reader that turns writer at once; one that starts as a writer waits.
                        sqlite_transaction_mode: Some(SqliteTransactionMode::Immediate),
                        // MySQL would otherwise go on reading from before a lock that it waited for.
                        isolation_level: (pool.backend == DbBackend::MySql)
                            .then_some(IsolationLevel::ReadCommitted),
                        access_mode: None,
                    };
                    let turn = self.turn_to_write().await?;
                    (
                        turn,
                        pool.guard(pool.connection().await?.begin_with_options(options))
                            .await?,
                        Arc::default(),
                    )
                }
            };
            let inner = RwLock::new(Some(transaction));
            let open = Arc::new(Opaque::new(Open {
                inner,
                savepoints: Gate::default(),
                held,
            }));
            Ok(Transaction {
                db: Db {
                    transaction: Some(open.clone()),
                    ..self.clone()
                },
                open,
                is_outermost: self.transaction.is_none(),
                turn,
            })
        })
    }
}

impl Transaction {
    /// Makes its changes last.
    pub async fn commit(mut self) -> Result<()> {
        self.open.end(true).await?;
        for table in self.release().await {
            self.db.notify(&table).await;
        }
        Ok(())
    }

    /// Undoes its changes.
    pub async fn rollback(mut self) -> Result<()> {
        self.open.end(false).await?;
        self.release().await;
        Ok(())
    }

    fn take_held(&mut self) -> Held {
        self.turn = None;
        if self.is_outermost {
            std::mem::take(&mut self.open.held.lock())
        } else {
            Held::default()
        }
    }

    /// Gives up its locks, and tells which tables it changed.
    async fn release(&mut self) -> HashSet<String> {
        let Held { locks, changed } = self.take_held();
        for lock in locks.into_values() {
            lock.release().await;
        }
        changed
    }

    pub(crate) async fn inner(&self) -> Result<RwLockReadGuard<'_, DatabaseTransaction>> {
        Ok(self.open.get().await?)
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
        if let Ok(mut inner) = self.open.inner.try_write() {
            inner.take();
        }
        self.take_held();
    }
}
