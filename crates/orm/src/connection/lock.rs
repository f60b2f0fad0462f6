//! Named locks that hold across processes.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::{Arc, Weak};
use std::time::Duration;

use sea_orm::{ConnectionTrait, DbBackend, Statement};
use yiron_core::__private::BoxFuture;
use yiron_core::mutex::{Lock, lock_file, retry};
use yiron_core::security::hash_token;
use yiron_core::{Error, Result};

use super::Db;

const POSTGRES_KEY: &str = "hashtextextended('yiron:' || current_schema() || ':' || $1, 0)";
const MYSQL_KEY: &str = "CONCAT('yiron:', MD5(CONCAT(DATABASE(), ':', ?)))";

/// The locks of a database in memory, which is this process's alone.
#[derive(Default)]
pub(super) struct LocalLocks(parking_lot::Mutex<HashMap<String, Weak<tokio::sync::Mutex<()>>>>);

impl LocalLocks {
    fn named(&self, name: &str) -> Arc<tokio::sync::Mutex<()>> {
        let mut all = self.0.lock();
        all.retain(|_, lock| lock.strong_count() > 0);
        let lock = all.get(name).and_then(Weak::upgrade).unwrap_or_default();
        all.insert(name.to_owned(), Arc::downgrade(&lock));
        lock
    }
}

impl Db {
    /// Takes the lock `name`, waiting as long as it takes unless there is a limit.
    pub(crate) async fn lock(&self, name: &str, patience: Option<Duration>) -> Result<Lock> {
        let lock = self
            .try_lock(name, patience.unwrap_or(Duration::MAX))
            .await?;
        lock.ok_or_else(|| Error::internal(format!("the lock `{name}` has been held for too long")))
    }

    /// The lock ends with its file or connection, so neither a crash nor a cancelled task leaks it.
    pub(crate) fn try_lock<'a>(
        &'a self,
        name: &'a str,
        patience: Duration,
    ) -> BoxFuture<'a, Result<Option<Lock>>> {
        Box::pin(async move {
            let (pool, name) = (&self.shared.pool, &hash_token(name)[..32]);
            let sql = match (pool.backend, &pool.file) {
                (DbBackend::Postgres, _) => {
                    format!("SELECT 1 WHERE pg_try_advisory_lock({POSTGRES_KEY})")
                }
                // Waiting in the server serves those who wait in their order.
                (DbBackend::MySql, _) => format!(
                    "SELECT 1 FROM DUAL WHERE GET_LOCK({MYSQL_KEY}, {}) = 1",
                    patience.as_secs().min(1)
                ),
                (_, Some(database)) => {
                    return lock_file(
                        &PathBuf::from(format!("{}-{name}.lock", database.display())),
                        patience,
                    )
                    .await;
                }
                (_, None) => {
                    let held = tokio::time::timeout(
                        patience,
                        self.shared.local_locks.named(name).lock_owned(),
                    )
                    .await;
                    return Ok(held.ok().map(|held| Lock::new(async move { drop(held) })));
                }
            };
            let connection = pool.dedicated().await?;
            let statement = Statement::from_sql_and_values(pool.backend, sql, [name.into()]);
            let attempt =
                || async { Ok(connection.query_one_raw(statement.clone()).await?.map(drop)) };
            let is_taken = retry(patience, attempt).await?.is_some();
            let unlock = match pool.backend {
                DbBackend::Postgres => format!("SELECT pg_advisory_unlock({POSTGRES_KEY})"),
                _ => format!("SELECT RELEASE_LOCK({MYSQL_KEY})"),
            };
            let unlock = Statement::from_sql_and_values(pool.backend, unlock, [name.into()]);
            // The server notices a closed connection only some time later.
            let release = async move {
                connection.query_one_raw(unlock).await.ok();
                connection.close().await.ok();
            };
            Ok(is_taken.then(|| Lock::new(release)))
        })
    }

    /// Takes the lock `name` until the outermost transaction ends. Outside one it does nothing.
    #[doc(hidden)]
    pub async fn lock_for_transaction(&self, name: &'static str) -> Result<()> {
        let (Some(open), pool) = (&self.transaction, &self.shared.pool) else {
            return Ok(());
        };
        match pool.backend {
            DbBackend::Postgres => {
                let sql = format!("SELECT pg_advisory_xact_lock({POSTGRES_KEY})");
                self.execute_raw(Statement::from_sql_and_values(
                    pool.backend,
                    sql,
                    [name.into()],
                ))
                .await?;
            }
            // MySQL's locks outlive a transaction, so one on a pooled connection could be left behind.
            DbBackend::MySql if !open.held.lock().locks.contains_key(name) => {
                let lock = self.lock(name, Some(pool.timeout * 6)).await?;
                open.held.lock().locks.insert(name, lock);
            }
            // On SQLite, the transaction is the only writer.
            _ => {}
        }
        Ok(())
    }
}
