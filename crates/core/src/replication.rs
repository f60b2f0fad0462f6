//! Tells a database with replicas when a read must see the latest writes.
//!
//! Requests, caches and databases live in different crates, so this travels with the task.

use std::cell::Cell;
use std::sync::atomic::{AtomicU32, Ordering};

/// The longest `max_replica_lag` among an application's databases that have replicas.
#[derive(Default)]
pub struct ReplicaLag(AtomicU32);

impl ReplicaLag {
    /// Takes one more database into account.
    pub fn allow(&self, seconds: u32) {
        self.0.fetch_max(seconds, Ordering::Relaxed);
    }

    /// 0 if no database has replicas.
    pub fn seconds(&self) -> u32 {
        self.0.load(Ordering::Relaxed)
    }
}

struct Visit {
    starts_on_primary: bool,
    has_written: Cell<bool>,
}

tokio::task_local! {
    static VISIT: Visit;
    static ON_PRIMARY: ();
}

/// Runs a request or a command. After its first write it reads from the primary.
pub fn track<F: Future>(starts_on_primary: bool, work: F) -> impl Future<Output = F::Output> {
    let visit = Visit {
        starts_on_primary,
        has_written: Cell::new(false),
    };
    VISIT.scope(visit, work)
}

/// Runs `work` without replicas, because its result is cached or decides who is signed in.
pub fn on_primary<F: Future>(work: F) -> impl Future<Output = F::Output> {
    ON_PRIMARY.scope((), work)
}

/// Notes that the running request or command writes to a database that has replicas.
pub fn note_write() {
    VISIT.try_with(|visit| visit.has_written.set(true)).ok();
}

/// Whether [`note_write`] was called for the running request or command.
pub fn has_written() -> bool {
    VISIT.try_with(|visit| visit.has_written.get()) == Ok(true)
}

/// Whether the running task must not read from a replica.
pub fn needs_primary() -> bool {
    ON_PRIMARY.try_with(|()| ()).is_ok()
        || VISIT.try_with(|visit| visit.starts_on_primary || visit.has_written.get()) == Ok(true)
}
