//! Reads the config of a `db` component, and builds it.

use std::num::NonZeroU32;
use std::sync::Arc;
use std::time::Duration;

use sea_orm::DbBackend;
use tokio::sync::OnceCell;
use yiron_core::__private::{Opaque, Tasks};
use yiron_core::cache::Cache;
use yiron_core::check::{Mistake, Origin};
use yiron_core::class::Component;
use yiron_core::di::{Plan, Recipe, Services};
use yiron_core::replication::ReplicaLag;

use super::db::{Db, Shared};
use super::gate::Gate;
use super::lock::LocalLocks;
use super::pool::Pool;
use super::pooler::Pooler;
use super::replicas::{REPLICA_TIMEOUT, Replicas};
use super::server::{Address, Server};
use super::transaction::TransactionOptions;
use crate::behaviors::reserved::ReservedSlugs;
use crate::fast_paths::inline_reads::InlineReads;
use crate::fast_paths::shared_counts::SharedCounts;

/// The config of a [`Db`].
#[derive(Clone)]
struct DbSettings {
    address: Address,
    pool_size: Option<NonZeroU32>,
    timeout: Duration,
    pooler: Option<Pooler>,
    direct: Option<Address>,
    replicas: Vec<Address>,
    replica_retry_interval: Duration,
    max_replica_lag: Duration,
    fast_paths: bool,
    transaction: TransactionOptions,
    query_cache: String,
}

impl DbSettings {
    fn plan(plan: &mut Plan) -> Option<Self> {
        let pool_size = plan.optional("pool_size", || None);
        let timeout: u32 = plan.optional("timeout", || 10);
        let replica_retry_interval: u32 = plan.optional("replica_retry_interval", || 60);
        let max_replica_lag: u32 = plan.optional("max_replica_lag", || 5);
        let at = plan.origin_of("url");
        let address = plan
            .required("url")
            .and_then(|url| Address::plan(plan, url, &at));
        let backend = address.as_ref().map(|it| it.backend);
        let sibling = |plan: &mut Plan, url, at: &Origin, what: &str| {
            let other = Address::plan(plan, url, at)?;
            if backend.is_some_and(|backend| backend != other.backend) {
                let message = format!("{what} must be the same kind of database as `url`");
                plan.report(Mistake::new(at, message));
            }
            Some(other)
        };
        let mut replicas = Vec::new();
        for entry in plan.list("replicas") {
            let url = plan.read(&entry);
            replicas.extend(url.and_then(|url| sibling(plan, url, entry.origin(), "a replica")));
        }
        if !replicas.is_empty() {
            plan.shared::<ReplicaLag>().allow(max_replica_lag);
        }
        let pooler: Option<Pooler> = plan.optional("pooler", || None);
        if pooler.is_some() && backend.is_some_and(|it| it != DbBackend::Postgres) {
            let at = plan.origin_of("pooler");
            plan.report(Mistake::new(&at, "`pooler` is for PostgreSQL alone"));
        }
        let at = plan.origin_of("direct_url");
        let direct: Option<String> = plan.optional("direct_url", || None);
        if direct.is_some() && pooler.is_none() {
            plan.report(Mistake::new(
                &at,
                "there is no `pooler` for it to lead past",
            ));
        }
        let direct = direct.and_then(|url| sibling(plan, url, &at, "`direct_url`"));
        let fast_paths = plan.optional("fast_paths", || true);
        let transaction = plan.optional("transaction", TransactionOptions::default);
        let query_cache: Option<String> = plan.optional("query_cache", || None);
        if let Some(id) = &query_cache {
            Cache::expect(plan, id, &plan.origin_of("query_cache"));
        }
        let seconds = |count: u32| Duration::from_secs(count.into());
        Some(Self {
            address: address?,
            pool_size,
            timeout: seconds(timeout),
            pooler,
            direct,
            replicas,
            replica_retry_interval: seconds(replica_retry_interval),
            max_replica_lag: seconds(max_replica_lag),
            fast_paths,
            transaction,
            query_cache: query_cache.unwrap_or_else(|| "cache".to_owned()),
        })
    }

    fn pool(&self, address: &Address, is_primary: bool, tasks: &Tasks) -> Arc<Pool> {
        let timeout = if is_primary {
            self.timeout
        } else {
            self.timeout.min(REPLICA_TIMEOUT)
        };
        let usual = if address.file.is_some() { 4 } else { 10 };
        let size = match address.is_in_memory() {
            // Connections to one database in memory lock each other's tables.
            true => 1,
            false => self.pool_size.map_or(usual, u32::from),
        };
        let server = Server::new(address.clone(), timeout, self.pooler);
        Pool::new(server, size, is_primary, self.fast_paths, tasks.clone())
    }

    fn build(self, services: Services, reserved: Arc<ReservedSlugs>, tasks: &Tasks) -> Shared {
        let pool = self.pool(&self.address, true, tasks);
        let replicas = (self.replicas.iter()).map(|it| self.pool(it, false, tasks));
        let replicas = Replicas::new(
            &pool,
            replicas,
            self.replica_retry_interval,
            self.max_replica_lag,
        );
        let direct =
            (self.direct).map(|address| Arc::new(Server::new(address, self.timeout, None)));
        let inline_reads = (self.address.file)
            .filter(|_| self.fast_paths && replicas.is_empty())
            .and_then(|file| InlineReads::new(file, &self.address.url));
        Shared {
            direct: direct.unwrap_or_else(|| pool.server.clone()),
            pool,
            replicas,
            has_fast_paths: self.fast_paths,
            inline_reads,
            counts: SharedCounts::default(),
            transaction_options: self.transaction,
            writers: Gate::default(),
            local_locks: LocalLocks::default(),
            mysql_database: OnceCell::new(),
            sea_orm_pool: OnceCell::new(),
            caches: OnceCell::new(),
            query_cache: self.query_cache,
            reserved,
            services,
        }
    }
}

impl Component for Db {
    fn plan(plan: &mut Plan) -> Recipe<Self> {
        let settings = Recipe::from(DbSettings::plan(plan));
        let services = plan.dependency::<Services>(None, None);
        let parts = (settings, services, plan.shared(), plan.shared::<Tasks>());
        Recipe::new(
            parts,
            |(settings, services, reserved, tasks), scope| async move {
                let services = services.make(&scope).await?;
                let shared = settings
                    .make(&scope)
                    .await?
                    .build(services, reserved, &tasks);
                Ok(Self::new(Arc::new(Opaque::new(shared))))
            },
        )
    }
}
