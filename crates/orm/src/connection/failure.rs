//! Tells the kinds of database errors apart.

use std::sync::Arc;

use sea_orm::sqlx::error::{DatabaseError, ErrorKind};
use sea_orm::{DbErr, RuntimeErr, sqlx};
use yiron_core::__private::{Outage, inventory};
use yiron_core::Error;

const TRANSACTION_FAILED: &str = "the transaction has failed and can only be rolled back";

/// Why the database refused a statement or a commit, the same on every database.
///
/// ```
/// use yiron_orm::DbFailure;
///
/// fn message(error: &yiron_core::Error) -> Option<&'static str> {
///     match DbFailure::of(error)? {
///         DbFailure::ForeignKey(_) => Some("Delete this author's posts first."),
///         DbFailure::Conflict | DbFailure::LockTimeout => Some("Please try again."),
///         _ => None,
///     }
/// }
/// assert_eq!(message(&yiron_core::Error::not_found()), None);
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DbFailure {
    /// A unique index or the primary key has these values already.
    Unique(Constraint),
    /// The row refers to a row that does not exist, or other rows refer to it.
    ForeignKey(Constraint),
    /// A column that cannot be NULL got no value.
    NotNull(Constraint),
    /// A `CHECK` or exclusion constraint does not hold.
    Check(Constraint),
    /// A deadlock or a serialization failure. Running the whole transaction again may succeed.
    Conflict,
    /// Another transaction held a lock for too long.
    LockTimeout,
    /// An earlier error has ended the transaction, so nothing of it is stored.
    TransactionFailed,
    /// The connection was lost after a commit or a lone write was sent. It may have been stored.
    OutcomeUnknown,
}

/// A violated constraint, as far as the database's error describes it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Constraint {
    name: Option<String>,
    columns: Vec<String>,
}

impl Constraint {
    /// The name of the constraint or index. SQLite names only checks and indexes on expressions.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// Its columns. There are none for a check, for a unique index on MySQL, and for a foreign key
    /// on SQLite.
    pub fn columns(&self) -> &[String] {
        &self.columns
    }
}

impl DbFailure {
    /// The failure that caused `error`, if it is one of these.
    pub fn of(error: &Error) -> Option<Self> {
        Self::of_db_error(error.downcast_ref()?)
    }

    /// The same for the error of a SeaORM query.
    pub fn of_db_error(error: &DbErr) -> Option<Self> {
        if let DbErr::Custom(message) = error {
            return message
                .starts_with(TRANSACTION_FAILED)
                .then_some(Self::TransactionFailed);
        }
        let error = match driver_error(error)? {
            sqlx::Error::Io(error) if error.get_ref()?.is::<Unanswered>() => {
                return Some(Self::OutcomeUnknown);
            }
            other => other.as_database_error()?,
        };
        let constraint = || Constraint::of(error);
        Some(match (error.kind(), &*code(error)) {
            (ErrorKind::UniqueViolation, _) => Self::Unique(constraint()),
            (ErrorKind::ForeignKeyViolation, _) | (_, "23001") => Self::ForeignKey(constraint()),
            // SQLite reports `ON DELETE RESTRICT` as a trigger's error.
            (_, "1811") if error.message().starts_with("FOREIGN KEY") => {
                Self::ForeignKey(constraint())
            }
            (ErrorKind::NotNullViolation, _) => Self::NotNull(constraint()),
            (ErrorKind::CheckViolation, _) | (_, "23P01" | "mysql 4025") => {
                Self::Check(constraint())
            }
            (_, "40001" | "40P01" | "mysql 1213" | "mysql 1020") => Self::Conflict,
            (_, "55P03" | "mysql 1205" | "5" | "261" | "517" | "773") => Self::LockTimeout,
            (_, "25P02") => Self::TransactionFailed,
            _ => return None,
        })
    }
}

impl Constraint {
    fn of(error: &dyn DatabaseError) -> Self {
        #[cfg(feature = "postgres")]
        if let Some(error) = error.try_downcast_ref::<sqlx::postgres::PgDatabaseError>() {
            // The detail reads `Key (a, b)=(1, 2) ...`, and for a check it is the whole row.
            let key = (error.detail().filter(|_| error.code() != "23514"))
                .and_then(|detail| Some(detail.split_once(")=(")?.0.split_once('(')?.1));
            return Self {
                name: error.constraint().map(str::to_owned),
                columns: error
                    .column()
                    .map_or_else(|| names(key), |it| vec![it.to_owned()]),
            };
        }
        let message = error.message();
        let between =
            |start: &str, end: &str| Some(message.split_once(start)?.1.split_once(end)?.0);
        let (name, columns) = match &*code(error) {
            // The refused value comes first, and can be any text.
            "mysql 1062" | "mysql 1586" => {
                let key = message
                    .rsplit_once(" for key '")
                    .map(|it| it.1.trim_end_matches('\''));
                (key.and_then(|key| key.rsplit('.').next()), None)
            }
            "mysql 1048" | "mysql 1364" => (None, between("'", "'")),
            "mysql 3819" => (between("'", "'"), None),
            code if code.starts_with("mysql") => {
                (between("CONSTRAINT `", "`"), between("FOREIGN KEY (", ")"))
            }
            _ => match message.split_once(" constraint failed: ") {
                Some(("CHECK", name)) => (Some(name), None),
                Some((_, index)) if index.starts_with("index '") => (between("'", "'"), None),
                other => (None, other.map(|it| it.1)),
            },
        };
        Self {
            name: name.map(str::to_owned),
            columns: names(columns),
        }
    }
}

