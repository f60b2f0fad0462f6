//! Counts the requests in flight, so that no worker ends before all of them have.
//!
//! A connection to a database belongs to the worker that opened it, and any worker may be using it.
//! actix by itself ends each worker as soon as that one is idle.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

#[derive(Default)]
pub(super) struct Traffic {
    in_flight: AtomicUsize,
    is_draining: AtomicBool,
}

pub(super) struct InFlight<'t>(&'t Traffic);

impl Traffic {
    pub(super) fn enter(&self) -> InFlight<'_> {
        self.in_flight.fetch_add(1, Relaxed);
        InFlight(self)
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
