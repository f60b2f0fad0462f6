//! A statement on its way to the database, and what comes back.

use std::sync::{Arc, Weak};
use std::time::Duration;

use sea_orm::{DbBackend, DbErr, ExecResult, QueryResult, RuntimeErr, Statement, Value, sqlx};

/// What the caller wants of a statement.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Want {
    Effect,
    FirstRow,
    Rows,
}

pub(super) struct Command {
    pub(super) statement: Statement,
    pub(super) want: Want,
    /// An unprepared command has no values, and may hold several statements.
    pub(super) is_prepared: bool,
}

#[derive(Default)]
pub(super) struct Reply {
    pub(super) rows: Vec<QueryResult>,
    pub(super) effect: Option<ExecResult>,
}

impl Reply {
    /// A column of the first row, if it is text.
    pub(super) fn text(&self, column: usize) -> Option<String> {
        self.rows.first()?.try_get_by_index(column).ok()
    }
}

impl Command {
    pub(super) fn prepared(statement: Statement, want: Want) -> Self {
        Self {
            statement,
            want,
            is_prepared: true,
        }
    }

    pub(super) fn unprepared(backend: DbBackend, sql: &str, want: Want) -> Self {
        Self {
            statement: Statement::from_string(backend, sql),
            want,
            is_prepared: false,
        }
    }

    pub(super) fn values(&self) -> &[Value] {
        self.statement.values.as_ref().map_or(&[], |it| &it.0)
    }

    pub(super) fn starts_with(&self, words: &[&str]) -> bool {
        let sql = self.statement.sql.trim_start();
        words.iter().any(|word| {
            sql.get(..word.len())
                .is_some_and(|start| start.eq_ignore_ascii_case(word))
        })
    }

    /// Whether one of these upper-case words stands anywhere in it, in a quotation or not.
    pub(super) fn mentions(&self, words: &[&str]) -> bool {
        let sql = self.statement.sql.to_ascii_uppercase();
        words.iter().any(|word| sql.contains(word))
    }

    pub(super) fn is_select(&self) -> bool {
        self.starts_with(&["SELECT"])
    }

    /// Whether it is a SELECT from a query builder. One written by hand may call a function that
    /// writes, and must then not be tried twice.
    pub(super) fn is_repeatable(&self) -> bool {
        let starts = [
            "SELECT \"",
            "SELECT `",
            "SELECT * FROM (SELECT \"",
            "SELECT COUNT(*) FROM (SELECT ",
        ];
        self.is_prepared && starts.iter().any(|it| self.statement.sql.starts_with(it))
    }

    /// Whether it is one statement about rows, which can neither begin nor end a transaction.
    pub(super) fn is_about_rows(&self) -> bool {
        self.starts_with(&["SELECT", "INSERT", "UPDATE", "DELETE", "WITH"])
            && !self
                .statement
                .sql
                .trim_end()
                .trim_end_matches(';')
                .contains(';')
    }

    /// Roughly how many bytes are sent.
    pub(super) fn size(&self) -> usize {
        let size = |value: &Value| match value {
            Value::String(Some(text)) => text.len(),
            Value::Bytes(Some(bytes)) => bytes.len(),
            Value::Json(Some(json)) => json.to_string().len(),
            _ => 16,
        };
        self.statement.sql.len() + self.values().iter().map(size).sum::<usize>()
    }

    /// The driver's error as SeaORM would report it.
    pub(super) fn error(&self, error: sqlx::Error) -> DbErr {
        let error = RuntimeErr::SqlxError(Arc::new(error));
        match self.want {
            Want::Effect => DbErr::Exec(error),
            _ => DbErr::Query(error),
        }
    }
}

/// Held by the code that wants a statement's result. Dropping it abandons the statement.
#[derive(Default)]
pub(super) struct Interest(Arc<()>);

/// Tells a running statement whether it has been abandoned. The default never is.
#[derive(Clone, Default)]
pub(super) struct Caller(Option<Weak<()>>);

impl Interest {
    pub(super) fn caller(&self) -> Caller {
        Caller(Some(Arc::downgrade(&self.0)))
    }
}

impl Caller {
    /// Waits until the statement is abandoned. Only slow statements ask, so polling is cheap.
    pub(super) async fn leaves(&self) {
        let Some(interest) = &self.0 else {
            return std::future::pending().await;
        };
        while interest.strong_count() > 0 {
            tokio::time::sleep(Duration::from_millis(100)).await;
        }
    }
}
