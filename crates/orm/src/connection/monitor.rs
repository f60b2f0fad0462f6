//! Asks the server about a connection, through another one.
//!
//! A slow statement and a connection that has gone silent look alike from this end. And a server goes
//! on with a statement, or keeps a transaction's locks, long after its client has closed the socket.

use std::hash::BuildHasher;
use std::sync::Arc;
use std::time::Duration;

use sea_orm::{DbBackend, sqlx};

use super::command::Reply;
use super::driver::Driver;
use super::failure::driver_error;
use super::server::Server;

/// How long the end of an orphaned session is pursued when its server cannot be reached.
const PURSUIT: Duration = Duration::from_secs(300);

/// What tells a server from the others behind one address.
const POSTGRES_SERVER: &str = "extract(epoch FROM pg_postmaster_start_time())::text";
const MYSQL_SERVER: &str = "HEX(CONCAT_WS(':', @@hostname, @@port, @@server_id))";

/// The server's end of a connection.
#[derive(Clone)]
pub(super) struct ServerSession {
    /// `None` if the condition cannot hold for a session of another server.
    server: Option<String>,
    /// What MySQL's `KILL` takes.
    id: u64,
    /// The SQL condition for its row among the server's sessions. An id alone may be used again.
    condition: String,
    /// Whether it is reached through a Unix socket of MySQL, where nothing but the id tells it.
    pub(super) is_local: bool,
}

/// What the server says of a connection whose answer is overdue.
#[derive(PartialEq)]
pub(super) enum Activity {
    /// It is working on the statement, or there is no telling.
    Working,
    /// It waits for this end, has lost the session, or cannot be reached at all.
    NotWorking,
}

impl ServerSession {
    /// The session of a new connection, unless the server hides it.
    pub(super) async fn of(driver: &mut Driver, backend: DbBackend) -> sqlx::Result<Option<Self>> {
        let (sql, column) = match backend {
            DbBackend::Postgres => (
                format!(
                    "SELECT {POSTGRES_SERVER}, pid::text, extract(epoch FROM backend_start)::text \
                     FROM pg_catalog.pg_stat_activity WHERE pid = pg_backend_pid()"
                ),
                "extract(epoch FROM backend_start)::text",
            ),
            _ => (
                format!(
                    "SELECT {MYSQL_SERVER}, CAST(ID AS CHAR), HEX(HOST), CAST(LOCATE(':', HOST) AS CHAR) \
                     FROM information_schema.PROCESSLIST WHERE ID = CONNECTION_ID()"
                ),
                "HEX(HOST)",
            ),
        };
        match driver.query(&sql).await {
            Err(sqlx::Error::Database(_)) => Ok(None),
            reply => Ok(Self::read(&reply?, backend, column)),
        }
    }

    /// Behind a pooler a session is ours for one transaction. This begins that with `begin`, and asks
    /// for what [`of_transaction`](Self::of_transaction) reads.
    ///
    /// The question has a transaction of its own, since `SET TRANSACTION` must come before any query.
    /// Both start at the time of this one message.
    ///
    /// Until the answer comes, the session is known by a random comment in the SQL.
    pub(super) fn begin_and_ask(begin: &str) -> (String, Self) {
        let comment = format!("/*{:x}*/", std::hash::RandomState::new().hash_one(()));
        let sql = format!(
            "{comment} BEGIN; SELECT {POSTGRES_SERVER}, pg_backend_pid()::text, extract(epoch FROM now())::text; \
             COMMIT; {begin}"
        );
        let session = Self {
            server: None,
            id: 0,
            condition: format!("query LIKE '{comment}%' AND xact_start IS NOT NULL"),
            is_local: false,
        };
        (sql, session)
    }

    pub(super) fn of_transaction(reply: &Reply) -> Option<Self> {
        let column = "extract(epoch FROM xact_start)::text";
        Self::read(reply, DbBackend::Postgres, column)
    }

    /// The row has the server, the id, and the value of `column`.
    fn read(reply: &Reply, backend: DbBackend, column: &str) -> Option<Self> {
        let id = reply.text(1)?.parse().ok()?;
        let is_plain = |mark: &String| mark.chars().all(|c| c.is_ascii_hexdigit() || c == '.');
        let mark = reply.text(2).filter(is_plain)?;
        let key = if backend == DbBackend::Postgres {
            "pid"
        } else {
            "ID"
        };
        Some(Self {
            server: Some(reply.text(0)?),
            id,
            condition: format!("{key} = {id} AND {column} = '{mark}'"),
            is_local: reply.text(3).as_deref() == Some("0"),
        })
    }

