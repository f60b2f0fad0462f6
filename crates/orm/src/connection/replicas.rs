//! Servers that answer reads in the primary's place.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use sea_orm::{DbErr, QueryResult, Statement};

use super::outage::is_outage;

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
            let error = match pool.select(statement).await {
                Err(error) if is_outage(&error) => error,
                result => return Some(result),
            };
            tracing::warn!(target: "yiron::db", "replica {position} is left out for now: {error}");
            *failed.lock() = Some(Instant::now());
        }
        None
    }
}
