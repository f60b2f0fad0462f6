//! Keeps values that are costly to make.

mod handle;
mod memory;

use std::time::Duration;

use async_trait::async_trait;

pub use handle::{Cache, Expiry};
pub use memory::MemoryCache;

use crate::Result;

/// Where a cache keeps its bytes. The component `cache` is one. It may drop any entry at any time.
#[async_trait]
pub trait CacheStore: Send + Sync + 'static {
    /// The bytes under `key`.
    async fn get(&self, key: &str) -> Result<Option<Vec<u8>>>;

    /// Keeps `value` under `key`, for at most `duration`.
    async fn set(&self, key: &str, value: Vec<u8>, duration: Option<Duration>) -> Result<()>;

    /// Drops what is under `key`.
    async fn delete(&self, key: &str) -> Result<()>;
}