    /// `None` if another server has answered. Else whether the session exists, and whether it works.
    async fn look_up(
        &self,
        driver: &mut Driver,
        backend: DbBackend,
    ) -> sqlx::Result<Option<(bool, bool)>> {
        let condition = &self.condition;
        let sql = match backend {
            DbBackend::Postgres => format!(
                "SELECT {POSTGRES_SERVER}, (SELECT CASE wait_event_type WHEN 'Client' THEN 'no' ELSE 'yes' END \
                 FROM pg_catalog.pg_stat_activity WHERE {condition})"
            ),
            _ => format!(
                "SELECT {MYSQL_SERVER}, (SELECT IF(COMMAND = 'Sleep' OR STATE IN ('Writing to net', 'Sending to client'), 'no', 'yes') \
                 FROM information_schema.PROCESSLIST WHERE {condition})"
            ),
        };
        let reply = driver.query(&sql).await?;
        let works = reply.text(1);
        let state = (works.is_some(), works.as_deref() == Some("yes"));
        Ok((self.server.is_none() || reply.text(0) == self.server).then_some(state))
    }

    /// Ends the session, and waits until its statement and transaction have ended.
    async fn end(&self, server: &Server) -> yiron_core::Result<()> {
        let mut driver = server.connect().await?;
        let kill = match server.backend() {
            DbBackend::Postgres => format!(
                "SELECT pg_terminate_backend(pid) FROM pg_catalog.pg_stat_activity WHERE {}",
                self.condition
            ),
            _ => format!("KILL CONNECTION {}", self.id),
        };
        let mut pause = Duration::from_millis(2);
        while let Some((true, _)) = self.look_up(&mut driver, server.backend()).await? {
            // It may have ended by itself just now.
            driver.query(&kill).await.ok();
            tokio::time::sleep(pause).await;
            pause = (pause * 2).min(Duration::from_secs(1));
        }
        Ok(driver.close().await?)
    }

    /// Ends the session now if the server can be reached. If it cannot, the returned task keeps trying.
    pub(super) async fn end_soon(
        self,
        server: &Arc<Server>,
    ) -> Option<tokio::task::JoinHandle<()>> {
        let pause = Duration::from_secs(2);
        if let Ok(Ok(())) = tokio::time::timeout(pause, self.end(server)).await {
            return None;
        }
        let server = Arc::downgrade(server);
        let pursue = async move {
            loop {
                tokio::time::sleep(pause).await;
                let Some(server) = server.upgrade() else {
                    return;
                };
                if let Ok(Ok(())) = tokio::time::timeout(pause * 15, self.end(&server)).await {
                    return;
                }
            }
        };
        Some(tokio::spawn(async {
            tokio::time::timeout(PURSUIT, pursue).await.ok();
        }))
    }
}

/// Whom an overdue answer is expected from.
#[derive(Clone)]
pub(super) enum Peer {
    Session(ServerSession),
    /// A pooler, which has yet to assign a session. It serves its clients in order, so a connection
    /// that waits while a later one is served is not in its queue.
    PoolerQueue(ServerSession),
    Unknown,
}

impl Peer {
    pub(super) async fn activity(&self, server: &Server) -> Activity {
        let mut driver = match server.connect().await {
            Ok(driver) => driver,
            Err(error) if matches!(driver_error(&error), Some(sqlx::Error::Io(_))) => {
                return Activity::NotWorking;
            }
            // A server that refuses one more connection still serves those it has.
            Err(_) => return Activity::Working,
        };
        let ask = async {
            let is_idle = match self {
                Self::Session(session) => {
                    let state = session.look_up(&mut driver, server.backend()).await;
                    matches!(state, Ok(Some((_, false))))
                }
                Self::PoolerQueue(_) => driver.query("SELECT 1").await.is_ok(),
                Self::Unknown => false,
            };
            driver.close().await.ok();
            is_idle
        };
        match tokio::time::timeout(server.timeout, ask).await {
            Ok(true) => Activity::NotWorking,
            _ => Activity::Working,
        }
    }
}
