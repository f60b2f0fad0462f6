//! Hands a connection from one read straight to the next.
//!
//! The pool pings each connection that comes back to it, which doubles the round trips of a busy site.
//! And only the worker that opened a connection hears of its answers, so a read on any other worker
//! has to be woken by that one. A connection therefore goes to a read on its own worker where it can.
#![cfg(any(feature = "mysql", feature = "postgres"))]

use std::collections::VecDeque;
use std::pin::pin;
use std::sync::Arc;
use std::task::{Context, Wake, Waker};
use std::thread::{self, ThreadId};
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use sea_orm::sea_query::Values;
use sea_orm::sqlx::pool::PoolConnection;
use sea_orm::sqlx::{self, AssertSqlSafe, Database, Executor, IntoArguments};
use sea_orm::{DbErr, QueryResult, RuntimeErr, Statement};
use sea_query_sqlx::SqlxValues;
use tokio::sync::oneshot;

/// After this a connection does go back, since writes and transactions wait for one there.
const LONGEST_RUN: Duration = Duration::from_millis(20);

/// How many later reads may go before the first in line.
const OVERTAKES: usize = 16;

pub(super) struct Relay<D: Database> {
    pool: sqlx::Pool<D>,
    line: Arc<Mutex<Line<D>>>,
}

struct Line<D: Database> {
    /// The turns that nobody has. There is one for each connection of the pool.
    free: u32,
    waiting: VecDeque<(ThreadId, oneshot::Sender<Turn<D>>)>,
    overtakes: usize,
}

struct Held<D: Database> {
    connection: PoolConnection<D>,
    since: Instant,
    home: ThreadId,
}

/// The right to use a connection. Dropping it passes it on, with the connection if it holds one.
struct Turn<D: Database> {
    /// Empty once it has been passed on.
    line: Option<Arc<Mutex<Line<D>>>>,
    held: Option<Held<D>>,
}

impl<D: Database> Line<D> {
    fn next(&mut self, home: Option<ThreadId>) -> Option<oneshot::Sender<Turn<D>>> {
        let at_home = self
            .waiting
            .iter()
            .take(OVERTAKES)
            .position(|it| Some(it.0) == home);
        let at = at_home.filter(|_| self.overtakes < OVERTAKES).unwrap_or(0);
        self.overtakes = if at == 0 { 0 } else { self.overtakes + 1 };
        let next = self.waiting.remove(at);
        self.free += u32::from(next.is_none());
        Some(next?.1)
    }
}

impl<D: Database> Drop for Turn<D> {
    fn drop(&mut self) {
        // A read that has given up hands the turn back.
        while let Some(line) = self.line.take() {
            let next = line.lock().next(self.held.as_ref().map(|it| it.home));
            if let Some(next) = next
                && let Err(mut back) = next.send(Self {
                    line: Some(line),
                    held: self.held.take(),
                })
            {
                (self.line, self.held) = (back.line.take(), back.held.take());
            }
        }
    }
}

/// Notes which thread wakes a task.
struct Listener(Waker, Arc<Mutex<ThreadId>>);

impl Wake for Listener {
    fn wake(self: Arc<Self>) {
        *self.1.lock() = thread::current().id();
        self.0.wake_by_ref();
    }
}

/// Does `work`, and tells which thread last heard of its progress.
async fn overheard<T>(work: impl Future<Output = T>) -> (T, ThreadId) {
    let (mut work, thread) = (pin!(work), Arc::new(Mutex::new(thread::current().id())));
    let output = std::future::poll_fn(|task| {
        let waker = Arc::new(Listener(task.waker().clone(), thread.clone())).into();
        work.as_mut().poll(&mut Context::from_waker(&waker))
    })
    .await;
    (output, *thread.lock())
}

impl<D: Database> Relay<D>
where
    for<'c> &'c mut D::Connection: Executor<'c, Database = D>,
    SqlxValues: IntoArguments<D>,
    QueryResult: From<D::Row>,
{
    pub(super) fn new(pool: &sqlx::Pool<D>) -> Self {
        let line = Line {
            free: pool.options().get_max_connections(),
            waiting: VecDeque::new(),
            overtakes: 0,
        };
        Self {
            pool: pool.clone(),
            line: Arc::new(Mutex::new(line)),
        }
    }

    /// `on_send` is called once it has a connection.
    pub(super) async fn select(
        &self,
        statement: &Statement,
        on_send: &(dyn Fn() + Sync),
    ) -> Result<Vec<QueryResult>, DbErr> {
        self.run(statement, on_send)
            .await
            .map_err(|error| DbErr::Query(RuntimeErr::SqlxError(Arc::new(error))))
    }

    async fn turn(&self) -> Option<Turn<D>> {
        let (sender, turn) = oneshot::channel();
        {
            let mut line = self.line.lock();
            if line.free > 0 {
                line.free -= 1;
                return Some(Turn {
                    line: Some(self.line.clone()),
                    held: None,
                });
            }
            // While the server hangs nothing is passed on, and those who gave up would pile up.
            while line.waiting.pop_front_if(|it| it.1.is_closed()).is_some() {}
            line.waiting.push_back((thread::current().id(), sender));
        }
        tokio::time::timeout(self.pool.options().get_acquire_timeout(), turn)
            .await
            .ok()?
            .ok()
    }

    async fn run(
        &self,
        statement: &Statement,
        on_send: &(dyn Fn() + Sync),
    ) -> Result<Vec<QueryResult>, sqlx::Error> {
        let mut turn = self.turn().await.ok_or(sqlx::Error::PoolTimedOut)?;
        let (mut connection, since, home) = match turn.held.take() {
            Some(held) => (held.connection, held.since, Some(held.home)),
            None => (Box::pin(self.pool.acquire()).await?, Instant::now(), None),
        };
        on_send();
        let values = SqlxValues(statement.values.clone().unwrap_or(Values(Vec::new())));
        let fetch = sqlx::query_with(AssertSqlSafe(statement.sql.as_str()), values)
            .fetch_all(&mut *connection);
        let (rows, home) = match home {
            Some(home) => (fetch.await, home),
            None => Box::pin(overheard(fetch)).await,
        };
        let rows = rows?;
        turn.held = (since.elapsed() < LONGEST_RUN).then(|| Held {
            connection,
            since,
            home,
        });
        drop(turn);
        Ok(rows.into_iter().map(QueryResult::from).collect())
    }
}
