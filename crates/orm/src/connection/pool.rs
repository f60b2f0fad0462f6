//! The connections of one database.
//!
//! sqlx's own pool takes a connection back in any state, and then pings it with no time limit. This one
//! takes back only a connection that is known to be clean, and so needs no ping.

use std::collections::VecDeque;
use std::sync::Arc;
use std::thread::{self, ThreadId};
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use sea_orm::{ConnAcquireErr, DbBackend, DbErr};
use tokio::sync::oneshot;
use yiron_core::__private::Tasks;

use super::command::{Command, Interest, Reply};
use super::failure::{cannot_connect, io_error, is_full, is_outage};
use super::server::Server;
use super::session::Connection;
use crate::fast_paths::same_worker::SameWorker;

/// A connection to a server is pinged before use once it has been idle this long.
const PING_AFTER: Duration = Duration::from_secs(5);
const PING_TIMEOUT: Duration = Duration::from_secs(1);

/// A connection to a server is closed once it has been idle this long, or open this long.
const IDLE_LIFE: Duration = Duration::from_secs(600);
const WHOLE_LIFE: Duration = Duration::from_secs(1800);

/// How long the pool makes do with the connections it has, after the server has refused another.
const REFUSAL_PAUSE: Duration = Duration::from_millis(500);

/// How many connections a repeatable statement may find dead before it fails.
pub(super) const ATTEMPTS: usize = 3;

pub(super) struct Pool {
    pub(super) server: Arc<Server>,
    pub(super) size: u32,
    is_primary: bool,
    pub(super) tasks: Tasks,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    /// Each with the time when it came back. The latest is last.
    idle: Vec<(Box<Connection>, Instant)>,
    /// The connections that exist or are being opened.
    places: u32,
    /// Those among them that are being opened.
    opening: u32,
    waiting: VecDeque<(ThreadId, oneshot::Sender<Lease>)>,
    same_worker: Option<SameWorker>,
    refused_at: Option<Instant>,
    /// When a connection was last lost. Those that were idle then may be dead too.
    lost_at: Option<Instant>,
    /// Connections that were opened before this are not used again.
    renewed_at: Option<Instant>,
    has_sweeper: bool,
}

/// A place in the pool, with its connection if one is open. Dropping it passes both on.
pub(super) struct Lease {
    /// Empty once it has been passed on.
    pool: Option<Arc<Pool>>,
    connection: Option<Box<Connection>>,
}

impl Lease {
    pub(super) fn connection(&mut self) -> Result<&mut Connection, DbErr> {
        let connection = self.connection.as_deref_mut();
        connection.ok_or_else(|| cannot_connect(io_error("the connection was lost")))
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        if let Some(pool) = self.pool.take() {
            pool.give_back(self.connection.take());
        }
    }
}

impl State {
    fn may_open(&self, size: u32) -> bool {
        self.places < size && (self.places == 0 || !self.is_refused())
    }

    fn is_refused(&self) -> bool {
        self.refused_at
            .is_some_and(|at| at.elapsed() < REFUSAL_PAUSE)
    }

    fn is_outdated(&self, connection: &Connection) -> bool {
        self.renewed_at.is_some_and(|at| connection.opened_at <= at)
    }

    fn needs_ping(&self, idle_since: Instant) -> bool {
        idle_since.elapsed() > PING_AFTER || self.lost_at.is_some_and(|at| idle_since <= at)
    }

    fn take_idle(&mut self, worker: ThreadId) -> Option<(Box<Connection>, Instant)> {
        let at_home = (self.same_worker.as_ref())
            .and_then(|_| self.idle.iter().rposition(|it| it.0.home == worker));
        let position = at_home.or(self.idle.len().checked_sub(1))?;
        Some(self.idle.remove(position))
    }

    fn next_waiting(&mut self, home: Option<ThreadId>) -> Option<oneshot::Sender<Lease>> {
        let are_at_home = self.waiting.iter().map(|it| Some(it.0) == home);
        let position = (self.same_worker.as_mut()).map_or(0, |it| it.choose(are_at_home));
        Some(self.waiting.remove(position)?.1)
    }
}

