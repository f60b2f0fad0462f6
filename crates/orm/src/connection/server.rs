//! Where a database is, and how to connect to it.

use std::path::PathBuf;
use std::time::Duration;

use sea_orm::sqlx::sqlite::{SqliteConnectOptions, SqliteJournalMode};
use sea_orm::sqlx::{self, ConnectOptions};
use sea_orm::{DbBackend, DbErr};
use tokio::sync::OnceCell;
use yiron_core::check::{Mistake, Origin};
use yiron_core::di::Plan;

use super::driver::{Driver, Options};
use super::failure::{cannot_connect, io_error};
use super::pooler::Pooler;

/// A database as config describes it.
#[derive(Clone)]
pub(super) struct Address {
    pub(super) backend: DbBackend,
    pub(super) url: String,
    /// The file of an SQLite database that is not in memory.
    pub(super) file: Option<PathBuf>,
}

impl Address {
    /// `at` is where the URL was written.
    pub(super) fn plan(plan: &mut Plan, url: String, at: &Origin) -> Option<Self> {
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
        let mut file = None;
        if backend == DbBackend::Sqlite {
            let options = url
                .parse::<SqliteConnectOptions>()
                .map_err(|error| plan.report(Mistake::new(at, error.to_string())))
                .ok()?;
            if !rest.contains(":memory:") && !rest.contains("mode=memory") {
                let path = plan
                    .aliases()
                    .get(&options.get_filename().to_string_lossy());
                let path = path.map_err(|error| plan.report(error.at(at))).ok()?;
                let app = PathBuf::from(plan.aliases().get("@app").unwrap_or_default());
                file = Some(app.join(path));
            }
        }
        let url = match backend {
            DbBackend::MySql => format!("mysql:{rest}"),
            _ => url,
        };
        Some(Self { backend, url, file })
    }

    pub(super) fn is_in_memory(&self) -> bool {
        self.backend == DbBackend::Sqlite && self.file.is_none()
    }
}

/// Opens connections to one database.
pub(super) struct Server {
    pub(super) address: Address,
    pub(super) timeout: Duration,
    pub(super) pooler: Option<Pooler>,
    /// Set once a pooler that config does not name has been found harmless.
    pub(super) checked_pooler: OnceCell<()>,
    /// A database in memory lives as long as one connection to it, so that is kept here.
    sqlite: OnceCell<(Options, parking_lot::Mutex<Option<Driver>>)>,
}

impl Server {
    pub(super) fn new(address: Address, timeout: Duration, pooler: Option<Pooler>) -> Self {
        Self {
            address,
            timeout,
            pooler,
            checked_pooler: OnceCell::new(),
            sqlite: OnceCell::new(),
        }
    }

    pub(super) fn backend(&self) -> DbBackend {
        self.address.backend
    }

    /// Whether this is an SQLite database that has been opened, and so exists.
    pub(super) fn is_open_sqlite(&self) -> bool {
        self.sqlite.initialized()
    }

    pub(super) async fn options(&self) -> Result<Options, DbErr> {
        let options = match self.backend() {
            #[cfg(feature = "mysql")]
            DbBackend::MySql => (self.address.url.parse::<sqlx::mysql::MySqlConnectOptions>())
                .map(|it| Options::MySql(it.disable_statement_logging())),
            // PgBouncer refuses `extra_float_digits`, and prepared statements do not need it.
            #[cfg(feature = "postgres")]
            DbBackend::Postgres => (self.address.url.parse::<sqlx::postgres::PgConnectOptions>())
                .map(|it| {
                    Options::Postgres(it.disable_statement_logging().extra_float_digits(None))
                }),
            _ => {
                let opened = self.sqlite.get_or_try_init(|| self.open_sqlite()).await;
                opened.map(|(options, _)| options.clone())
            }
        };
        options.map_err(cannot_connect)
    }

    pub(super) async fn connect(&self) -> Result<Driver, DbErr> {
        let options = self.options().await?;
        if self.backend() == DbBackend::Sqlite {
            return Driver::connect(&options).await.map_err(cannot_connect);
        }
        let late = |_| io_error(format!("no connection within {:?}", self.timeout));
        tokio::time::timeout(self.timeout, Driver::connect(&options))
            .await
            .map_err(late)
            .flatten()
            .map_err(cannot_connect)
    }

    /// Makes the database. This connection comes alone, since a switch to WAL mode does not wait for others.
    async fn open_sqlite(&self) -> sqlx::Result<(Options, parking_lot::Mutex<Option<Driver>>)> {
        let Address { url, file, .. } = &self.address;
        let mut options = (url.parse::<SqliteConnectOptions>()?).disable_statement_logging();
        if let Some(file) = file {
            if let Some(folder) = file.parent() {
                std::fs::create_dir_all(folder).map_err(|error| {
                    io_error(format!("cannot create {}: {error}", folder.display()))
                })?;
            }
            options = options.filename(file).busy_timeout(self.timeout);
            if !url.contains("mode=ro") {
                options = options
                    .create_if_missing(true)
                    .journal_mode(SqliteJournalMode::Wal);
            }
        } else {
            options = options.shared_cache(true);
        }
        let options = Options::Sqlite(options);
        let first = Driver::connect(&options).await?;
        if file.is_none() {
            return Ok((options, Some(first).into()));
        }
        first.close().await?;
        Ok((options, None.into()))
    }
}
