//! The `db` component.

use std::fmt;
use std::num::NonZeroU32;
use std::sync::Arc;
use std::time::Duration;
use yiron_core::__private::BoxFuture;
use yiron_core::cache::Cache;

use async_trait::async_trait;
use sea_orm::{
    ConnectionTrait, DatabaseConnection, DbBackend, DbErr, ExecResult, QueryResult, Statement,
};
use yiron_core::__private::{Opaque, Registration, inventory, millis_since};
use yiron_core::Result;
use yiron_core::check::Mistake;
use yiron_core::class::{Class, Component};
use yiron_core::di::{Dependency, Inject, Plan, Recipe, Services};
use yiron_core::events::Events;

use super::counts::Counts;
use super::direct::Row;
use super::gate::{Gate, Turn};
use super::lock::LocalLocks;
use super::pool::Pool;
use super::replicas::Replicas;
use super::transaction::Open;
use crate::behaviors::reserved::ReservedSlugs;
use crate::record::ActiveRecord;

/// The primary is there to fall back on, so a replica is given up on sooner.
const REPLICA_TIMEOUT: Duration = Duration::from_secs(2);

/// A database, or a transaction in one. Clones are cheap, and the first query connects.
///
/// It is a SeaORM connection too, so any SeaORM query runs on it.
#[derive(Clone)]
pub struct Db {
    pub(super) shared: Arc<Opaque<Shared>>,
    pub(super) transaction: Option<Arc<Opaque<Open>>>,
    pub(super) skips_replicas: bool,
}

pub(super) struct Shared {
    pub(super) pool: Pool,
    replicas: Replicas,
    counts: Counts,
    /// SQLite has one writer at a time. The others wait here, where they hold no connection.
    writers: Gate,
    pub(super) local_locks: LocalLocks,
    /// The caches that hear of writes.
    pub(super) caches: tokio::sync::OnceCell<Vec<(String, Cache)>>,
    /// The id of the cache for queries.
    pub(super) query_cache: String,
    reserved: Arc<ReservedSlugs>,
    pub(super) services: Services,
}

