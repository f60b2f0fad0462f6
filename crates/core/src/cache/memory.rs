//! A cache in the memory of one process.

use std::time::{Duration, Instant};

use async_trait::async_trait;

use super::CacheStore;
use crate::__private::{Registration, inventory};
use crate::Result;
use crate::class::{Class, ClassBuilder, Component};
use crate::di::{Plan, Recipe};

/// About what an entry takes beside its key and value.
const OVERHEAD: usize = 200;

/// Keeps up to `max_size` bytes, by default 32 MiB, and drops what is least used to make room.
pub struct MemoryCache(moka::sync::Cache<String, Entry>);

type Entry = (Vec<u8>, Option<Instant>);

impl Component for MemoryCache {
    fn describe(class: ClassBuilder<Self>) -> ClassBuilder<Self> {
        class.implements::<dyn CacheStore>(|it| it)
    }

    fn plan(plan: &mut Plan) -> Recipe<Self> {
        Recipe::ready(plan.optional("max_size", || 32_u64 << 20)).map(|max_size| {
            let weigh = |key: &String, (value, _): &Entry| {
                u32::try_from(key.len() + value.len() + OVERHEAD).unwrap_or(u32::MAX)
            };
            Self(
                moka::sync::Cache::builder()
                    .max_capacity(max_size)
                    .weigher(weigh)
                    .build(),
            )
        })
    }
}

inventory::submit!(Registration(Class::of::<MemoryCache>));

#[async_trait]
impl CacheStore for MemoryCache {
    async fn get(&self, key: &str) -> Result<Option<Vec<u8>>> {
        let entry = self
            .0
            .get(key)
            .filter(|(_, end)| end.is_none_or(|end| Instant::now() < end));
        Ok(entry.map(|(value, _)| value))
    }

    async fn set(&self, key: &str, value: Vec<u8>, duration: Option<Duration>) -> Result<()> {
        let end = duration.and_then(|duration| Instant::now().checked_add(duration));
        self.0.insert(key.to_owned(), (value, end));
        Ok(())
    }

    async fn delete(&self, key: &str) -> Result<()> {
        self.0.invalidate(key);
        Ok(())
    }
}
