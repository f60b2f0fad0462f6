//! What a connection has to do with caches: it keeps results in one, and tells all of its writes.

use sea_orm::Statement;
use yiron_core::Result;
use yiron_core::cache::Cache;
use yiron_core::security::hash_token;

use super::Db;

impl Db {
    /// Makes what is cached from `table` stale, once the transaction has been committed if this is one.
    /// Records and queries call it; call it yourself after SQL that writes.
    pub async fn changed(&self, table: &str) {
        match &self.transaction {
            Some(open) => drop(open.held.lock().changed.insert(table.to_owned())),
            None => self.notify(table).await,
        }
    }

    pub(super) async fn notify(&self, table: &str) {
        let find = || async { Cache::all(&self.shared.services.app()?).await };
        match Box::pin(self.shared.caches.get_or_try_init(find)).await {
            Ok(caches) => {
                for (_, cache) in caches {
                    cache.invalidate(&format!("table:{table}")).await;
                }
            }
            Err(error) => tracing::warn!(target: "yiron::cache", "{error}"),
        }
    }

    /// What tells this database from others. It may hold a password, so it is for hashing only.
    pub(crate) fn url(&self) -> &str {
        &self.shared.pool.url
    }

    /// The cache and key for a result. A transaction has none: it sees rows that others must not.
    pub(crate) async fn place_for(
        &self,
        statement: &Statement,
        kind: &str,
    ) -> Result<Option<(Cache, String)>> {
        if self.transaction.is_some() {
            return Ok(None);
        }
        let shared = &self.shared;
        let cache = Cache::named(&shared.services, &shared.query_cache)
            .await
            .map_err(|error| error.context("caching a query"))?;
        let key = hash_token(&format!(
            "{:?}",
            (self.url(), kind, &statement.sql, &statement.values)
        ));
        Ok(Some((cache, format!("yiron:query:{key}"))))
    }
}
