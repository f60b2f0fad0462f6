//! Where sessions are kept.

mod file;
mod memory;

use std::time::Duration;

use async_trait::async_trait;
use serde_json::{Map, Value};

pub use file::FileSessionStore;
pub use memory::MemorySessionStore;

use crate::Result;

/// The values of a session. In a set of changes, null removes a key.
pub type SessionData = Map<String, Value>;

/// Keeps sessions by a hash of their id: 64 hex digits. An expired one counts as not there.
///
/// Each method must be atomic, since requests of one visitor run at the same time.
#[async_trait]
pub trait SessionStore: Send + Sync + 'static {
    /// The values of a session.
    async fn read(&self, key: &str) -> Result<Option<SessionData>>;

    /// Adds a session under a key that is new.
    async fn create(&self, key: &str, data: SessionData, timeout: Duration) -> Result<()>;

    /// Lays the changes over what a session has now, and starts its timeout again.
    ///
    /// One that is not there must stay so: its visitor may have just signed out.
    async fn update(&self, key: &str, changes: SessionData, timeout: Duration) -> Result<()>;

    /// Removes a session, and gives the values that it had.
    async fn remove(&self, key: &str) -> Result<Option<SessionData>>;

    /// Removes the expired sessions, and tells how many there were.
    async fn clean(&self) -> Result<u64>;
}

/// Lays changes over the values of a session.
pub fn merge(data: &mut SessionData, changes: SessionData) {
    data.extend(changes);
    data.retain(|_, value| !value.is_null());
}

/// A session with the time when it expires.
#[derive(Clone, serde::Serialize, serde::Deserialize)]
struct Stored {
    expire: i64,
    data: SessionData,
}

impl Stored {
    fn new(data: SessionData, timeout: Duration) -> Self {
        Self {
            expire: crate::clock::millis_after(timeout),
            data,
        }
    }

    fn live(self) -> Option<SessionData> {
        (self.expire > crate::clock::now_millis()).then_some(self.data)
    }

    fn changed(self, changes: SessionData, timeout: Duration) -> Option<Self> {
        let mut data = self.live()?;
        merge(&mut data, changes);
        Some(Self::new(data, timeout))
    }
}
