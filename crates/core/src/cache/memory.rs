//! A bounded store in the memory of one process.

use std::any::Any;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use async_trait::async_trait;
use parking_lot::Mutex;
use quick_cache::sync::{Cache, DefaultLifecycle, GuardResult};
use quick_cache::{OptionsBuilder, Weighter};

use super::{Bytes, CacheStore};
use crate::class::registry::Registration;
use crate::class::{Class, ClassBuilder, Component};
use crate::config::size::Size;
use crate::di::{Plan, Recipe};
use crate::{Error, Result};

/// Roughly what an entry takes beside its key and value.
const OVERHEAD: usize = 600;

/// Each part of the cache has a lock of its own and at least this many bytes, which bound its entries.
const SHARD: usize = 8 << 20;

/// The share that is kept for entries that have been read again.
const PROVEN: f64 = 0.8;

/// Keeps up to `max_size`, by default 32 MiB, and drops what is used least.
pub struct MemoryCache {
    /// A hit here takes fewer steps through memory than one in an exact LRU, and moves nothing.
    entries: Cache<String, Arc<Entry>, BySize, ahash::RandomState>,
    /// Counts the deletions, without which no tag changes.
    epoch: AtomicU64,
}

#[derive(Clone)]
struct BySize;

impl Weighter<String, Arc<Entry>> for BySize {
    fn weight(&self, key: &String, entry: &Arc<Entry>) -> u64 {
        (key.len() + entry.value.len() + OVERHEAD) as u64
    }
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
        let Size(max_size) = plan.optional("max_size", || Size(32 << 20));
        Recipe::new((), move |(), _| async move {
            let options = OptionsBuilder::new()
                .weight_capacity(max_size as u64)
                .shards(1 << (max_size / SHARD).clamp(1, 64).ilog2())
                .hot_allocation(PROVEN)
                // With fewer keys remembered, entries that were once popular can keep new ones out.
                .ghost_allocation(1.0)
                .build()
                .map_err(Error::internal)?;
            Ok(Self {
                entries: Cache::with_options(
                    options,
                    BySize,
                    Default::default(),
                    DefaultLifecycle::default(),
                ),
                epoch: AtomicU64::new(0),
            })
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
        self.entries.remove_if(key, |old| !old.is_live());
        Ok(match self.entries.get_value_or_guard(key, None) {
            GuardResult::Guard(free) => free.insert(entry(value, duration)).is_ok(),
            _ => false,
        })
    }

    async fn delete(&self, key: &str) -> Result<()> {
        self.entries.remove(key);
        self.epoch.fetch_add(1, Ordering::Release);
        Ok(())
    }

    async fn flush(&self) -> Result<()> {
        self.entries.clear();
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
