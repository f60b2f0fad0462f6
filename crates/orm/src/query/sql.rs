//! SQL written by hand, with its values bound.

use sea_orm::{ConnectionTrait, DbBackend, FromQueryResult, Statement, TryGetable, Value};
use yiron_core::{Error, Result};

use crate::Db;
use crate::record::ActiveRecord;

/// SQL with `:name` for each value, which works the same on every database.
///
/// Values are sent apart from the text, so never build the text from input.
#[derive(Clone, Debug)]
#[must_use]
pub struct Sql {
    pub(super) text: String,
    params: Vec<(String, Vec<Value>)>,
}

impl Sql {
    /// The statement in `text`.
    pub fn new(text: impl Into<String>) -> Self {
        Self {
            text: text.into(),
            params: Vec::new(),
        }
    }

    /// Gives `:name` its value.
    pub fn bind(self, name: &str, value: impl Into<Value>) -> Self {
        self.bind_list(name, [value])
    }

    /// Gives `:name` several values, for `IN (:name)`. An empty list stands as NULL.
    pub fn bind_list(
        mut self,
        name: &str,
        values: impl IntoIterator<Item = impl Into<Value>>,
    ) -> Self {
        self.params.retain(|(other, _)| other != name);
        self.params.push((
            name.to_owned(),
            values.into_iter().map(Into::into).collect(),
        ));
        self
    }

    /// Runs it, and tells how many rows it changed.
    pub async fn execute(self, db: &Db) -> Result<u64> {
        Ok(db
            .execute_raw(self.statement(db.get_database_backend())?)
            .await?
            .rows_affected())
    }

    /// Its rows: as a struct that derives `FromQueryResult`, or as `Json`.
    pub async fn rows<T: FromQueryResult>(self, db: &Db) -> Result<Vec<T>> {
        let rows = db
            .query_all_raw(self.statement(db.get_database_backend())?)
            .await?;
        Ok(rows
            .iter()
            .map(|row| T::from_query_result(row, ""))
            .collect::<Result<_, _>>()?)
    }

    /// Its rows as records. It has to select all their columns.
    pub async fn records<R: ActiveRecord>(self, db: &Db) -> Result<Vec<R>> {
        let rows = db
            .query_all_raw(self.statement(db.get_database_backend())?)
            .await?;
        super::read::announce(super::read::records(&rows)?, db).await
    }

    /// The first column of its first row.
    pub async fn scalar<T: TryGetable>(self, db: &Db) -> Result<Option<T>> {
        let row = db
            .query_one_raw(self.statement(db.get_database_backend())?)
            .await?;
        Ok(row
            .map(|row| row.try_get_by_index::<Option<T>>(0))
            .transpose()?
            .flatten())
    }

    /// SeaORM's statement. It is an error if a parameter has no value, or a value no parameter.
    pub fn statement(&self, backend: DbBackend) -> Result<Statement> {
        let (mut sql, mut values, mut used) = (String::new(), Vec::new(), Vec::new());
        let mut rest = self.text.as_str();
        while !rest.is_empty() {
            let (token, after) = rest.split_at(token_length(rest, backend));
            rest = after;
            let Some(name) = token
                .strip_prefix(':')
                .filter(|name| name.starts_with(is_name_start))
            else {
                sql.push_str(token);
                continue;
            };
            let (_, bound) = self
                .params
                .iter()
                .find(|(other, _)| other == name)
                .ok_or_else(|| {
                    Error::internal(format!(
                        "the SQL has `:{name}`, but no value is bound to it"
                    ))
                })?;
            let marks = bound.iter().map(|value| {
                values.push(value.clone());
                if backend == DbBackend::Postgres {
                    format!("${}", values.len())
                } else {
                    "?".to_owned()
                }
            });
            let marks = marks.collect::<Vec<_>>().join(", ");
            sql.push_str(if marks.is_empty() { "NULL" } else { &marks });
            used.push(name);
        }
        match self
            .params
            .iter()
            .find(|(name, _)| !used.contains(&name.as_str()))
        {
            Some((name, _)) => Err(Error::internal(format!(
                "the SQL has no `:{name}` for the value bound to it"
            ))),
            None => Ok(Statement::from_sql_and_values(backend, sql, values)),
        }
    }
}

fn is_name_start(c: char) -> bool {
    c.is_ascii_alphabetic() || c == '_'
}

fn name_length(text: &str) -> usize {
    text.find(|c: char| !c.is_ascii_alphanumeric() && c != '_')
        .unwrap_or(text.len())
}

/// The length of what `text` starts with: a quotation, a comment, a cast, a parameter or a character.
fn token_length(text: &str, backend: DbBackend) -> usize {
    let through = |start: usize, end: &str| {
        text[start..]
            .find(end)
            .map_or(text.len(), |at| start + at + end.len())
    };
    let quoted = |start: usize, quote: u8, has_escapes: bool| {
        let mut bytes = text.bytes().enumerate().skip(start);
        while let Some((at, byte)) = bytes.next() {
            if byte == quote {
                return at + 1;
            } else if byte == b'\\' && has_escapes {
                bytes.next();
            }
        }
        text.len()
    };
    let (is_mysql, is_postgres) = (backend == DbBackend::MySql, backend == DbBackend::Postgres);
    match text.as_bytes() {
        [quote @ (b'\'' | b'"' | b'`'), ..] => quoted(1, *quote, is_mysql && *quote != b'`'),
        [b'E' | b'e', b'\'', ..] if is_postgres => quoted(2, b'\'', true),
        [b'-', b'-', ..] => through(2, "\n"),
        [b'#', ..] if is_mysql => through(1, "\n"),
        [b'/', b'*', ..] => through(2, "*/"),
        [b':', b':', ..] => 2,
        [b':', ..] => 1 + name_length(&text[1..]),
        [b'$', ..] if is_postgres && text[1 + name_length(&text[1..])..].starts_with('$') => {
            let tag = &text[..name_length(&text[1..]) + 2];
            through(tag.len(), tag)
        }
        _ => name_length(text).max(text.chars().next().map_or(0, char::len_utf8)),
    }
}