impl Pool {
    pub(super) fn new(
        server: Server,
        size: u32,
        is_primary: bool,
        prefers_same_worker: bool,
        tasks: Tasks,
    ) -> Arc<Self> {
        let is_remote = server.backend() != DbBackend::Sqlite;
        let state = State {
            same_worker: (prefers_same_worker && is_remote).then(SameWorker::default),
            ..State::default()
        };
        Arc::new(Self {
            server: Arc::new(server),
            size,
            is_primary,
            tasks,
            state: Mutex::new(state),
        })
    }

    fn is_remote(&self) -> bool {
        self.server.backend() != DbBackend::Sqlite
    }

    /// Runs a statement that changes nothing. If it is repeatable, a dead connection does not fail it.
    ///
    /// `on_send` is called before each attempt, after the wait for a connection.
    pub(super) async fn read(
        self: &Arc<Self>,
        command: &Arc<Command>,
        on_send: &(dyn Fn() + Sync),
    ) -> Result<Reply, DbErr> {
        let interest = Interest::default();
        let mut attempts = 1;
        loop {
            let mut lease = self.acquire().await?;
            on_send();
            let caller = interest.caller();
            let sent = command.clone();
            let run = async move { lease.connection()?.run_alone(&sent, &caller).await };
            match self.tasks.finish(run).await {
                Err(error)
                    if is_outage(&error) && attempts < ATTEMPTS && command.is_repeatable() =>
                {
                    attempts += 1;
                }
                result => return result,
            }
        }
    }

    /// A clean connection. It waits for one for up to `timeout`.
    pub(super) async fn acquire(self: &Arc<Self>) -> Result<Lease, DbErr> {
        let start = Instant::now();
        let mut refusal = None;
        loop {
            let Some(patience) = self.server.timeout.checked_sub(start.elapsed()) else {
                return Err(refusal.unwrap_or(DbErr::ConnectionAcquire(ConnAcquireErr::Timeout)));
            };
            let Some((lease, needs_ping)) = self.take_place(patience).await else {
                continue;
            };
            if lease.connection.is_some() && !needs_ping {
                return Ok(lease);
            }
            // MySQL blocks a host that breaks off too many handshakes, so this is never dropped midway.
            match self.tasks.finish(self.clone().make_ready(lease)).await {
                Ok(lease) => return Ok(lease),
                Err((error, true)) => refusal = Some(error),
                Err((error, false)) if is_full(&error) => {
                    tokio::time::sleep(REFUSAL_PAUSE / 4).await;
                    refusal = Some(error);
                }
                Err((error, false)) => return Err(error),
            }
        }
    }

    /// A place, and whether its connection needs a ping. `None` if it is time to look again.
    async fn take_place(self: &Arc<Self>, mut patience: Duration) -> Option<(Lease, bool)> {
        let worker = thread::current().id();
        let lease = |connection| Lease {
            pool: Some(self.clone()),
            connection,
        };
        let turn = {
            let mut state = self.state.lock();
            if let Some((connection, since)) = state.take_idle(worker) {
                return Some((
                    lease(Some(connection)),
                    self.is_remote() && state.needs_ping(since),
                ));
            }
            if state.may_open(self.size) {
                state.places += 1;
                return Some((lease(None), false));
            }
            if state.places < self.size {
                patience = patience.min(REFUSAL_PAUSE);
            }
            // While the server hangs nothing is passed on, and those who gave up would pile up.
            while state.waiting.pop_front_if(|it| it.1.is_closed()).is_some() {}
            let (sender, turn) = oneshot::channel();
            state.waiting.push_back((worker, sender));
            turn
        };
        let lease = tokio::time::timeout(patience, turn).await.ok()?.ok()?;
        Some((lease, false))
    }

