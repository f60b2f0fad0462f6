//! The pool behind a [`Db`](super::Db), opened by the first query.
//!
//! What calls the drivers returns a boxed future. The body of an `async fn` is compiled again in each
//! crate that awaits it, and the drivers' are large.

use std::num::NonZeroU32;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use sea_orm::sqlx::sqlite::{SqliteConnectOptions, SqliteJournalMode};
use sea_orm::{
    ConnectOptions, ConnectionTrait, Database, DatabaseConnection, DbBackend, DbErr, QueryResult,
    RuntimeErr, Statement,
};
use tokio::sync::OnceCell;
use yiron_core::__private::BoxFuture;
use yiron_core::check::{Mistake, Origin};
use yiron_core::di::Plan;

use super::direct::Direct;
use super::outage::{Watch, is_outage};
#[cfg(any(feature = "mysql", feature = "postgres"))]
use super::relay::Relay;

/// The way that reads outside a transaction go.
enum Reads {
    Pool,
    Direct(Direct),
    #[cfg(feature = "mysql")]
    MySql(Relay<sea_orm::sqlx::MySql>),
    #[cfg(feature = "postgres")]
    Postgres(Relay<sea_orm::sqlx::Postgres>),
}

#[derive(Clone)]
pub(super) struct Pool {
    pub(super) backend: DbBackend,
    pub(super) url: String,
    /// The file of an SQLite database that is not in memory.
    pub(super) file: Option<PathBuf>,
    size: u32,
    pub(super) timeout: Duration,
    connection: OnceCell<(DatabaseConnection, Arc<Reads>)>,
    watch: Arc<Watch>,
}

impl Pool {
    /// `at` is where the URL was written.
    pub(super) fn plan(
        plan: &mut Plan,
        url: String,
        at: &Origin,
        size: Option<NonZeroU32>,
        timeout: Duration,
    ) -> Option<Self> {
        // The messages leave the URL out: it may hold a password.
        let (scheme, rest) = url.split_once(':').unwrap_or_default();
        let (backend, feature) = match scheme {
            "sqlite" => (DbBackend::Sqlite, None),
            "postgres" | "postgresql" => (
                DbBackend::Postgres,
                (!cfg!(feature = "postgres")).then_some("postgres"),
            ),
            "mysql" | "mariadb" => (
                DbBackend::MySql,
                (!cfg!(feature = "mysql")).then_some("mysql"),
            ),
            _ => {
                let mistake = Mistake::new(
                    at,
                    "expected a URL that starts with `sqlite:`, `postgres:` or `mysql:`",
                );
                plan.report(mistake.suggest(scheme, ["sqlite", "postgres", "mysql"]));
                return None;
            }
        };
        if let Some(feature) = feature {
            plan.report(Mistake::new(
                at,
                format!("this database needs the cargo feature `{feature}` of `yiron`"),
            ));
        }
        let mut pool = Self {
            backend,
            url: url.clone(),
            file: None,
            size: size.map_or(10, u32::from),
            timeout,
            connection: OnceCell::new(),
            watch: Arc::default(),
        };
        if backend == DbBackend::MySql {
            pool.url = format!("mysql:{rest}");
        } else if backend == DbBackend::Sqlite {
            let options = url
                .parse::<SqliteConnectOptions>()
                .map_err(|error| plan.report(Mistake::new(at, error.to_string())))
                .ok()?;
            if rest.contains(":memory:") || rest.contains("mode=memory") {
                // Connections to one database in memory lock each other's tables without waiting.
                pool.size = 1;
            } else {
                let path = plan
                    .aliases()
                    .get(&options.get_filename().to_string_lossy());
                let path = path.map_err(|error| plan.report(error.at(at))).ok()?;
                pool.file =
                    Some(PathBuf::from(plan.aliases().get("@app").unwrap_or_default()).join(path));
                pool.size = size.map_or(4, u32::from);
            }
        }
        Some(pool)
    }

    async fn open(&self) -> Result<&(DatabaseConnection, Arc<Reads>), DbErr> {
        if let Some(open) = self.connection.get() {
            return Ok(open);
        }
        self.first_open().await
    }

