//! Counts the requests in flight, so that no worker ends before all of them have.
//!
//! A connection to a database belongs to the worker that opened it, and any worker may be using it.
//! actix by itself ends each worker as soon as that one is idle.

use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

/// Every request writes to it, so it shares no cache line with what is only read.
#[repr(align(128))]
pub(super) struct Traffic {
    /// Counts on from a random number, so that ids differ between processes too.
    next_id: AtomicU64,
    in_flight: AtomicUsize,
    is_draining: AtomicBool,
}

pub(super) struct InFlight<'t>(&'t Traffic);

impl Traffic {
    pub(super) fn new() -> Self {
        Self {
            next_id: AtomicU64::new(getrandom::u64().unwrap_or_default()),
            in_flight: AtomicUsize::new(0),
            is_draining: AtomicBool::new(false),
        }
    }

    /// Gives a request its id, and counts it.
    pub(super) fn enter(&self) -> (u64, InFlight<'_>) {
        self.in_flight.fetch_add(1, Relaxed);
        (self.next_id.fetch_add(1, Relaxed), InFlight(self))
    }

    /// Whether a connection should close after its response.
    pub(super) fn is_draining(&self) -> bool {
        self.is_draining.load(Relaxed)
    }

    pub(super) async fn drain(&self) {
        self.is_draining.store(true, Relaxed);
        loop {
            // First, since a request that has only just connected is not counted yet.
            tokio::time::sleep(Duration::from_millis(20)).await;
            if self.in_flight.load(Relaxed) == 0 {
                return;
            }
        }
    }
}

impl Drop for InFlight<'_> {
    fn drop(&mut self) {
        self.0.in_flight.fetch_sub(1, Relaxed);
    }
}