impl Component for Db {
    fn plan(plan: &mut Plan) -> Recipe<Self> {
        let size: Option<NonZeroU32> = plan.optional("pool_size", || None);
        let [timeout, retry_interval] =
            [("timeout", 10), ("replica_retry_interval", 60)].map(|(key, default)| {
                Duration::from_secs(plan.optional::<u32>(key, || default).into())
            });
        let at = plan.origin_of("url");
        let pool = plan
            .required("url")
            .and_then(|url| Pool::plan(plan, url, &at, size, timeout));
        let mut replicas = Vec::new();
        for entry in plan.list("replicas") {
            let (at, timeout) = (entry.origin(), timeout.min(REPLICA_TIMEOUT));
            let replica = plan
                .read(&entry)
                .and_then(|url| Pool::plan(plan, url, at, size, timeout));
            if replica
                .as_ref()
                .zip(pool.as_ref())
                .is_some_and(|(a, b)| a.backend != b.backend)
            {
                plan.report(Mistake::new(
                    at,
                    "a replica must be the same kind of database as `url`",
                ));
            }
            replicas.extend(replica);
        }
        let query_cache: Option<String> = plan.optional("query_cache", || None);
        if let Some(id) = &query_cache {
            Cache::expect(plan, id, &plan.origin_of("query_cache"));
        }
        let query_cache = query_cache.unwrap_or_else(|| "cache".to_owned());
        let services = plan.dependency::<Services>(None, None);
        let parts = (
            Recipe::from(pool),
            replicas,
            services,
            query_cache,
            plan.shared(),
        );
        Recipe::new(
            parts,
            move |(pool, replicas, services, query_cache, reserved), scope| async move {
                let shared = Shared {
                    pool: pool.make(&scope).await?,
                    replicas: Replicas::new(replicas, retry_interval),
                    counts: Counts::default(),
                    writers: Gate::default(),
                    local_locks: LocalLocks::default(),
                    services: services.make(&scope).await?,
                    caches: Default::default(),
                    query_cache,
                    reserved,
                };
                Ok(Self {
                    shared: Arc::new(Opaque::new(shared)),
                    transaction: None,
                    skips_replicas: false,
                })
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
    /// The same database without its replicas, for a read that must see what was just written.
    #[must_use]
    pub fn primary(&self) -> Self {
        Self {
            skips_replicas: true,
            ..self.clone()
        }
    }

    /// SeaORM's own pool of connections to the primary, outside any transaction.
    pub async fn connection(&self) -> Result<&DatabaseConnection> {
        Ok(self.shared.pool.connection().await?)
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
        match pool.backend {
            DbBackend::Sqlite => writers.enter(pool.timeout).await.map(Some),
            _ => Ok(None),
        }
    }

    /// The rows of a statement that only reads and locks nothing, outside a transaction.
    async fn plain_read(&self, statement: &Statement) -> Option<Result<Vec<QueryResult>, DbErr>> {
        let Self {
            shared,
            transaction,
            skips_replicas,
        } = self;
        if transaction.is_some() || !is_select(&statement.sql) {
            return None;
        }
        if !shared.replicas.is_empty() && !*skips_replicas {
            let sql = statement.sql.to_ascii_uppercase();
            let locks = [
                "FOR UPDATE",
                "FOR NO KEY",
                "FOR SHARE",
                "FOR KEY",
                "IN SHARE MODE",
            ];
            if !locks.iter().any(|lock| sql.contains(lock))
                && let Some(rows) = Box::pin(shared.replicas.query(statement)).await
            {
                return Some(rows);
            }
        }
        // A SELECT written by hand may call a function that writes, and must then not be tried twice.
        let is_built = ["SELECT \"", "SELECT `", "SELECT * FROM (SELECT \""]
            .iter()
            .any(|start| statement.sql.starts_with(start));
        Some(is_built.then(|| shared.pool.select(statement))?.await)
    }

    /// The result of a `SELECT COUNT(*)`.
    pub(crate) fn count(&self, statement: Statement) -> BoxFuture<'_, Result<i64, DbErr>> {
        Box::pin(async move {
            let first =
                |rows: Vec<QueryResult>| rows.first().map_or(Ok(0), |row| row.try_get_by_index(0));
            let Shared {
                pool,
                replicas,
                counts,
                ..
            } = &**self.shared;
            if self.transaction.is_some() || (!replicas.is_empty() && !self.skips_replicas) {
                return first(self.query_all_raw(statement).await?);
            }
            let shared = counts.share(statement, |lead| async move {
                let _trace = Trace::of(&lead.statement);
                first(
                    pool.select_noting(&lead.statement, &|| lead.close())
                        .await?,
                )
            });
            shared.await
        })
    }

    /// What `read` makes of each row, if this is an SQLite file and the statement is quick.
    pub(crate) async fn directly<T>(
        &self,
        statement: &Statement,
        read: impl Fn(&Row) -> Option<T>,
    ) -> Option<Vec<T>> {
        let direct = self
            .shared
            .pool
            .direct()
            .filter(|_| self.transaction.is_none() && self.shared.replicas.is_empty())?;
        let trace = Trace::of(statement);
        let rows = direct.select(statement, read).await;
        // Where this has given up, the pool logs the statement.
        trace
            .filter(|_| rows.is_none())
            .into_iter()
            .for_each(|mut trace| trace.0.clear());
        rows
    }

    /// The rows of a SELECT whose first `N` columns are text.
    #[doc(hidden)]
    pub async fn texts<const N: usize>(
        &self,
        statement: Statement,
    ) -> Result<Vec<[Option<String>; N]>> {
        let read = |row: &Row| {
            Vec::try_into((0..N).map(|at| row.get(at).ok()).collect::<Option<_>>()?).ok()
        };
        if let Some(rows) = self.directly(&statement, read).await {
            return Ok(rows);
        }
        let read = |row: &QueryResult| {
            let mut texts = [const { None }; N];
            texts
                .iter_mut()
                .enumerate()
                .try_for_each(|(at, text)| row.try_get_by_index(at).map(|it| *text = it))?;
            Ok(texts)
        };
        self.query_all_raw(statement)
            .await?
            .iter()
            .map(read)
            .collect()
    }
}

fn is_select(sql: &str) -> bool {
    sql.trim_start()
        .get(..6)
        .is_some_and(|word| word.eq_ignore_ascii_case("select"))
}

/// Calls a method of the transaction if there is one, and else of the pool.
macro_rules! forward {
    ($db:ident.$method:ident($argument:ident), $sql:expr) => {
        match &$db.transaction {
            Some(open) => open.get().await?.$method($argument).await,
            None => {
                let _turn = if is_select($sql) {
                    None
                } else {
                    $db.turn_to_write().await?
                };
                let pool = &$db.shared.pool;
                pool.guard(pool.connection().await?.$method($argument))
                    .await
            }
        }
    };
}

#[async_trait]
impl ConnectionTrait for Db {
    fn get_database_backend(&self) -> DbBackend {
        self.shared.pool.backend
    }

    async fn execute_raw(&self, statement: Statement) -> Result<ExecResult, DbErr> {
        let _trace = Trace::of(&statement);
        forward!(self.execute_raw(statement), &statement.sql)
    }

    async fn execute_unprepared(&self, sql: &str) -> Result<ExecResult, DbErr> {
        forward!(self.execute_unprepared(sql), sql)
    }

    async fn query_one_raw(&self, statement: Statement) -> Result<Option<QueryResult>, DbErr> {
        let _trace = Trace::of(&statement);
        // The primary's own way stops at the first row.
        if !self.shared.replicas.is_empty()
            && let Some(rows) = self.plain_read(&statement).await
        {
            return Ok(rows?.into_iter().next());
        }
        forward!(self.query_one_raw(statement), &statement.sql)
    }

    async fn query_all_raw(&self, statement: Statement) -> Result<Vec<QueryResult>, DbErr> {
        let _trace = Trace::of(&statement);
        match self.plain_read(&statement).await {
            Some(rows) => rows,
            None => forward!(self.query_all_raw(statement), &statement.sql),
        }
    }
}

/// Logs a statement once it has run, without the bound values, which may be secret.
pub(super) struct Trace(String, std::time::Instant);

impl Trace {
    pub(super) fn of(statement: &Statement) -> Option<Self> {
        tracing::enabled!(target: "yiron::db", tracing::Level::DEBUG)
            .then(|| Self(statement.sql.clone(), std::time::Instant::now()))
    }
}

impl Drop for Trace {
    fn drop(&mut self) {
        if !self.0.is_empty() {
            tracing::debug!(target: "yiron::db", elapsed_ms = %millis_since(self.1), "{}", self.0);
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
        write!(f, "Db({:?})", self.shared.pool.backend)
    }
}
