//! One connection, which knows whether it is fit for another user.

use std::sync::Arc;
use std::thread::{self, ThreadId};
use std::time::{Duration, Instant};

use sea_orm::{DbBackend, DbErr, Value, sqlx};
use tokio::runtime::Handle;
use tokio::task::JoinHandle;
use tokio::time::timeout;

use super::command::{Caller, Command, Reply, Want};
use super::driver::{Driver, Protocol};
use super::failure::{cannot_connect, io_error, is_lost, is_read_only};
use super::monitor::{Peer, ServerSession};
use super::pooler::{self, Pooler};
use super::server::Server;
use super::slow::{Watch, interruptible};

/// An abandoned statement may run this long, since ending it costs its connection.
const GRACE: Duration = Duration::from_millis(500);

pub(super) struct Connection {
    server: Arc<Server>,
    /// Empty once it has been discarded.
    driver: Option<Driver>,
    peer: Peer,
    /// Whether each transaction may run on another server connection.
    is_pooled: bool,
    /// Set while a statement is under way, and so left set if that is dropped.
    is_busy: bool,
    pub(super) is_in_transaction: bool,
    /// Whether the server has refused a write. After a failover, a new connection may find the new primary.
    pub(super) is_demoted: bool,
    pub(super) opened_at: Instant,
    /// The thread that waits on its socket.
    pub(super) home: ThreadId,
    runtime: Handle,
    /// The task that pursues the end of its session, after it was discarded.
    pub(super) pursuit: Option<JoinHandle<()>>,
}

impl Connection {
    pub(super) async fn open(server: &Arc<Server>) -> Result<Box<Self>, DbErr> {
        let mut driver = server.connect().await?;
        let mut is_pooled = server.pooler == Some(Pooler::Transaction);
        let mut peer = Peer::Unknown;
        if server.backend() != DbBackend::Sqlite && !is_pooled {
            let introduce = async {
                if server.backend() == DbBackend::Postgres && server.pooler.is_none() {
                    is_pooled = match pooler::is_present(&mut driver).await {
                        Err(sqlx::Error::Database(_)) => false,
                        answer => answer?,
                    };
                }
                ServerSession::of(&mut driver, server.backend()).await
            };
            let session = timeout(server.timeout, introduce).await;
            let session = session.map_err(|_| sqlx::Error::PoolTimedOut).flatten();
            let session = session.map_err(cannot_connect)?.filter(|_| !is_pooled);
            peer = session.map_or(Peer::Unknown, Peer::Session);
            if is_pooled {
                pooler::check_unnamed(server).await?;
            }
        }
        Ok(Box::new(Self {
            server: server.clone(),
            driver: Some(driver),
            peer,
            is_pooled,
            is_busy: false,
            is_in_transaction: false,
            is_demoted: false,
            opened_at: Instant::now(),
            home: thread::current().id(),
            runtime: Handle::current(),
            pursuit: None,
        }))
    }

    pub(super) fn is_open(&self) -> bool {
        self.driver.is_some()
    }

    pub(super) fn is_pooled(&self) -> bool {
        self.is_pooled
    }

    /// Whether another user would find it as a new connection is.
    pub(super) fn is_clean(&self) -> bool {
        self.is_open() && !self.is_busy && !self.is_in_transaction
    }

    /// Runs a statement that belongs to no transaction.
    pub(super) async fn run_alone(
        &mut self,
        command: &Command,
        caller: &Caller,
    ) -> Result<Reply, DbErr> {
        let is_about_rows = command.is_about_rows();
        // Some statements, such as VACUUM, are refused inside a transaction.
        let needs_no_preparing =
            !is_about_rows && command.want == Want::Effect && command.values().is_empty();
        let result = match self.is_pooled {
            true if needs_no_preparing => self.send(command, Protocol::Simple, caller).await,
            true => self.run_pinned(command, caller).await,
            false => self.send(command, self.protocol(command), caller).await,
        };
        if !is_about_rows && self.is_open() && self.finds_a_transaction().await != Some(false) {
            self.discard().await;
            result?;
            return Err(DbErr::Custom(
                "this SQL left a transaction open, which has been rolled back; \
                 use `db.begin()` or `db.transaction(...)`"
                    .to_owned(),
            ));
        }
        result
    }

    /// sqlx prepares a statement and runs it in two steps. A transaction keeps both on one server
    /// connection.
    async fn run_pinned(&mut self, command: &Command, caller: &Caller) -> Result<Reply, DbErr> {
        self.begin("BEGIN").await?;
        let result = self.send(command, self.protocol(command), caller).await;
        match result {
            Ok(_) => self.end("COMMIT").await?,
            Err(_) => drop(self.end("ROLLBACK").await),
        }
        result
    }

    /// Runs a statement of the transaction that was begun on it.
    pub(super) async fn run_inside(
        &mut self,
        command: &Command,
        caller: &Caller,
    ) -> Result<Reply, DbErr> {
        match self.is_in_transaction {
            true => self.send(command, self.protocol(command), caller).await,
            false => self.run_alone(command, caller).await,
        }
    }

    fn protocol(&self, command: &Command) -> Protocol {
        // When a column changes its type, PostgreSQL refuses a cached statement that returns it. sqlx
        // then prepares it again, but a transaction would have been aborted.
        let may_go_stale = || {
            self.server.backend() == DbBackend::Postgres
                && self.is_in_transaction
                && (!command.starts_with(&["INSERT", "UPDATE", "DELETE"])
                    || command.mentions(&["RETURNING"]))
        };
        match command.is_prepared {
            false => Protocol::Simple,
            true if self.is_pooled || may_go_stale() => Protocol::Unnamed,
            true => Protocol::Cached,
        }
    }

