//! Deletions that a store has failed to make.
//!
//! A store that was away during an invalidation would serve the stale entries once it is back. So
//! this process reads nothing from it before the deletions are made up for, and retries them every
//! second for the sake of other processes.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use parking_lot::Mutex;

use super::CacheStore;
use crate::Result;

/// Beyond this many keys, the whole store is flushed instead.
const MAX_PENDING_DELETIONS: usize = 10_000;

const RETRY_PAUSE: Duration = Duration::from_secs(1);

#[derive(Default)]
pub(super) struct PendingDeletions {
    /// Spares a read the lock.
    has_any: AtomicBool,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    stores: Vec<Backlog>,
    /// Numbers the failures, so that one which is added during a retry is not crossed off with it.
    count: u64,
    is_retrying: bool,
}

struct Backlog {
    store: Arc<dyn CacheStore>,
    /// Each key with the number of its last failure. `None` stands for all keys.
    keys: HashMap<Option<String>, u64>,
}

impl State {
    fn backlog(&mut self, store: &Arc<dyn CacheStore>) -> Option<&mut Backlog> {
        self.stores
            .iter_mut()
            .find(|it| Arc::ptr_eq(&it.store, store))
    }
}

impl PendingDeletions {
    pub(super) fn add(self: &Arc<Self>, store: &Arc<dyn CacheStore>, key: String) {
        let mut state = self.state.lock();
        state.count += 1;
        let number = state.count;
        match state.backlog(store) {
            Some(Backlog { keys, .. }) if keys.len() >= MAX_PENDING_DELETIONS => {
                *keys = [(None, number)].into();
            }
            Some(Backlog { keys, .. }) => drop(keys.insert(Some(key), number)),
            None => state.stores.push(Backlog {
                store: store.clone(),
                keys: [(Some(key), number)].into(),
            }),
        }
        self.has_any.store(true, Ordering::Release);
        if !std::mem::replace(&mut state.is_retrying, true) {
            self.retry_in_background();
        }
    }

    /// Makes the deletions that `store` has missed. It must not be read if this fails.
    pub(super) async fn catch_up(&self, store: &Arc<dyn CacheStore>) -> Result<()> {
        if self.has_any.load(Ordering::Acquire) {
            Box::pin(self.delete_missed(store)).await?;
        }
        Ok(())
    }

    async fn delete_missed(&self, store: &Arc<dyn CacheStore>) -> Result<()> {
        let last = self.state.lock().count;
        loop {
            let next = self.state.lock().backlog(store).and_then(|backlog| {
                let (key, number) = backlog.keys.iter().find(|(_, number)| **number <= last)?;
                Some((key.clone(), *number))
            });
            let Some((key, number)) = next else {
                return Ok(());
            };
            match &key {
                Some(key) => store.delete(key).await?,
                None => store.flush().await?,
            }
            let mut state = self.state.lock();
            if let Some(Backlog { keys, .. }) = state.backlog(store)
                && keys.get(&key) == Some(&number)
            {
                keys.remove(&key);
            }
            state.stores.retain(|it| !it.keys.is_empty());
            self.has_any
                .store(!state.stores.is_empty(), Ordering::Release);
        }
    }

    fn retry_in_background(self: &Arc<Self>) {
        let weak = Arc::downgrade(self);
        tokio::spawn(async move {
            loop {
                tokio::time::sleep(RETRY_PAUSE).await;
                let Some(pending) = weak.upgrade() else {
                    return;
                };
                let stores: Vec<_> = {
                    let mut state = pending.state.lock();
                    state.is_retrying = !state.stores.is_empty();
                    state.stores.iter().map(|it| it.store.clone()).collect()
                };
                if stores.is_empty() {
                    return;
                }
                for store in stores {
                    pending.delete_missed(&store).await.ok();
                }
            }
        });
    }
}
