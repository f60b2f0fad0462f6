//! Servers that answer reads in the primary's place.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use sea_orm::{ConnectionTrait, DbErr, QueryResult, RuntimeErr, Statement, sqlx};

use super::pool::Pool;

pub(super) struct Replicas {
    /// Each with the time when it last failed.
    pools: Vec<(Pool, Mutex<Option<Instant>>)>,
    retry_interval: Duration,
    next: AtomicUsize,
}

impl Replicas {
    pub(super) fn new(pools: Vec<Pool>, retry_interval: Duration) -> Self {
        let pools = pools
            .into_iter()
            .map(|pool| (pool, Mutex::default()))
            .collect();
        Self {
            pools,
            retry_interval,
            next: AtomicUsize::new(0),
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.pools.is_empty()
    }

    /// The rows from the next replica that is up, or `None` if none is.
    pub(super) async fn query(
        &self,
        statement: &Statement,
    ) -> Option<Result<Vec<QueryResult>, DbErr>> {
        let start = self.next.fetch_add(1, Ordering::Relaxed) % self.pools.len().max(1);
        let in_turn = self
            .pools
            .iter()
            .enumerate()
            .cycle()
            .skip(start)
            .take(self.pools.len());
        for (position, (pool, failed)) in in_turn {
            if failed
                .lock()
                .is_some_and(|at| at.elapsed() < self.retry_interval)
            {
                continue;
            }
            let error = match pool.connection().await {
                Ok(connection) => match connection.query_all_raw(statement.clone()).await {
                    Err(error) if is_outage(&error) => error,
                    result => return Some(result),
                },
                Err(error) => error,
            };
            tracing::warn!(target: "yiron::db", "replica {position} is left out for now: {error}");
            *failed.lock() = Some(Instant::now());
        }
        None
    }
}

/// Whether the server is to blame, and not the query.
fn is_outage(error: &DbErr) -> bool {
    match error {
        DbErr::Query(RuntimeErr::SqlxError(error)) => match &**error {
            // PostgreSQL's classes for a lost connection and a shutdown. MySQL shares the first.
            sqlx::Error::Database(error) => error
                .code()
                .is_some_and(|code| code.starts_with("08") || code.starts_with("57P")),
            other => matches!(other, sqlx::Error::Io(_) | sqlx::Error::PoolTimedOut),
        },
        other => matches!(other, DbErr::Conn(_) | DbErr::ConnectionAcquire(_)),
    }
}
