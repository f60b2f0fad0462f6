//! Named locks that hold across processes.

use std::fs::{File, TryLockError};
use std::time::{Duration, Instant};

use sea_orm::{ConnectionTrait, DatabaseConnection, DbBackend, Statement};
use yiron_core::{Error, Result};

use super::Db;

/// A lock belongs to the application's own schema, where servers share theirs more widely.
const POSTGRES_KEY: &str = "hashtextextended('yiron:' || current_schema() || ':' || $1, 0)";
const MYSQL_KEY: &str = "CONCAT('yiron:', MD5(CONCAT(DATABASE(), ':', ?)))";

/// A lock that ends with its file or connection, so neither a crash nor a cancelled task leaks it.
pub(crate) enum Lock {
    File(#[expect(dead_code, reason = "it is held, not read")] File),
    Connection(DatabaseConnection),
    /// A database in memory is this process's alone.
    Local(#[expect(dead_code, reason = "it is held, not read")] tokio::sync::OwnedMutexGuard<()>),
}

impl Lock {
    /// Ends it as dropping would, but without a broken connection in the server's log.
    pub(crate) async fn release(self) {
        if let Self::Connection(connection) = self {
            connection.close().await.ok();
        }
    }
}

impl Db {
    /// Waits for the lock `name`, for at most `patience`.
    pub(crate) async fn lock(&self, name: &str, patience: Option<Duration>) -> Result<Lock> {
        let (pool, start) = (&self.shared.pool, Instant::now());
        let wait = async |pause: u64| {
            if patience.is_some_and(|patience| start.elapsed() > patience) {
                return Err(Error::internal(format!(
                    "the lock `{name}` has been held for too long"
                )));
            }
            tokio::time::sleep(Duration::from_millis(pause)).await;
            Ok(())
        };
        // PostgreSQL is polled, since a query that waits would hold up `CREATE INDEX CONCURRENTLY`.
        let (sql, pause) = match (pool.backend, &pool.file) {
            (DbBackend::Postgres, _) => (
                format!("SELECT 1 WHERE pg_try_advisory_lock({POSTGRES_KEY})"),
                50,
            ),
            (DbBackend::MySql, _) => (
                format!("SELECT 1 FROM DUAL WHERE GET_LOCK({MYSQL_KEY}, 1) = 1"),
                0,
            ),
            (_, None) => {
                return Ok(Lock::Local(
                    self.shared.local_lock.clone().lock_owned().await,
                ));
            }
            (_, Some(database)) => {
                std::fs::create_dir_all(database.parent().unwrap_or(database))?;
                let file = File::create(format!("{}-{name}.lock", database.display()))?;
                loop {
                    match file.try_lock() {
                        Err(TryLockError::WouldBlock) => wait(50).await?,
                        other => return Ok(other.map(|()| Lock::File(file))?),
                    }
                }
            }
        };
        let connection = pool.dedicated().await?;
        let attempt = Statement::from_sql_and_values(pool.backend, sql, [name.into()]);
        while connection.query_one_raw(attempt.clone()).await?.is_none() {
            wait(pause).await?;
        }
        Ok(Lock::Connection(connection))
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
