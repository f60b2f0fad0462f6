//! The store that turns caching off.

use std::time::Duration;

use async_trait::async_trait;
use yiron_macros::Component;

use super::{Bytes, CacheStore};
use crate::Result;

/// Keeps nothing, so that code which asks for a cache runs without one.
#[derive(Component)]
#[component(implements(CacheStore))]
#[non_exhaustive]
pub struct DummyCache;

#[async_trait]
impl CacheStore for DummyCache {
    async fn get(&self, keys: &[String]) -> Result<Vec<Option<Bytes>>> {
        Ok(vec![None; keys.len()])
    }

    async fn set(&self, _: &str, _: Bytes, _: Option<Duration>) -> Result<()> {
        Ok(())
    }

    async fn add(&self, _: &str, _: Bytes, _: Option<Duration>) -> Result<bool> {
        Ok(true)
    }

    async fn delete(&self, _: &str) -> Result<()> {
        Ok(())
    }

    async fn flush(&self) -> Result<()> {
        Ok(())
    }
}
