//! The typed side of a cache.

use std::sync::Arc;
use std::time::Duration;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::CacheStore;
use crate::Result;
use crate::di::{Dependency, Inject, Plan, Recipe};

/// Typed values in a [`CacheStore`]. Clones share it. A store that fails is logged and is a miss.
#[derive(Clone)]
pub struct Cache(Arc<dyn CacheStore>);

/// When a cached value ends: by default only when the store needs the room.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Expiry {
    duration: Option<Duration>,
    tags: Vec<String>,
}

impl Expiry {
    /// After this many seconds.
    pub fn seconds(seconds: u64) -> Self {
        Self {
            duration: Some(Duration::from_secs(seconds)),
            ..Self::default()
        }
    }

    /// Also when this tag is invalidated.
    pub fn tag(mut self, tag: &str) -> Self {
        self.tags.push(tag.to_owned());
        self
    }
}

fn logged<T: Default>(result: Result<T>) -> T {
    result.unwrap_or_else(|error| {
        tracing::warn!(target: "yiron::cache", "{error}");
        T::default()
    })
}

impl Cache {
    /// The value under `key`. If there is none, `make` is awaited and its value kept.
    pub async fn get_or_set<T: Serialize + DeserializeOwned>(
        &self,
        key: &str,
        expiry: Expiry,
        make: impl Future<Output = Result<T>>,
    ) -> Result<T> {
        // Read before the value is made, so that a change meanwhile leaves it outdated.
        let mut versions = Vec::new();
        for tag in &expiry.tags {
            versions.push(self.version(tag).await?);
        }
        let key = format!("value:{key}");
        let bytes = logged(self.0.get(&key).await).unwrap_or_default();
        if let Ok((stored, value)) = serde_json::from_slice::<(Vec<u64>, T)>(&bytes)
            && stored == versions
        {
            return Ok(value);
        }
        let value = make.await?;
        let bytes = serde_json::to_vec(&(versions, &value))?;
        logged(self.0.set(&key, bytes, expiry.duration).await);
        Ok(value)
    }

    /// Ends every value that has this tag.
    pub async fn invalidate(&self, tag: &str) {
        logged(self.0.delete(&format!("tag:{tag}")).await);
    }

    /// A random number that stays the same until the tag is invalidated, or dropped by the store.
    async fn version(&self, tag: &str) -> Result<u64> {
        let key = format!("tag:{tag}");
        if let Some(Ok(bytes)) = logged(self.0.get(&key).await).map(<[u8; 8]>::try_from) {
            return Ok(u64::from_be_bytes(bytes));
        }
        let version =
            getrandom::u64().map_err(|error| crate::Error::internal(error.to_string()))?;
        logged(self.0.set(&key, version.to_be_bytes().into(), None).await);
        Ok(version)
    }
}

impl From<Arc<dyn CacheStore>> for Cache {
    fn from(store: Arc<dyn CacheStore>) -> Self {
        Self(store)
    }
}

impl Inject for Cache {
    fn inject(plan: &mut Plan, dependency: &Dependency) -> Recipe<Self> {
        Arc::<dyn CacheStore>::inject(plan, dependency).map(Self)
    }

    fn is_configured(plan: &mut Plan, dependency: &Dependency) -> bool {
        Arc::<dyn CacheStore>::is_configured(plan, dependency)
    }
}
