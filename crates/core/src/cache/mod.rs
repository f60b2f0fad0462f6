//! Values that are kept so that they need not be computed again.

mod dependency;
mod dummy;
mod entry;
mod expiry;
mod file;
mod flights;
pub(crate) mod handle;
mod memory;
mod pending;

use std::time::Duration;

use async_trait::async_trait;
pub use bytes::Bytes;

pub use dependency::{CacheDependency, FileDependency};
pub use dummy::DummyCache;
pub use expiry::Expiry;
pub use file::FileCache;
pub use handle::Cache;
#[doc(hidden)]
pub use handle::{Lookup, Vacancy};
pub use memory::MemoryCache;

use crate::Result;

/// Where a [`Cache`] keeps its bytes. A key is any text, and an entry may be dropped at any time.
#[async_trait]
pub trait CacheStore: Send + Sync + 'static {
    /// The value of each key, in their order.
    async fn get(&self, keys: &[String]) -> Result<Vec<Option<Bytes>>>;

    /// Keeps a value, for good if there is no `duration`.
    async fn set(&self, key: &str, value: Bytes, duration: Option<Duration>) -> Result<()>;

    /// Keeps a value unless the key has one, and says whether it did. Of several callers at once,
    /// one succeeds.
    async fn add(&self, key: &str, value: Bytes, duration: Option<Duration>) -> Result<bool>;

    /// Forgets a key.
    async fn delete(&self, key: &str) -> Result<()>;

    /// Forgets every key.
    async fn flush(&self) -> Result<()>;

    /// Whether other processes see the same entries.
    fn is_shared(&self) -> bool {
        true
    }

    #[doc(hidden)]
    fn as_memory(&self) -> Option<&MemoryCache> {
        None
    }
}
