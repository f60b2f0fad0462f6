//! Tells caches when a table that they hold rows of has changed.

use parking_lot::RwLock;
use yiron_core::cache::Cache;
use yiron_core::di::{Recipe, Scope};

use super::Db;

/// Each table with a cache that depends on it. They are added at boot.
#[derive(Default)]
pub struct Watchers(RwLock<Vec<(&'static str, Recipe<Cache>)>>);

impl Watchers {
    /// Makes writes to `table` invalidate a tag in `cache`, and gives that tag.
    pub fn watch(&self, table: &'static str, cache: Recipe<Cache>) -> String {
        self.0.write().push((table, cache));
        tag(table)
    }

    pub(super) async fn notify(&self, table: &str) {
        let watching =
            |(other, cache): &(&str, Recipe<Cache>)| (*other == table).then(|| cache.clone());
        let caches: Vec<_> = self.0.read().iter().filter_map(watching).collect();
        for cache in caches {
            match cache.make(&Scope::default()).await {
                Ok(cache) => cache.invalidate(&tag(table)).await,
                Err(error) => tracing::warn!(target: "yiron::cache", "{error}"),
            }
        }
    }
}

fn tag(table: &str) -> String {
    format!("yiron:table:{table}")
}

impl Db {
    /// Says that `table` was written to. In a transaction, caches hear of it once that commits.
    #[doc(hidden)]
    pub async fn changed(&self, table: &'static str) {
        match &self.transaction {
            Some(open) => drop(open.held.lock().changed.insert(table)),
            None => self.shared.watchers.notify(table).await,
        }
    }
}
