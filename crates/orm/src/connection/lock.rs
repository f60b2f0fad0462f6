//! Named locks that hold across processes.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::{Arc, Weak};
use std::time::Duration;

use async_trait::async_trait;
use md5::{Digest, Md5};
use sea_orm::DbBackend;
use yiron_core::__private::{BoxFuture, RemoteLock, hold_remote_lock};
use yiron_core::mutex::{Lock, lock_file};
use yiron_core::security::hash_token;
use yiron_core::{Error, Result};

use super::Db;
use super::command::{Command, Want};
use super::server::Server;
use super::session::Connection;
use super::statements::Trace;

/// How often the connection of a lock is used, so that no firewall or pooler takes it for abandoned.
const RENEWAL_INTERVAL: Duration = Duration::from_secs(5);

/// Lifts the limits that would end a session which only holds a lock. Some are unknown to older
/// servers. The last argument says whether that lasts only for the transaction.
const POSTGRES_NO_TIMEOUTS: &str = "SELECT set_config(name, '0', $local) FROM pg_catalog.pg_settings WHERE name IN \
     ('idle_session_timeout', 'idle_in_transaction_session_timeout', 'transaction_timeout')";
const MYSQL_NO_TIMEOUTS: &str = "SET SESSION wait_timeout = 2147483";

// Processes of different releases must exclude each other, so the keys of locks never change.

fn postgres_key(name: &str) -> String {
    format!("hashtextextended('yiron:' || current_schema() || ':' || {name}, 0)")
}

/// It is hashed here, since MySQL has no `MD5()` by default from version 9.6.
fn mysql_key(database: &str, name: &str) -> String {
    let hash = Md5::digest(format!("{database}:{name}"));
    let digits: String = hash.iter().map(|byte| format!("{byte:02x}")).collect();
    format!("'yiron:{digits}'")
}

/// A name of a fixed length that is safe in SQL and in a path.
fn hashed(name: &str) -> String {
    hash_token(name)[..32].to_owned()
}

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
        lock.ok_or_else(|| held_too_long(name))
    }

    /// The lock ends with its file or connection, so neither a crash nor a cancelled task leaks it.
    pub(crate) fn try_lock<'a>(
        &'a self,
        name: &'a str,
        patience: Duration,
    ) -> BoxFuture<'a, Result<Option<Lock>>> {
        Box::pin(async move {
            let server = &self.shared.direct;
            let hash = hashed(name);
            if server.backend() != DbBackend::Sqlite {
                let claim = Claim {
                    server: server.clone(),
                    hash,
                    waits_in_server: patience >= Duration::from_secs(1),
                    connection: None,
                    unlock: None,
                };
                return hold_remote_lock(name, claim, patience, RENEWAL_INTERVAL).await;
            }
            if let Some(database) = &server.address.file {
                let path = PathBuf::from(format!("{}-{hash}.lock", database.display()));
                return lock_file(&path, patience).await;
            }
            let lock = self.shared.local_locks.named(&hash).lock_owned();
            let held = tokio::time::timeout(patience, lock).await.ok();
            Ok(held.map(|held| Lock::new(async move { drop(held) })))
        })
    }

    /// Takes the lock `name` until the outermost transaction ends. Outside one it does nothing.
    ///
    /// The lock is on the transaction's own connection, so neither can outlive the other.
    #[doc(hidden)]
    pub async fn lock_for_transaction(&self, name: &'static str) -> Result<()> {
        let Some(level) = &self.transaction else {
            return Ok(());
        };
        let backend = self.backend();
        let answer = async |sql: &str, is_logged: bool| -> Result<Option<String>> {
            let command = Command::unprepared(backend, sql, Want::FirstRow);
            let _trace = is_logged.then(|| Trace::of(&command.statement));
            Ok(level.run(command, true).await?.text(0))
        };
        match backend {
            DbBackend::Postgres => {
                let key = postgres_key(&format!("'{name}'"));
                answer(&format!("SELECT pg_advisory_xact_lock({key})"), true).await?;
            }
            DbBackend::MySql => {
                let ask = || async {
                    answer("SELECT DATABASE()", false)
                        .await
                        .map(Option::unwrap_or_default)
                };
                let database = self.shared.mysql_database.get_or_try_init(ask).await?;
                let key = mysql_key(database, &hashed(name));
                level.release_at_end(format!("DO RELEASE_LOCK({key})"));
                // MySQL counts how often a session has taken a lock, and it is released only once.
                let sql = format!(
                    "SELECT CAST(IF(IS_USED_LOCK({key}) <=> CONNECTION_ID(), 1, GET_LOCK({key}, {})) AS CHAR)",
                    self.shared.pool.server.timeout.as_secs() * 6
                );
                if answer(&sql, true).await?.as_deref() != Some("1") {
                    return Err(held_too_long(name));
                }
            }
            // On SQLite, the transaction is the only writer.
            _ => {}
        }
        Ok(())
    }
}

