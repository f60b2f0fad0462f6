//! A bounded store in the memory of one process.

use std::any::Any;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use async_trait::async_trait;
use moka::ops::compute::Op;
use parking_lot::Mutex;

use super::{Bytes, CacheStore};
use crate::Result;
use crate::class::registry::Registration;
use crate::class::{Class, ClassBuilder, Component};
use crate::config::size::Size;
use crate::di::{Plan, Recipe};

/// Roughly what an entry takes beside its key and value.
const OVERHEAD: usize = 600;

/// Keeps up to `max_size`, by default 32 MiB, and drops what is used least.
pub struct MemoryCache {
    entries: moka::sync::Cache<String, Arc<Entry>>,
    /// Counts the deletions, without which no tag changes.
    epoch: AtomicU64,
}

pub(super) struct Entry {
    value: Bytes,
    end: Option<Instant>,
    /// The value as it was last read, and the epoch in which its tags were then found unchanged.
    read: Mutex<Option<(u64, Arc<dyn Any + Send + Sync>)>>,
}

fn entry(value: Bytes, duration: Option<Duration>) -> Arc<Entry> {
    let end = duration.and_then(|duration| Instant::now().checked_add(duration));
    Arc::new(Entry {
        value,
        end,
        read: Mutex::default(),
    })
}

impl Entry {
    fn is_live(&self) -> bool {
        self.end.is_none_or(|end| Instant::now() < end)
    }

    pub(super) fn recall<T: Any + Send + Sync>(&self, epoch: u64) -> Option<Arc<T>> {
        self.read
            .lock()
            .as_ref()
            .filter(|it| it.0 == epoch)?
            .1
            .clone()
            .downcast()
            .ok()
    }

    pub(super) fn remember(&self, epoch: u64, value: Arc<dyn Any + Send + Sync>) {
        *self.read.lock() = Some((epoch, value));
    }
}

impl MemoryCache {
    /// The entry of `key`, and the epoch just before it was found.
    pub(super) fn entry(&self, key: &str) -> Option<(Arc<Entry>, u64)> {
        let epoch = self.epoch.load(Ordering::Acquire);
        Some((self.entries.get(key).filter(|it| it.is_live())?, epoch))
    }
}

impl Component for MemoryCache {
    fn describe(class: ClassBuilder<Self>) -> ClassBuilder<Self> {
        class.implements::<dyn CacheStore>(|it| it)
    }

    fn plan(plan: &mut Plan) -> Recipe<Self> {
        Recipe::ready(plan.optional("max_size", || Size(32 << 20))).map(|Size(max_size)| {
            let weigh = |key: &String, entry: &Arc<Entry>| {
                u32::try_from(key.len() + entry.value.len() + OVERHEAD).unwrap_or(u32::MAX)
            };
            // Under the default policy, entries that have expired but were once popular keep new ones out.
            let builder =
                moka::sync::Cache::builder().eviction_policy(moka::policy::EvictionPolicy::lru());
            Self {
                entries: builder.max_capacity(max_size as u64).weigher(weigh).build(),
                epoch: AtomicU64::new(0),
            }
        })
    }
}

inventory::submit!(Registration(Class::of::<MemoryCache>));

#[async_trait]
impl CacheStore for MemoryCache {
    async fn get(&self, keys: &[String]) -> Result<Vec<Option<Bytes>>> {
        Ok(keys
            .iter()
            .map(|key| Some(self.entry(key)?.0.value.clone()))
            .collect())
    }

    async fn set(&self, key: &str, value: Bytes, duration: Option<Duration>) -> Result<()> {
        self.entries.insert(key.to_owned(), entry(value, duration));
        Ok(())
    }

    async fn add(&self, key: &str, value: Bytes, duration: Option<Duration>) -> Result<bool> {
        let mut is_free = false;
        self.entries.entry_by_ref(key).and_compute_with(|old| {
            is_free = !old.is_some_and(|old| old.value().is_live());
            if is_free {
                Op::Put(entry(value, duration))
            } else {
                Op::Nop
            }
        });
        Ok(is_free)
    }

    async fn delete(&self, key: &str) -> Result<()> {
        self.entries.invalidate(key);
        self.epoch.fetch_add(1, Ordering::Release);
        Ok(())
    }

    async fn flush(&self) -> Result<()> {
        self.entries.invalidate_all();
        self.epoch.fetch_add(1, Ordering::Release);
        Ok(())
    }

    fn is_shared(&self) -> bool {
        false
    }

    fn as_memory(&self) -> Option<&MemoryCache> {
        Some(self)
    }
}
