//! Transactions.

use std::ops::Deref;
use std::sync::Arc;

use sea_orm::{
    DatabaseTransaction, DbErr, SqliteTransactionMode, TransactionOptions, TransactionTrait,
};
use tokio::sync::{RwLock, RwLockReadGuard};
use yiron_core::Result;

use super::Db;

/// A transaction as the clones of its [`Db`] share it. It is empty once it has ended.
#[derive(Clone)]
pub(super) struct Open(Arc<RwLock<Option<DatabaseTransaction>>>);

impl Open {
    pub(super) async fn get(&self) -> Result<RwLockReadGuard<'_, DatabaseTransaction>, DbErr> {
        RwLockReadGuard::try_map(self.0.read().await, Option::as_ref).map_err(|_| ended())
    }

    async fn take(&self) -> Result<DatabaseTransaction, DbErr> {
        self.0.write().await.take().ok_or_else(ended)
    }
}

fn ended() -> DbErr {
    DbErr::Custom("the transaction has ended".to_owned())
}

/// A transaction, used wherever a `&Db` is. Dropping it rolls it back.
#[must_use = "a transaction is rolled back unless it is committed"]
pub struct Transaction {
    db: Db,
    open: Open,
}

impl Db {
    /// Starts a transaction, or inside one a savepoint.
    pub async fn begin(&self) -> Result<Transaction> {
        // SQLite refuses a reader that turns writer at once; one that starts as a writer waits.
        let options = TransactionOptions {
            sqlite_transaction_mode: Some(SqliteTransactionMode::Immediate),
            ..Default::default()
        };
        let transaction = match &self.transaction {
            Some(open) => open.get().await?.begin().await?,
            None => {
                self.shared
                    .pool
                    .connection()
                    .await?
                    .begin_with_options(options)
                    .await?
            }
        };
        let open = Open(Arc::new(RwLock::new(Some(transaction))));
        Ok(Transaction {
            db: Db {
                shared: self.shared.clone(),
                transaction: Some(open.clone()),
            },
            open,
        })
    }
}

impl Transaction {
    /// Makes its changes last.
    pub async fn commit(self) -> Result<()> {
        Ok(self.open.take().await?.commit().await?)
    }

    /// Undoes its changes.
    pub async fn rollback(self) -> Result<()> {
        Ok(self.open.take().await?.rollback().await?)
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

/// Ends it even if a clone of its `Db` is still around, which would otherwise keep its locks.
impl Drop for Transaction {
    fn drop(&mut self) {
        if let Ok(mut open) = self.open.0.try_write() {
            open.take();
        }
    }
}