/// The names in a list such as `post.a, post.b`, without their table and quotes.
fn names(list: Option<&str>) -> Vec<String> {
    let items = list.into_iter().flat_map(|list| list.split(", "));
    let names = items.filter_map(|item| item.rsplit('.').next());
    names
        .map(|name| name.trim_matches(['"', '`']).to_owned())
        .collect()
}

/// PostgreSQL's SQLSTATE, SQLite's extended code, or `mysql` and the error's number.
fn code(error: &dyn DatabaseError) -> String {
    #[cfg(feature = "mysql")]
    if let Some(error) = error.try_downcast_ref::<sqlx::mysql::MySqlDatabaseError>() {
        return format!("mysql {}", error.number());
    }
    error.code().unwrap_or_default().into_owned()
}

fn has_code(error: &DbErr, codes: &[&str]) -> bool {
    let error = driver_error(error).and_then(sqlx::Error::as_database_error);
    error.is_some_and(|error| codes.contains(&&*code(error)))
}

pub(super) fn driver_error(error: &DbErr) -> Option<&sqlx::Error> {
    match error {
        DbErr::Conn(RuntimeErr::SqlxError(error))
        | DbErr::Exec(RuntimeErr::SqlxError(error))
        | DbErr::Query(RuntimeErr::SqlxError(error)) => Some(error),
        _ => None,
    }
}

/// Whether the server is to blame, and not the query.
pub(super) fn is_outage(error: &DbErr) -> bool {
    matches!(error, DbErr::Conn(_) | DbErr::ConnectionAcquire(_))
        || driver_error(error).is_some_and(is_lost)
}

inventory::submit!(Outage(|error| error.downcast_ref().is_some_and(is_outage)));

/// Whether the connection has ended.
pub(super) fn is_lost(error: &sqlx::Error) -> bool {
    let sqlx::Error::Database(error) = error else {
        return matches!(error, sqlx::Error::Io(_) | sqlx::Error::PoolTimedOut);
    };
    // The classes for a lost connection and a shutdown, then sessions that were killed or timed out.
    let state = error.code().unwrap_or_default();
    state.starts_with("08")
        || state.starts_with("57P")
        || ["25P03", "25P04", "mysql 1927", "mysql 4031"].contains(&&*code(&**error))
}

/// Whether a server or a pooler has refused a connection because it has too many.
pub(super) fn is_full(error: &DbErr) -> bool {
    has_code(error, &["53300", "mysql 1040", "mysql 1203", "mysql 1226"])
        || (has_code(error, &["08P01"]) && error.to_string().contains("no more connections"))
}

/// Whether the server takes no writes, as a standby or a demoted primary.
pub(super) fn is_read_only(error: &DbErr) -> bool {
    has_code(error, &["25006", "mysql 1290", "mysql 1792", "mysql 1836"])
}

pub(super) fn io_error(message: impl Into<String>) -> sqlx::Error {
    std::io::Error::other(message.into()).into()
}

pub(super) fn cannot_connect(error: sqlx::Error) -> DbErr {
    DbErr::Conn(RuntimeErr::SqlxError(Arc::new(error)))
}

/// The error for any use of a transaction after `cause` has ended it.
pub(super) fn transaction_failed(cause: &DbErr) -> DbErr {
    DbErr::Custom(format!("{TRANSACTION_FAILED}, after: {cause}"))
}

/// The error of a commit or a lone write. If the connection was lost, it says that the write may be stored.
pub(super) fn unanswered(error: DbErr) -> DbErr {
    if matches!(error, DbErr::Conn(_)) || !driver_error(&error).is_some_and(is_lost) {
        return error;
    }
    let error = std::io::Error::other(Unanswered(error.to_string()));
    DbErr::Exec(RuntimeErr::SqlxError(Arc::new(error.into())))
}

#[derive(Debug)]
struct Unanswered(String);

impl std::fmt::Display for Unanswered {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(
            f,
            "it is not known whether the write was stored: {}",
            self.0
        )
    }
}

impl std::error::Error for Unanswered {}
