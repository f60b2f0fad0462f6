//! Calls the drivers of sqlx.
//!
//! What calls a driver returns a boxed future. The body of an `async fn` is compiled again in each
//! crate that awaits it, and the drivers' are large.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use futures_util::TryStreamExt;
use sea_orm::sea_query::Values;
use sea_orm::sqlx::sqlite::SqliteConnectOptions;
use sea_orm::sqlx::{
    self, AssertSqlSafe, ConnectOptions, Connection, Database, Executor, IntoArguments,
};
use sea_orm::{ExecResult, QueryResult};
use sea_query_sqlx::SqlxValues;
use yiron_core::__private::BoxFuture;

use super::command::{Command, Reply, Want};

/// How many of its instructions SQLite runs between two looks at the interrupt flag.
const INSTRUCTIONS_BETWEEN_CHECKS: i32 = 20_000;

#[derive(Clone)]
pub(super) enum Options {
    Sqlite(SqliteConnectOptions),
    #[cfg(feature = "mysql")]
    MySql(sqlx::mysql::MySqlConnectOptions),
    #[cfg(feature = "postgres")]
    Postgres(sqlx::postgres::PgConnectOptions),
}

/// An open connection of sqlx. Once a future of it has been dropped midway it is of no further use.
pub(super) enum Driver {
    /// With the flag that interrupts its statement.
    Sqlite(sqlx::SqliteConnection, Arc<AtomicBool>),
    #[cfg(feature = "mysql")]
    MySql(sqlx::MySqlConnection),
    #[cfg(feature = "postgres")]
    Postgres(sqlx::PgConnection),
}

/// How a command is sent.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Protocol {
    /// As text.
    Simple,
    /// Prepared for this once. Only PostgreSQL tells this from `Cached`.
    Unnamed,
    /// Prepared once for each connection.
    Cached,
}

macro_rules! each_driver {
    ($driver:expr, $connection:ident => $work:expr) => {
        match $driver {
            Driver::Sqlite($connection, _) => $work,
            #[cfg(feature = "mysql")]
            Driver::MySql($connection) => $work,
            #[cfg(feature = "postgres")]
            Driver::Postgres($connection) => $work,
        }
    };
}

impl Driver {
    pub(super) fn connect(options: &Options) -> BoxFuture<'_, sqlx::Result<Self>> {
        Box::pin(async move {
            Ok(match options {
                Options::Sqlite(options) => {
                    let mut connection = options.connect().await?;
                    let interrupt = Arc::<AtomicBool>::default();
                    let flag = interrupt.clone();
                    connection
                        .lock_handle()
                        .await?
                        .set_progress_handler(INSTRUCTIONS_BETWEEN_CHECKS, move || {
                            !flag.load(Ordering::Relaxed)
                        });
                    Self::Sqlite(connection, interrupt)
                }
                #[cfg(feature = "mysql")]
                Options::MySql(options) => Self::MySql(options.connect().await?),
                #[cfg(feature = "postgres")]
                Options::Postgres(options) => Self::Postgres(options.connect().await?),
            })
        })
    }

    /// The flag that stops a statement of SQLite while it is set.
    pub(super) fn interrupt(&self) -> Option<Arc<AtomicBool>> {
        match self {
            Self::Sqlite(_, interrupt) => Some(interrupt.clone()),
            #[cfg(any(feature = "mysql", feature = "postgres"))]
            _ => None,
        }
    }

    pub(super) fn run<'a>(
        &'a mut self,
        command: &'a Command,
        protocol: Protocol,
    ) -> BoxFuture<'a, sqlx::Result<Reply>> {
        let sql = command.statement.sql.as_str();
        let values = (protocol != Protocol::Simple).then(|| command.values());
        match self {
            Self::Sqlite(connection, _) => Box::pin(fetch_from_sqlite(connection, command, values)),
            #[cfg(feature = "mysql")]
            Self::MySql(connection) => Box::pin(fetch(
                connection,
                sql.to_owned(),
                values,
                true,
                command.want,
            )),
            #[cfg(feature = "postgres")]
            Self::Postgres(connection) => {
                let is_cached = protocol == Protocol::Cached;
                let sql = match values {
                    Some(values) if is_cached => with_type_signature(sql, values),
                    _ => sql.to_owned(),
                };
                Box::pin(fetch(connection, sql, values, is_cached, command.want))
            }
        }
    }

    /// Runs unprepared SQL with no watch over it.
    pub(super) async fn query(&mut self, sql: &str) -> sqlx::Result<Reply> {
        // The backend matters only to the callers of `Command`.
        let command = Command::unprepared(sea_orm::DbBackend::Sqlite, sql, Want::Rows);
        self.run(&command, Protocol::Simple).await
    }

    pub(super) fn ping(&mut self) -> BoxFuture<'_, sqlx::Result<()>> {
        each_driver!(self, connection => Box::pin(connection.ping()))
    }

    pub(super) fn close(self) -> BoxFuture<'static, sqlx::Result<()>> {
        each_driver!(self, connection => Box::pin(connection.close()))
    }
}

