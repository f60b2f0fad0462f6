//! What a connection has to do with caches: it keeps results in one, and tells all of its writes.

use std::sync::Arc;

use sea_orm::Statement;
use tokio::task::JoinHandle;
use yiron_core::Result;
use yiron_core::cache::Cache;
use yiron_core::security::hash_token;

use super::Db;

impl Db {
    /// Makes what is cached from `table` stale, once the transaction has been committed if this is one.
    ///
    /// Records and queries do this by themselves. For SQL of your own prefer
    /// [`changing`](Self::changing), since a request can be dropped between a write and this call.
    pub async fn changed(&self, table: &str) {
        let tables = [table.to_owned()];
        if !self
            .transaction
            .as_ref()
            .is_some_and(|it| it.note_changes(&tables))
        {
            let db = self.clone();
            let invalidate = async move { db.invalidate(&tables, None).await };
            self.shared.pool.tasks.finish(invalidate).await;
        }
    }

    /// The same database for statements that write to `table`. What is cached from that table goes
    /// stale with each of them, even if the caller is dropped midway.
    ///
    /// ```
    /// # use yiron_orm::{Db, query::Sql};
    /// # async fn example(db: &Db) -> yiron_core::Result<()> {
    /// let archive = Sql::new("UPDATE post SET status = 'archived' WHERE views = 0");
    /// archive.execute(&db.changing("post")).await?;
    /// # Ok(())
    /// # }
    /// ```
    #[must_use]
    pub fn changing(&self, table: &str) -> Self {
        let earlier = self
            .changes
            .iter()
            .flat_map(|tables| tables.iter().cloned());
        Self {
            changes: Some(earlier.chain([table.to_owned()]).collect()),
            ..self.clone()
        }
    }

    /// Makes what is cached from `tables` stale. The write may still land until `pursuit` has ended
    /// its session, so they go stale once more then.
    pub(super) async fn invalidate(&self, tables: &[String], pursuit: Option<JoinHandle<()>>) {
        if tables.is_empty() {
            return;
        }
        self.invalidate_now(tables).await;
        if let Some(pursuit) = pursuit {
            let shared = Arc::downgrade(&self.shared);
            let tables = tables.to_vec();
            tokio::spawn(async move {
                pursuit.await.ok();
                if let Some(shared) = shared.upgrade() {
                    Self::new(shared).invalidate_now(&tables).await;
                }
            });
        }
    }

    async fn invalidate_now(&self, tables: &[String]) {
        let find = || async { Cache::all(&self.shared.services.app()?).await };
        match Box::pin(self.shared.caches.get_or_try_init(find)).await {
            Ok(caches) => {
                for (_, cache) in caches {
                    for table in tables {
                        cache.invalidate(&format!("table:{table}")).await;
                    }
                }
            }
            Err(error) => tracing::warn!(target: "yiron::cache", "{error}"),
        }
    }

    /// What tells this database from others. It may hold a password, so it is for hashing only.
    pub(crate) fn url(&self) -> &str {
        &self.shared.pool.server.address.url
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