    /// Runs unprepared SQL of the framework's own, which is never abandoned.
    pub(super) async fn query(&mut self, sql: &str) -> Result<Reply, DbErr> {
        let command = Command::unprepared(self.server.backend(), sql, Want::Rows);
        self.send(&command, Protocol::Simple, &Caller::default())
            .await
    }

    /// Begins a transaction with `sql`. If that fails, the connection is closed.
    pub(super) async fn begin(&mut self, sql: &str) -> Result<(), DbErr> {
        self.is_in_transaction = true;
        let result = if self.is_pooled {
            let (begin, session) = ServerSession::begin_and_ask(sql);
            self.peer = Peer::PoolerQueue(session);
            let reply = timeout(self.server.timeout, self.query(&begin)).await;
            let reply = reply.map_err(|_| cannot_connect(sqlx::Error::PoolTimedOut));
            reply.flatten().map(|reply| {
                self.peer =
                    ServerSession::of_transaction(&reply).map_or(Peer::Unknown, Peer::Session);
            })
        } else {
            self.query(sql).await.map(drop)
        };
        if result.is_err() {
            self.discard().await;
        }
        result
    }

    /// Ends the transaction with `sql`. If that fails, the transaction is rolled back.
    pub(super) async fn end(&mut self, sql: &str) -> Result<(), DbErr> {
        let result = self.query(sql).await.map(drop);
        // SQLite keeps a transaction open whose commit it has refused.
        if result.is_err() && self.query("ROLLBACK").await.is_err() {
            self.discard().await;
        }
        self.is_in_transaction = false;
        if self.is_pooled {
            self.peer = Peer::Unknown;
        }
        result
    }

    /// Asks the server whether a transaction is open, since the drivers do not tell. `None` if the
    /// connection is lost.
    pub(super) async fn finds_a_transaction(&mut self) -> Option<bool> {
        let is_open = match self.server.backend() {
            // An aborted transaction answers with an error.
            DbBackend::Postgres => {
                let reply = self
                    .query("SELECT (now() = statement_timestamp())::text")
                    .await;
                !reply.is_ok_and(|reply| reply.text(0).as_deref() == Some("true"))
            }
            // Outside a transaction, a savepoint is gone at once.
            DbBackend::MySql => {
                let sql = "SAVEPOINT yiron_check; RELEASE SAVEPOINT yiron_check";
                self.query(sql).await.is_ok()
            }
            _ => self.query("BEGIN; ROLLBACK").await.is_err(),
        };
        self.is_open().then_some(is_open)
    }

    /// Sends one command. Unless the server answers it, the connection is discarded.
    async fn send(
        &mut self,
        command: &Command,
        protocol: Protocol,
        caller: &Caller,
    ) -> Result<Reply, DbErr> {
        let is_too_large = |value: &Value| matches!(value, Value::BigUnsigned(Some(it)) if i64::try_from(*it).is_err());
        if self.server.backend() != DbBackend::MySql && command.values().iter().any(is_too_large) {
            // Binding it would panic.
            return Err(DbErr::Type(
                "an integer is too large for this database".to_owned(),
            ));
        }
        let Some(driver) = &mut self.driver else {
            return Err(command.error(io_error("the connection was lost")));
        };
        self.is_busy = true;
        let interrupt = driver.interrupt();
        let mut work = driver.run(command, protocol);
        let result = match (timeout(GRACE, &mut work).await, interrupt) {
            (Ok(result), _) => result,
            (Err(_), Some(interrupt)) => interruptible(&mut work, &interrupt, caller).await,
            (Err(_), None) => {
                let watch = Watch {
                    server: &self.server,
                    peer: &self.peer,
                    runtime: &self.runtime,
                };
                Box::pin(watch.over(&mut work, command, caller)).await
            }
        };
        drop(work);
        self.is_busy = false;
        if let Err(error) = &result
            && (error.as_database_error().is_none() || is_lost(error))
        {
            match error {
                sqlx::Error::Io(it) if it.kind() != std::io::ErrorKind::Other => {
                    Box::pin(self.discard_lost()).await
                }
                _ => Box::pin(self.discard()).await,
            }
        }
        let result = result.map_err(|error| command.error(error));
        self.is_demoted |= result.as_ref().is_err_and(is_read_only);
        result
    }

    /// Whether it answers. `None` if it stays silent for `patience`.
    pub(super) async fn ping(&mut self, patience: Duration) -> Option<bool> {
        self.is_busy = true;
        let is_alive = timeout(patience, self.driver.as_mut()?.ping())
            .await
            .ok()?
            .is_ok();
        self.is_busy = !is_alive;
        Some(is_alive)
    }

    /// Closes a connection in an unknown state, and ends what the server still does for it.
    pub(super) async fn discard(&mut self) {
        if self.server.backend() == DbBackend::Sqlite {
            return self.close().await;
        }
        let was_open = self.driver.take().is_some();
        // A pooler in session mode may have given the session to another client by now.
        if let Peer::Session(session) | Peer::PoolerQueue(session) =
            std::mem::replace(&mut self.peer, Peer::Unknown)
            && was_open
            && self.server.pooler != Some(Pooler::Session)
        {
            self.pursuit = session.end_soon(&self.server).await;
        }
    }

    /// Discards a connection whose server may have restarted since.
    pub(super) async fn discard_lost(&mut self) {
        // Another session may have its id by now, and a local server has noticed the loss anyway.
        if matches!(&self.peer, Peer::Session(it) if it.is_local) {
            self.peer = Peer::Unknown;
        }
        self.discard().await;
    }

    /// Says goodbye to the server.
    pub(super) async fn close(&mut self) {
        if let Some(driver) = self.driver.take() {
            timeout(self.server.timeout, driver.close()).await.ok();
        }
    }
}