async fn fetch_from_sqlite(
    connection: &mut sqlx::SqliteConnection,
    command: &Command,
    values: Option<&[sea_orm::Value]>,
) -> sqlx::Result<Reply> {
    let sql = command.statement.sql.clone();
    // sqlx takes the columns from the schema as it was when the statement was prepared. If another
    // program has changed the table since, `*` would give values under wrong names, or a panic.
    if sql
        .match_indices('*')
        .any(|(at, _)| !sql[..at].ends_with('('))
    {
        let reload_schema = "SELECT 1 FROM sqlite_master LIMIT 1";
        connection.execute(reload_schema).await?;
        return fetch(connection, sql, values, false, command.want).await;
    }
    // A write is read to its end: it is committed after its last row, and may fail then.
    let Some(values) = values.filter(|_| command.want == Want::FirstRow && command.is_select())
    else {
        return fetch(connection, sql, values, true, command.want).await;
    };
    let query = sqlx::query_with(AssertSqlSafe(sql), SqlxValues(Values(values.to_vec())));
    let row = connection.fetch_optional(query).await?;
    Ok(Reply {
        rows: Vec::from_iter(row.map(QueryResult::from)),
        effect: None,
    })
}

async fn fetch<C, D>(
    connection: &mut C,
    sql: String,
    values: Option<&[sea_orm::Value]>,
    is_cached: bool,
    want: Want,
) -> sqlx::Result<Reply>
where
    C: Connection<Database = D>,
    D: Database + sqlx::database::HasStatementCache,
    for<'c> &'c mut C: Executor<'c, Database = D>,
    SqlxValues: IntoArguments<D>,
    QueryResult: From<D::Row>,
    ExecResult: From<D::QueryResult>,
{
    let sql = AssertSqlSafe(sql);
    let mut reply = Reply::default();
    let mut stream = match values {
        Some(values) => {
            let values = SqlxValues(Values(values.to_vec()));
            connection.fetch_many(sqlx::query_with(sql, values).persistent(is_cached))
        }
        None => connection.fetch_many(sql),
    };
    let mut effect = None::<D::QueryResult>;
    while let Some(item) = stream.try_next().await? {
        match (item, want) {
            (sqlx::Either::Left(done), _) => effect.get_or_insert_default().extend([done]),
            (sqlx::Either::Right(row), Want::Rows) => reply.rows.push(row.into()),
            (sqlx::Either::Right(row), Want::FirstRow) if reply.rows.is_empty() => {
                reply.rows.push(row.into());
            }
            _ => {}
        }
    }
    drop(stream);
    if effect.is_none() {
        // The SQL was empty, or the thread of an SQLite connection has died, which just ends the stream.
        connection.ping().await?;
    }
    reply.effect = Some(effect.unwrap_or_default().into());
    Ok(reply)
}

/// sqlx caches a statement by its text alone, and PostgreSQL would read the bytes of a later float as
/// the integer that the statement was prepared for. So the text gets a comment that differs by type.
#[cfg(feature = "postgres")]
fn with_type_signature(sql: &str, values: &[sea_orm::Value]) -> String {
    use std::fmt::Write;
    use std::hash::{DefaultHasher, Hash, Hasher};
    use std::mem::discriminant;

    let mut hasher = DefaultHasher::new();
    for value in values {
        discriminant(value).hash(&mut hasher);
        // For an array, this is the type of its items.
        discriminant(&value.array_type()).hash(&mut hasher);
    }
    let mut text = String::with_capacity(sql.len() + 24);
    text.push_str(sql);
    write!(text, "\n/*{:x}*/", hasher.finish()).ok();
    text
}