fn held_too_long(name: &str) -> Error {
    Error::internal(format!("the lock `{name}` has been held for too long"))
}

/// An advisory lock on a connection of its own.
struct Claim {
    server: Arc<Server>,
    hash: String,
    /// Waiting in MySQL serves those who wait in their order.
    waits_in_server: bool,
    connection: Option<Box<Connection>>,
    /// The SQL that gives the lock up, once it is taken.
    unlock: Option<String>,
}

#[async_trait]
impl RemoteLock for Claim {
    async fn try_take(&mut self) -> Result<bool> {
        let connection = match &mut self.connection {
            Some(connection) => connection,
            empty => empty.insert(Connection::open(&self.server).await?),
        };
        let key = postgres_key(&format!("'{}'", self.hash));
        let (take, unlock, prepare) = if self.server.backend() == DbBackend::MySql {
            let database = connection.query("SELECT DATABASE()").await?.text(0);
            let key = mysql_key(&database.unwrap_or_default(), &self.hash);
            let seconds = u8::from(self.waits_in_server);
            (
                format!("SELECT 1 FROM DUAL WHERE GET_LOCK({key}, {seconds}) = 1"),
                format!("DO RELEASE_LOCK({key})"),
                MYSQL_NO_TIMEOUTS.to_owned(),
            )
        } else if connection.is_pooled() {
            // Only an open transaction keeps a pooler from passing the session on. At this isolation
            // level it holds no snapshot, which would hold up VACUUM and new indexes.
            connection
                .begin("BEGIN ISOLATION LEVEL READ COMMITTED")
                .await?;
            (
                format!("SELECT 1 WHERE pg_try_advisory_xact_lock({key})"),
                "ROLLBACK".to_owned(),
                POSTGRES_NO_TIMEOUTS.replace("$local", "true"),
            )
        } else {
            (
                format!("SELECT 1 WHERE pg_try_advisory_lock({key})"),
                format!("SELECT pg_advisory_unlock({key})"),
                POSTGRES_NO_TIMEOUTS.replace("$local", "false"),
            )
        };
        if connection.query(&take).await?.rows.is_empty() {
            if connection.is_in_transaction {
                connection.end("ROLLBACK").await?;
            }
            return Ok(false);
        }
        self.unlock = Some(unlock);
        connection.query(&prepare).await?;
        Ok(true)
    }

    /// The lock lasts as long as its session, so any answer shows that it is held.
    async fn renew(&mut self) -> bool {
        match &mut self.connection {
            Some(connection) => connection.query("SELECT 1").await.is_ok(),
            None => false,
        }
    }

    async fn release(&mut self) {
        let Some(connection) = &mut self.connection else {
            return;
        };
        // The server notices a closed connection only some time later.
        if let Some(unlock) = &self.unlock {
            connection.query(unlock).await.ok();
        }
        connection.close().await;
    }
}