    fn first_open(&self) -> BoxFuture<'_, Result<&(DatabaseConnection, Arc<Reads>), DbErr>> {
        let open = move || async move {
            let connection = self.connect().await?;
            let reads = match (self.backend, &self.file) {
                // Options in the URL may change what a connection sees.
                (_, Some(file))
                    if self
                        .url
                        .split_once('?')
                        .is_none_or(|it| it.1.starts_with("mode=rw") && !it.1.contains('&')) =>
                {
                    Reads::Direct(Direct::new(file.clone()))
                }
                #[cfg(feature = "mysql")]
                (DbBackend::MySql, _) => {
                    Reads::MySql(Relay::new(connection.get_mysql_connection_pool()))
                }
                #[cfg(feature = "postgres")]
                (DbBackend::Postgres, _) => {
                    Reads::Postgres(Relay::new(connection.get_postgres_connection_pool()))
                }
                _ => Reads::Pool,
            };
            Ok((connection, Arc::new(reads)))
        };
        Box::pin(self.guard(self.connection.get_or_try_init(open)))
    }

    pub(super) async fn connection(&self) -> Result<&DatabaseConnection, DbErr> {
        Ok(&self.open().await?.0)
    }

    /// Does `work`, unless the server turns out to be away.
    ///
    /// The driver's futures nest deeply. Unboxed, they would use up the `recursion_limit` of the user's crate.
    pub(super) fn guard<T>(
        &self,
        work: impl Future<Output = Result<T, DbErr>>,
    ) -> impl Future<Output = Result<T, DbErr>> {
        self.watch.guard(&self.url, Box::pin(work))
    }

    /// The direct way to an SQLite file, once the pool has made it.
    pub(super) fn direct(&self) -> Option<&Direct> {
        match &*self.connection.get()?.1 {
            Reads::Direct(direct) => Some(direct),
            _ => None,
        }
    }

    /// The rows of a SELECT. It is tried again on a connection that turns out to be dead.
    pub(super) fn select<'a>(
        &'a self,
        statement: &'a Statement,
    ) -> BoxFuture<'a, Result<Vec<QueryResult>, DbErr>> {
        self.select_noting(statement, &|| ())
    }

    /// The same, calling `on_send` before each attempt and after any wait for a server's connection.
    pub(super) fn select_noting<'a>(
        &'a self,
        statement: &'a Statement,
        on_send: &'a (dyn Fn() + Sync),
    ) -> BoxFuture<'a, Result<Vec<QueryResult>, DbErr>> {
        Box::pin(async move {
            let ((connection, reads), start) = (self.open().await?, std::time::Instant::now());
            let attempts = async {
                let mut left = self.size;
                loop {
                    let result = match &**reads {
                        #[cfg(feature = "mysql")]
                        Reads::MySql(relay) => relay.select(statement, on_send).await,
                        #[cfg(feature = "postgres")]
                        Reads::Postgres(relay) => relay.select(statement, on_send).await,
                        _ => {
                            on_send();
                            connection.query_all_raw(statement.clone()).await
                        }
                    };
                    match result {
                        Err(error)
                            if is_outage(&error)
                                && left > 0
                                && start.elapsed() < self.timeout / 2 =>
                        {
                            left -= 1
                        }
                        result => return result,
                    }
                }
            };
            self.guard(attempts).await
        })
    }

    /// One connection outside the pool, which stays open until it is closed or dropped.
    pub(super) fn dedicated(&self) -> BoxFuture<'_, Result<DatabaseConnection, DbErr>> {
        Box::pin(async move {
            let mut options = ConnectOptions::new(&self.url);
            options
                .max_connections(1)
                .idle_timeout(None)
                .max_lifetime(None);
            options.acquire_timeout(self.timeout).sqlx_logging(false);
            self.guard(Database::connect(options)).await
        })
    }

    fn connect(&self) -> BoxFuture<'_, Result<DatabaseConnection, DbErr>> {
        Box::pin(async move {
            let mut options = ConnectOptions::new(&self.url);
            options
                .max_connections(self.size)
                .acquire_timeout(self.timeout)
                .sqlx_logging(false)
                .test_before_acquire(false);
            if self.backend == DbBackend::Sqlite {
                // A database in memory lives only as long as its connection.
                options.idle_timeout(None).max_lifetime(None);
            } else {
                // A ping on every checkout costs a round trip; only one that sat idle may be dead.
                options.test_before_acquire_if_idle_for(Duration::from_secs(5));
            }
            if let Some(file) = self.file.clone() {
                if let Some(folder) = file.parent() {
                    let failed = |error| {
                        DbErr::Conn(RuntimeErr::Internal(format!(
                            "cannot create {}: {error}",
                            folder.display()
                        )))
                    };
                    std::fs::create_dir_all(folder).map_err(failed)?;
                }
                let (timeout, is_writable) = (self.timeout, !self.url.contains("mode=ro"));
                options.map_sqlx_sqlite_opts(move |sqlite| {
                    let sqlite = sqlite.filename(&file).busy_timeout(timeout);
                    if is_writable {
                        sqlite
                            .create_if_missing(true)
                            .journal_mode(SqliteJournalMode::Wal)
                    } else {
                        sqlite
                    }
                });
            }
            Database::connect(options).await
        })
    }
}
