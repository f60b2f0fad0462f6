//! Routes a statement to a transaction, a replica or the primary.

use std::sync::Arc;

use async_trait::async_trait;
use sea_orm::{ConnectionTrait, DbBackend, DbErr, ExecResult, QueryResult, Statement};
use yiron_core::__private::{BoxFuture, millis_since};
use yiron_core::{Result, replication};

use super::Db;
use super::command::{Command, Interest, Reply, Want};
use super::db::Routing;
use super::failure::unanswered;
use crate::fast_paths::inline_reads::Row;

/// What makes a SELECT lock its rows, which only the primary can.
const LOCKING: [&str; 5] = [
    "FOR UPDATE",
    "FOR NO KEY",
    "FOR SHARE",
    "FOR KEY",
    "IN SHARE MODE",
];

impl Db {
    async fn run(&self, command: Command) -> Result<Reply, DbErr> {
        let _trace = command.is_prepared.then(|| Trace::of(&command.statement));
        let is_read = self.changes.is_none() && command.is_select();
        if !is_read && self.routing != Routing::Store && !self.shared.replicas.is_empty() {
            replication::note_write();
        }
        if let Some(level) = &self.transaction {
            level.note_changes(self.changes.as_deref().unwrap_or_default());
            return Box::pin(level.run(command, is_read)).await;
        }
        if !is_read {
            return Box::pin(self.write(command)).await;
        }
        let command = Arc::new(command);
        if self.may_use_replicas()
            && command.want != Want::Effect
            && !command.mentions(&LOCKING)
            && let Some(result) = Box::pin(self.shared.replicas.read(&command)).await
        {
            return result;
        }
        self.shared.pool.read(&command, &|| ()).await
    }

    fn may_use_replicas(&self) -> bool {
        !self.shared.replicas.is_empty()
            && self.routing == Routing::Replicas
            && !replication::needs_primary()
    }

    /// Runs a write that is a transaction by itself, and what must follow it.
    async fn write(&self, command: Command) -> Result<Reply, DbErr> {
        let turn = self.turn_to_write().await?;
        let mut lease = self.shared.pool.acquire().await?;
        let interest = Interest::default();
        let caller = interest.caller();
        let db = self.clone();
        let write = async move {
            let connection = lease.connection()?;
            let result = connection.run_alone(&command, &caller).await;
            let pursuit = connection.pursuit.take();
            drop((lease, turn));
            // Also after an error, which may have come after the write.
            db.invalidate(db.changes.as_deref().unwrap_or_default(), pursuit)
                .await;
            result.map_err(unanswered)
        };
        self.shared.pool.tasks.finish(write).await
    }

    async fn effect(&self, command: Command) -> Result<ExecResult, DbErr> {
        let effect = self.run(command).await?.effect;
        effect.ok_or_else(|| DbErr::Custom("the statement has no result".to_owned()))
    }

    /// The result of a `SELECT COUNT(*)`.
    pub(crate) fn count(&self, statement: Statement) -> BoxFuture<'_, Result<i64, DbErr>> {
        Box::pin(async move {
            let number = |reply: Reply| {
                reply
                    .rows
                    .first()
                    .map_or(Ok(0), |it| it.try_get_by_index(0))
            };
            let command = Command::prepared(statement, Want::Rows);
            if !self.shared.has_fast_paths || self.transaction.is_some() || self.may_use_replicas()
            {
                return number(self.run(command).await?);
            }
            let shared = self
                .shared
                .counts
                .share(command.statement, |lead| async move {
                    let _trace = Trace::of(&lead.statement);
                    let command = Command::prepared(Statement::clone(&lead.statement), Want::Rows);
                    number(
                        self.shared
                            .pool
                            .read(&Arc::new(command), &|| lead.close())
                            .await?,
                    )
                });
            shared.await
        })
    }

    /// What `read` makes of each row, if this is an SQLite file and the statement is quick.
    pub(crate) async fn read_inline<T>(
        &self,
        statement: &Statement,
        read: impl Fn(&Row) -> Option<T>,
    ) -> Option<Vec<T>> {
        let inline_reads = self.shared.inline_reads.as_ref()?;
        if self.transaction.is_some() || !self.shared.pool.server.is_open_sqlite() {
            return None;
        }
        let mut trace = Trace::of(statement);
        let rows = inline_reads.select(statement, read).await;
        if let (None, Some(trace)) = (&rows, &mut trace) {
            // The pool will log the statement.
            trace.0.clear();
        }
        rows
    }

    /// The rows of a SELECT whose first `N` columns are text.
    #[doc(hidden)]
    pub async fn texts<const N: usize>(
        &self,
        statement: Statement,
    ) -> Result<Vec<[Option<String>; N]>> {
        let read = |row: &Row| {
            Vec::try_into((0..N).map(|at| row.get(at).ok()).collect::<Option<_>>()?).ok()
        };
        if let Some(rows) = self.read_inline(&statement, read).await {
            return Ok(rows);
        }
        let read = |row: &QueryResult| {
            let mut texts = [const { None }; N];
            for (at, text) in texts.iter_mut().enumerate() {
                *text = row.try_get_by_index(at)?;
            }
            Ok(texts)
        };
        let rows = self.query_all_raw(statement).await?;
        rows.iter().map(read).collect()
    }
}

#[async_trait]
impl ConnectionTrait for Db {
    fn get_database_backend(&self) -> DbBackend {
        self.backend()
    }

    async fn execute_raw(&self, statement: Statement) -> Result<ExecResult, DbErr> {
        self.effect(Command::prepared(statement, Want::Effect))
            .await
    }

    async fn execute_unprepared(&self, sql: &str) -> Result<ExecResult, DbErr> {
        self.effect(Command::unprepared(self.backend(), sql, Want::Effect))
            .await
    }

    async fn query_one_raw(&self, statement: Statement) -> Result<Option<QueryResult>, DbErr> {
        let mut reply = self
            .run(Command::prepared(statement, Want::FirstRow))
            .await?;
        Ok(reply.rows.pop())
    }

    async fn query_all_raw(&self, statement: Statement) -> Result<Vec<QueryResult>, DbErr> {
        Ok(self
            .run(Command::prepared(statement, Want::Rows))
            .await?
            .rows)
    }
}

/// Logs a statement once it has run, without the bound values, which may be secret.
pub(super) struct Trace(String, std::time::Instant);

impl Trace {
    pub(super) fn of(statement: &Statement) -> Option<Self> {
        tracing::enabled!(target: "yiron::db", tracing::Level::DEBUG)
            .then(|| Self(statement.sql.clone(), std::time::Instant::now()))
    }
}

impl Drop for Trace {
    fn drop(&mut self) {
        if !self.0.is_empty() {
            tracing::debug!(target: "yiron::db", elapsed_ms = %millis_since(self.1), "{}", self.0);
        }
    }
}
