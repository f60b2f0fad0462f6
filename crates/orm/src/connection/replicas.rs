//! Servers that answer reads in the primary's place.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use sea_orm::{DbBackend, DbErr, Statement};
use tracing::instrument::WithSubscriber;

use super::command::{Command, Reply, Want};
use super::failure::{DbFailure, is_outage, is_read_only};
use super::pool::Pool;

/// The primary is there to fall back on, so a replica is given up on sooner.
pub(super) const REPLICA_TIMEOUT: Duration = Duration::from_secs(2);

/// The shortest pause between two measurements of a replica's lag.
const MEASURING_PAUSE: Duration = Duration::from_millis(250);

pub(super) struct Replicas {
    all: Vec<Arc<Replica>>,
    retry_interval: Duration,
    /// Zero if any lag will do.
    max_lag: Duration,
    next: AtomicUsize,
}

struct Replica {
    number: usize,
    pool: Arc<Pool>,
    primary: Arc<Pool>,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    failed_at: Option<Instant>,
    /// It is known to have every write from before this time.
    current_as_of: Option<Instant>,
    /// Set while its lag cannot be measured. It is then taken to be within the limit.
    is_trusted: bool,
    /// A time, and the primary's position in its log then, which the replica has yet to reach.
    goal: Option<(Instant, String)>,
    measured_at: Option<Instant>,
    measuring: Option<tokio::task::AbortHandle>,
}

impl State {
    fn lags_less_than(&self, lag: Duration) -> bool {
        self.current_as_of.is_some_and(|at| at.elapsed() < lag)
    }
}

impl Replicas {
    pub(super) fn new(
        primary: &Arc<Pool>,
        pools: impl Iterator<Item = Arc<Pool>>,
        retry_interval: Duration,
        max_lag: Duration,
    ) -> Self {
        let replica = |(number, pool)| Replica {
            number,
            pool,
            primary: primary.clone(),
            state: Mutex::default(),
        };
        Self {
            all: pools.enumerate().map(replica).map(Arc::new).collect(),
            retry_interval,
            max_lag,
            next: AtomicUsize::new(0),
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.all.is_empty()
    }

    /// The answer of the next replica that is up and current, or `None` if the primary has to answer.
    pub(super) async fn read(&self, command: &Arc<Command>) -> Option<Result<Reply, DbErr>> {
        let start = self.next.fetch_add(1, Ordering::Relaxed) % self.all.len().max(1);
        for replica in self.all.iter().cycle().skip(start).take(self.all.len()) {
            let is_up = || {
                let failed_at = replica.state.lock().failed_at;
                failed_at.is_none_or(|at| at.elapsed() >= self.retry_interval)
            };
            if !(is_up() && replica.is_current(self.max_lag).await && is_up()) {
                continue;
            }
            match replica.pool.read(command, &|| ()).await {
                Err(error) if is_outage(&error) => replica.leave_out(&error),
                // The SELECT calls a function that writes, or the standby has cancelled it to catch up.
                Err(error)
                    if is_read_only(&error)
                        || DbFailure::of_db_error(&error) == Some(DbFailure::Conflict) =>
                {
                    return None;
                }
                result => return Some(result),
            }
        }
        None
    }
}

impl Replica {
    fn leave_out(&self, error: &DbErr) {
        tracing::warn!(target: "yiron::db", "replica {} is left out for now: {error}", self.number);
        self.state.lock().failed_at = Some(Instant::now());
    }

    /// Whether it lags by less than `max_lag`. Reads trigger the measurements, so an idle site makes none.
    async fn is_current(self: &Arc<Self>, max_lag: Duration) -> bool {
        if max_lag.is_zero() || self.pool.server.backend() == DbBackend::Sqlite {
            return true;
        }
        let is_current = |state: &State| state.is_trusted || state.lags_less_than(max_lag);
        let measurement = {
            let mut state = self.state.lock();
            let pause = if state.is_trusted {
                max_lag / 2
            } else {
                MEASURING_PAUSE
            };
            let is_due = !state.lags_less_than(max_lag / 2)
                && state.measured_at.is_none_or(|at| at.elapsed() > pause)
                && state.measuring.as_ref().is_none_or(|it| it.is_finished());
            let task = is_due
                .then(|| tokio::spawn(self.clone().measure(max_lag).with_current_subscriber()));
            if let Some(task) = &task {
                state.measuring = Some(task.abort_handle());
            }
            match task {
                Some(task) if !is_current(&state) => task,
                _ => return is_current(&state),
            }
        };
        tokio::time::timeout(REPLICA_TIMEOUT * 2, measurement)
            .await
            .ok();
        is_current(&self.state.lock())
    }

    async fn measure(self: Arc<Self>, max_lag: Duration) {
        let is_measured = self.compare_positions(max_lag).await;
        let mut state = self.state.lock();
        state.measured_at = Some(Instant::now());
        state.is_trusted = is_measured.map_or(state.is_trusted, |is_measured| !is_measured);
    }

    /// Whether the lag can be measured. `None` if this attempt does not tell.
    async fn compare_positions(&self, max_lag: Duration) -> Option<bool> {
        let backend = self.pool.server.backend();
        let (position, has_reached) = match backend {
            DbBackend::Postgres => (
                "SELECT pg_current_wal_lsn()::text",
                "SELECT (pg_last_wal_replay_lsn() >= $1::pg_lsn)::text WHERE pg_is_in_recovery()",
            ),
            _ => (
                "SELECT NULLIF(@@gtid_binlog_pos, '')",
                "SELECT IF(MASTER_GTID_WAIT(?, 0) = 0, 'true', 'false') FROM DUAL WHERE @@gtid_slave_pos <> ''",
            ),
        };
        let ask = async |pool: &Arc<Pool>, statement| {
            let command = Arc::new(Command::prepared(statement, Want::FirstRow));
            pool.read(&command, &|| ()).await.map(|reply| reply.text(0))
        };
        let now = Instant::now();
        let goal = self.state.lock().goal.take();
        // Reaching a goal that is older than the limit would prove nothing.
        let (time, position) = match goal.filter(|(time, _)| time.elapsed() < max_lag) {
            Some(goal) => goal,
            None => match ask(&self.primary, Statement::from_string(backend, position)).await {
                Ok(Some(position)) => (now, position),
                Err(DbErr::ConnectionAcquire(_)) => return None,
                // While the primary is away, an old row is better than none.
                _ => return Some(false),
            },
        };
        let statement = Statement::from_sql_and_values(backend, has_reached, [(&position).into()]);
        match ask(&self.pool, statement).await {
            Ok(Some(answer)) if answer == "true" => self.state.lock().current_as_of = Some(time),
            Ok(Some(_)) => self.state.lock().goal = Some((time, position)),
            Err(error) if is_outage(&error) => {
                self.leave_out(&error);
                return None;
            }
            _ => return Some(false),
        }
        Some(true)
    }
}
