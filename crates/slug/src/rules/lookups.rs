//! Keeps the results of lookups in a cache, if config names one.

use std::sync::Arc;

use serde::Serialize;
use serde::de::DeserializeOwned;
use yiron_core::__private::key_of;
use yiron_core::Result;
use yiron_core::cache::{Cache, CacheStore, Expiry, Lookup};
use yiron_core::check::Mistake;
use yiron_core::di::{Plan, Recipe};
use yiron_core::replication::on_primary;

/// The keys `cache` and `cache_duration` of a rule.
#[derive(Clone)]
pub(super) struct Lookups(Option<(Cache, Expiry)>);

impl Lookups {
    /// A write to one of `tables` ends every cached result.
    pub(super) fn plan(plan: &mut Plan, tables: &[&'static str]) -> Recipe<Self> {
        let seconds: Option<u64> = plan.optional("cache_duration", || None);
        let Some(config) = plan.raw("cache").filter(|it| it.as_str() != Some("")) else {
            if seconds.is_some() {
                plan.report(Mistake::new(
                    &plan.origin_of("cache_duration"),
                    "there is no `cache` to use it",
                ));
            }
            return Recipe::ready(Self(None));
        };
        match config
            .as_str()
            .filter(|id| !id.starts_with(char::is_uppercase))
        {
            // Only components hear of writes.
            Some(id) => Cache::expect(plan, id, config.origin()),
            None => plan.report(Mistake::new(
                config.origin(),
                "expected the id of a component, such as `cache`",
            )),
        }
        let store = plan.object::<dyn CacheStore>(&config);
        let (cache, expiry) = (
            Cache::of(plan, store),
            Expiry::seconds(seconds.unwrap_or(60)),
        );
        let expiry = tables
            .iter()
            .fold(expiry, |expiry, table| expiry.table(table));
        cache.map(move |cache| Self(Some((cache, expiry.clone()))))
    }

    /// `key` names the source and what is asked of it.
    pub(super) async fn get<
        T: Serialize + DeserializeOwned + Send + Sync + 'static,
        F: Future<Output = Result<T>>,
    >(
        &self,
        key: &[&str],
        find: impl FnOnce() -> F,
    ) -> Result<Arc<T>> {
        let Some((cache, expiry)) = &self.0 else {
            return find().await.map(Arc::new);
        };
        let key = key_of("yiron:slug", key.iter().copied());
        match cache
            .lookup_shared(&key, expiry, |bytes| serde_json::from_slice(&bytes).ok())
            .await
        {
            Lookup::Hit(found) => Ok(found),
            Lookup::Miss(vacancy) => Box::pin(vacancy.fill_with(on_primary(find()).await?))
                .await
                .map(Arc::new),
        }
    }
}
