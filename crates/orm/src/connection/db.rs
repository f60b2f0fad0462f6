//! The `db` component.

use std::fmt;
use std::sync::Arc;

use sea_orm::{DatabaseConnection, DbBackend, DbErr};
use tokio::sync::OnceCell;
use yiron_core::__private::{Opaque, Registration, inventory};
use yiron_core::Result;
use yiron_core::cache::Cache;
use yiron_core::class::Class;
use yiron_core::di::{Dependency, Inject, Plan, Recipe, Services};
use yiron_core::events::Events;

use super::gate::{Gate, Turn};
use super::lock::LocalLocks;
use super::pool::Pool;
use super::replicas::Replicas;
use super::server::Server;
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
    pub(super) writers: Gate,
    pub(super) local_locks: LocalLocks,
    /// The name of the MySQL database, which is part of the names of its locks.
    pub(super) mysql_database: OnceCell<String>,
    pub(super) sea_orm_pool: OnceCell<DatabaseConnection>,
    /// The caches that hear of writes.
    pub(super) caches: OnceCell<Vec<(String, Cache)>>,
    /// The id of the cache for queries.
    pub(super) query_cache: String,
    pub(super) reserved: Arc<ReservedSlugs>,
    pub(super) services: Services,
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
