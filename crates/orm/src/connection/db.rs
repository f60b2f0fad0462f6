//! The `db` component.

use std::fmt;
use std::num::NonZeroU32;
use std::sync::Arc;
use std::time::Duration;

use sea_orm::{DatabaseConnection, DbBackend, DbErr};
use tokio::sync::OnceCell;
use yiron_core::__private::{Opaque, Registration, Tasks, inventory};
use yiron_core::Result;
use yiron_core::cache::Cache;
use yiron_core::check::{Mistake, Origin};
use yiron_core::class::{Class, Component};
use yiron_core::di::{Dependency, Inject, Plan, Recipe, Services};
use yiron_core::events::Events;
use yiron_core::replication::ReplicaLag;

use super::gate::{Gate, Turn};
use super::lock::LocalLocks;
use super::pool::Pool;
use super::pooler::Pooler;
use super::replicas::{REPLICA_TIMEOUT, Replicas};
use super::server::{Address, Server};
use super::transaction::{Level, TransactionOptions};
use crate::behaviors::reserved::ReservedSlugs;
use crate::fast_paths::inline_reads::InlineReads;
use crate::fast_paths::shared_counts::SharedCounts;
use crate::record::ActiveRecord;

/// A database, or a transaction in one. Clones are cheap, and the first query connects.
///
/// It is a SeaORM connection too, so any SeaORM query runs on it.
#[derive(Clone)]
pub struct Db {
    pub(super) shared: Arc<Opaque<Shared>>,
    pub(super) transaction: Option<Arc<Opaque<Level>>>,
    pub(super) routing: Routing,
    /// The tables that its statements write to.
    pub(super) changes: Option<Arc<[String]>>,
}

/// Where the reads of a [`Db`] go.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Routing {
    Replicas,
    Primary,
    /// To the primary. Its writes are never read from a replica, so they keep no visitor away from one.
    Store,
}

pub(super) struct Shared {
    pub(super) pool: Arc<Pool>,
    /// The server for work that needs a session of its own: the one at `direct_url`, or else the pool's.
    pub(super) direct: Arc<Server>,
    pub(super) replicas: Replicas,
    pub(super) has_fast_paths: bool,
    pub(super) inline_reads: Option<InlineReads>,
    pub(super) counts: SharedCounts,
    pub(super) transaction_options: TransactionOptions,
    /// SQLite has one writer at a time. The others wait here, where they hold no connection.
    writers: Gate,
    pub(super) local_locks: LocalLocks,
    /// The name of the MySQL database, which is part of the names of its locks.
    pub(super) mysql_database: OnceCell<String>,
    pub(super) sea_orm_pool: OnceCell<DatabaseConnection>,
    /// The caches that hear of writes.
    pub(super) caches: OnceCell<Vec<(String, Cache)>>,
    /// The id of the cache for queries.
    pub(super) query_cache: String,
    reserved: Arc<ReservedSlugs>,
    pub(super) services: Services,
}

/// The config of a [`Db`].
#[derive(Clone)]
struct Settings {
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

impl Settings {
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
        let settings = Recipe::from(Settings::plan(plan));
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

inventory::submit!(Registration(Class::of::<Db>));

impl Inject for Db {
    fn inject(plan: &mut Plan, dependency: &Dependency) -> Recipe<Self> {
        yiron_core::__private::handle(plan, dependency)
    }

    fn is_configured(plan: &mut Plan, dependency: &Dependency) -> bool {
        Arc::<Self>::is_configured(plan, dependency)
    }
}

impl Db {
    pub(super) fn new(shared: Arc<Opaque<Shared>>) -> Self {
        Self {
            shared,
            transaction: None,
            routing: Routing::Replicas,
            changes: None,
        }
    }

    /// The same database without its replicas, for a read that must see what others have just written.
    #[must_use]
    pub fn primary(&self) -> Self {
        let mut db = self.clone();
        if db.routing == Routing::Replicas {
            db.routing = Routing::Primary;
        }
        db
    }

    /// The primary, for sessions and cache entries.
    pub(crate) fn for_store(&self) -> Self {
        Self {
            routing: Routing::Store,
            ..self.clone()
        }
    }

    /// The primary, outside the transaction if this is one.
    pub(crate) fn outside(&self) -> Self {
        Self::new(self.shared.clone()).primary()
    }

    #[cfg(feature = "postgres")]
    pub(crate) fn has_fast_paths(&self) -> bool {
        self.shared.has_fast_paths
    }

    pub(super) fn backend(&self) -> DbBackend {
        self.shared.pool.server.backend()
    }

    /// The handlers and behaviours of the record class `R` in this application.
    pub fn events<R: ActiveRecord>(&self) -> Result<Events> {
        self.shared.services.events::<R>()
    }

    #[doc(hidden)]
    pub fn reserved_slugs(&self) -> &ReservedSlugs {
        &self.shared.reserved
    }

    pub(crate) fn is_same_database(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.shared, &other.shared)
    }

    pub(super) async fn turn_to_write(&self) -> Result<Option<Turn>, DbErr> {
        let Shared { pool, writers, .. } = &**self.shared;
        match self.backend() {
            DbBackend::Sqlite => writers.enter(pool.server.timeout).await.map(Some),
            _ => Ok(None),
        }
    }
}

/// Validation with a database looks rows up in it, inside its transaction if it is one.
impl From<&Db> for Services {
    fn from(db: &Db) -> Self {
        db.shared.services.clone().with_connection(db.primary())
    }
}

impl fmt::Debug for Db {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Db({:?})", self.backend())
    }
}