    /// Pings the lease's connection or opens one. An error comes with whether the pool has others.
    async fn make_ready(self: Arc<Self>, mut lease: Lease) -> Result<Lease, (DbErr, bool)> {
        if let Some(connection) = &mut lease.connection {
            let mut lost = match connection.ping(PING_TIMEOUT).await {
                Some(true) => return Ok(lease),
                Some(false) => Vec::new(),
                // The others would each cost the same wait.
                None => self.remove_idle(State::needs_ping),
            };
            lost.extend(lease.connection.take().map(|it| *it));
            for mut connection in lost {
                self.tasks
                    .spawn(Box::pin(async move { connection.discard_lost().await }));
            }
        }
        self.state.lock().opening += 1;
        let opening = Opening(&self);
        let outcome = Connection::open(&self.server).await;
        let has_others = {
            let mut state = self.state.lock();
            state.refused_at = outcome.is_err().then(Instant::now);
            state.places > state.opening
        };
        drop(opening);
        lease.connection = Some(outcome.map_err(|error| (error, has_others))?);
        if self.is_remote() && !std::mem::replace(&mut self.state.lock().has_sweeper, true) {
            self.sweep_in_background();
        }
        Ok(lease)
    }

    fn give_back(self: Arc<Self>, mut connection: Option<Box<Connection>>) {
        if self.is_primary && connection.as_ref().is_some_and(|it| it.is_demoted) {
            self.renew();
        }
        let mut state = self.state.lock();
        if connection.take_if(|it| !it.is_clean()).is_some() {
            state.lost_at = Some(Instant::now());
        }
        let outdated = connection.take_if(|it| {
            state.is_outdated(it) || (self.is_remote() && it.opened_at.elapsed() > WHOLE_LIFE)
        });
        loop {
            state.places -= u32::from(connection.is_none());
            let next = (connection.is_some() || state.may_open(self.size))
                .then(|| state.next_waiting(connection.as_ref().map(|it| it.home)));
            let Some(next) = next.flatten() else {
                state.idle.extend(connection.map(|it| (it, Instant::now())));
                break;
            };
            state.places += u32::from(connection.is_none());
            // Sending drops the lease if the receiver goes away at that moment, which comes back here.
            drop(state);
            let lease = Lease {
                pool: Some(self.clone()),
                connection,
            };
            let Err(mut unwanted) = next.send(lease) else {
                return self.close_later(outdated.map(|it| *it));
            };
            unwanted.pool = None;
            connection = unwanted.connection.take();
            state = self.state.lock();
        }
        drop(state);
        self.close_later(outdated.map(|it| *it));
    }

    /// Replaces every connection, after a migration or a failover.
    pub(super) fn renew(&self) {
        // A database in memory may have temporary tables and settings that only its connection holds.
        if !self.server.address.is_in_memory() {
            self.state.lock().renewed_at = Some(Instant::now());
            self.close_later(self.remove_idle(|_, _| true));
        }
    }

    /// Takes out the idle connections that `is_due` picks by the time when they came back.
    fn remove_idle(&self, is_due: impl Fn(&State, Instant) -> bool) -> Vec<Connection> {
        let mut state = self.state.lock();
        let idle = std::mem::take(&mut state.idle);
        let (due, rest): (Vec<_>, _) = idle.into_iter().partition(|it| is_due(&state, it.1));
        state.idle = rest;
        state.places -= due.len() as u32;
        due.into_iter().map(|it| *it.0).collect()
    }

    fn close_later(&self, connections: impl IntoIterator<Item = Connection>) {
        for mut connection in connections {
            self.tasks
                .spawn(Box::pin(async move { connection.close().await }));
        }
    }

    fn sweep_in_background(self: &Arc<Self>) {
        let pool = Arc::downgrade(self);
        tokio::spawn(async move {
            loop {
                tokio::time::sleep(IDLE_LIFE / 10).await;
                let Some(pool) = pool.upgrade() else {
                    return;
                };
                pool.close_later(pool.remove_idle(|_, since| since.elapsed() > IDLE_LIFE));
            }
        });
    }
}

/// Counts a connection as being opened, also if its runtime ends meanwhile.
struct Opening<'p>(&'p Pool);

impl Drop for Opening<'_> {
    fn drop(&mut self) {
        self.0.state.lock().opening -= 1;
    }
}
