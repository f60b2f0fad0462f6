//! A bounded store in the memory of one process.

use std::time::{Duration, Instant};

use async_trait::async_trait;
use moka::ops::compute::Op;

use super::{Bytes, CacheStore};
use crate::Result;
use crate::class::registry::Registration;
use crate::class::{Class, ClassBuilder, Component};
use crate::config::size::Size;
use crate::di::{Plan, Recipe};

/// Roughly what an entry takes beside its key and value.
const OVERHEAD: usize = 200;

/// Keeps up to `max_size`, by default 32 MiB, and drops what is used least.
pub struct MemoryCache(moka::sync::Cache<String, Entry>);

type Entry = (Bytes, Option<Instant>);

fn entry(value: Bytes, duration: Option<Duration>) -> Entry {
    (
        value,
        duration.and_then(|duration| Instant::now().checked_add(duration)),
    )
}

fn is_live((_, end): &Entry) -> bool {
    end.is_none_or(|end| Instant::now() < end)
}

impl Component for MemoryCache {
    fn describe(class: ClassBuilder<Self>) -> ClassBuilder<Self> {
        class.implements::<dyn CacheStore>(|it| it)
    }

    fn plan(plan: &mut Plan) -> Recipe<Self> {
        Recipe::ready(plan.optional("max_size", || Size(32 << 20))).map(|Size(max_size)| {
            let weigh = |key: &String, (value, _): &Entry| {
                u32::try_from(key.len() + value.len() + OVERHEAD).unwrap_or(u32::MAX)
            };
            // Under the default policy, entries that have expired but were once popular keep new ones out.
            let builder =
                moka::sync::Cache::builder().eviction_policy(moka::policy::EvictionPolicy::lru());
            Self(builder.max_capacity(max_size as u64).weigher(weigh).build())
        })
    }
}

inventory::submit!(Registration(Class::of::<MemoryCache>));

#[async_trait]
impl CacheStore for MemoryCache {
    async fn get(&self, keys: &[String]) -> Result<Vec<Option<Bytes>>> {
        Ok(keys
            .iter()
            .map(|key| Some(self.0.get(key).filter(is_live)?.0))
            .collect())
    }

    async fn set(&self, key: &str, value: Bytes, duration: Option<Duration>) -> Result<()> {
        self.0.insert(key.to_owned(), entry(value, duration));
        Ok(())
    }

    async fn add(&self, key: &str, value: Bytes, duration: Option<Duration>) -> Result<bool> {
        let mut is_free = false;
        self.0.entry_by_ref(key).and_compute_with(|old| {
            is_free = !old.is_some_and(|old| is_live(old.value()));
            if is_free {
                Op::Put(entry(value, duration))
            } else {
                Op::Nop
            }
        });
        Ok(is_free)
    }

    async fn delete(&self, key: &str) -> Result<()> {
        self.0.invalidate(key);
        Ok(())
    }

    async fn flush(&self) -> Result<()> {
        self.0.invalidate_all();
        Ok(())
    }

    fn is_shared(&self) -> bool {
        false
    }
}
