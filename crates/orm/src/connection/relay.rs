//! Hands a connection from one read straight to the next.
//!
//! The pool pings each connection that comes back to it, which doubles the round trips of a busy site.
#![cfg(any(feature = "mysql", feature = "postgres"))]

use std::sync::Arc;
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use sea_orm::sea_query::Values;
use sea_orm::sqlx::pool::PoolConnection;
use sea_orm::sqlx::{self, AssertSqlSafe, Database, Executor, IntoArguments};
use sea_orm::{DbErr, QueryResult, RuntimeErr, Statement};
use sea_query_sqlx::SqlxValues;
use tokio::sync::Semaphore;

/// After this a connection does go back, since writes and transactions wait for one there.
const LONGEST_RUN: Duration = Duration::from_millis(20);

pub(super) struct Relay<D: Database> {
    pool: sqlx::Pool<D>,
    turns: Semaphore,
    line: Mutex<Line<D>>,
}

struct Line<D: Database> {
    waiting: usize,
    /// Never more than there are reads waiting. Each has the time when it left the pool.
    handed: Vec<(PoolConnection<D>, Instant)>,
}

struct Waiting<'r, D: Database>(&'r Mutex<Line<D>>);

impl<D: Database> Drop for Waiting<'_, D> {
    fn drop(&mut self) {
        let mut line = self.0.lock();
        line.waiting -= 1;
        let waiting = line.waiting;
        line.handed.truncate(waiting);
    }
}

impl<D: Database> Relay<D>
where
    for<'c> &'c mut D::Connection: Executor<'c, Database = D>,
    SqlxValues: IntoArguments<D>,
    QueryResult: From<D::Row>,
{
    pub(super) fn new(pool: &sqlx::Pool<D>) -> Self {
        let turns = Semaphore::new(pool.options().get_max_connections() as usize);
        Self {
            pool: pool.clone(),
            turns,
            line: Mutex::new(Line {
                waiting: 0,
                handed: Vec::new(),
            }),
        }
    }

    pub(super) async fn select(&self, statement: &Statement) -> Result<Vec<QueryResult>, DbErr> {
        self.run(statement)
            .await
            .map_err(|error| DbErr::Query(RuntimeErr::SqlxError(Arc::new(error))))
    }

    async fn run(&self, statement: &Statement) -> Result<Vec<QueryResult>, sqlx::Error> {
        self.line.lock().waiting += 1;
        let waiting = Waiting(&self.line);
        let turn = tokio::time::timeout(
            self.pool.options().get_acquire_timeout(),
            self.turns.acquire(),
        )
        .await;
        let (_turn, handed) = (
            turn.map_err(|_| sqlx::Error::PoolTimedOut)?,
            self.line.lock().handed.pop(),
        );
        drop(waiting);
        let (mut connection, since) = match handed {
            Some(handed) => handed,
            None => (Box::pin(self.pool.acquire()).await?, Instant::now()),
        };
        let values = SqlxValues(statement.values.clone().unwrap_or(Values(Vec::new())));
        let rows = sqlx::query_with(AssertSqlSafe(statement.sql.as_str()), values)
            .fetch_all(&mut *connection)
            .await?;
        let mut line = self.line.lock();
        if line.waiting > line.handed.len() && since.elapsed() < LONGEST_RUN {
            line.handed.push((connection, since));
        }
        drop(line);
        Ok(rows.into_iter().map(QueryResult::from).collect())
    }
}
