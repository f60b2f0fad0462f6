//! The values that this process is computing just now, so that others can wait for them.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;
use tokio::sync::watch;

use super::Bytes;

/// After this a waiter computes the value itself, so that two computations that wait for each other end.
const PATIENCE: Duration = Duration::from_secs(20);

/// The store, the key, and the stamp: who comes after a change must not get what was begun before it.
pub(super) type FlightId = (usize, String, Vec<u8>);

#[derive(Clone, Default)]
pub(super) struct Flights(Arc<Mutex<HashMap<FlightId, watch::Receiver<Option<Bytes>>>>>);

/// Held by the one who computes. Dropping it lets the others go on.
pub(super) struct Flight {
    flights: Flights,
    id: FlightId,
    sender: watch::Sender<Option<Bytes>>,
}

pub(super) enum Turn {
    First(Flight),
    /// What the first has made, if anything.
    Later(Option<Bytes>),
}

impl Flights {
    pub(super) async fn join(&self, id: FlightId) -> Turn {
        let mut receiver = {
            let mut flights = self.0.lock();
            let Some(receiver) = flights.get(&id) else {
                let (sender, receiver) = watch::channel(None);
                flights.insert(id.clone(), receiver);
                return Turn::First(Flight {
                    flights: self.clone(),
                    id,
                    sender,
                });
            };
            receiver.clone()
        };
        let made = tokio::time::timeout(PATIENCE, receiver.wait_for(Option::is_some)).await;
        Turn::Later(made.ok().and_then(|value| value.ok()?.clone()))
    }
}

impl Flight {
    pub(super) fn share(&self, value: Bytes) {
        self.sender.send_replace(Some(value));
    }
}

impl Drop for Flight {
    fn drop(&mut self) {
        self.flights.0.lock().remove(&self.id);
    }
}
