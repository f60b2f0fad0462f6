//! The tables that a database has.

mod queries;
mod types;

use yiron_core::Result;
use yiron_orm::Db;
use yiron_orm::query::Sql;
use yiron_orm::sea_orm::{ConnectionTrait, DbBackend};

use queries::Queries;
pub(crate) use types::Type;

pub(crate) struct Table {
    pub(crate) name: String,
    pub(crate) columns: Vec<Column>,
    pub(crate) key: Vec<String>,
    /// The columns of each unique index.
    pub(crate) unique: Vec<Vec<String>>,
    /// The foreign keys of one column.
    pub(crate) references: Vec<Reference>,
}

pub(crate) struct Column {
    pub(crate) name: String,
    pub(crate) ty: Type,
    pub(crate) is_nullable: bool,
    pub(crate) is_automatic: bool,
    /// Its default, if that is a plain value.
    pub(crate) default: Option<String>,
}

pub(crate) struct Reference {
    pub(crate) column: String,
    pub(crate) table: String,
    /// Empty for the primary key.
    pub(crate) to: String,
}

/// NULL is an empty text.
async fn rows<const N: usize>(db: &Db, sql: Sql) -> Result<Vec<[String; N]>> {
    let rows = db.texts(sql.statement(db.get_database_backend())?).await?;
    Ok(rows
        .into_iter()
        .map(|row| row.map(Option::unwrap_or_default))
        .collect())
}

pub(crate) async fn read(db: &Db) -> Result<Vec<Table>> {
    let (backend, mut tables) = (db.get_database_backend(), Vec::new());
    let queries = Queries::of(backend);
    for [name] in rows(db, Sql::new(queries.tables)).await? {
        let about = |sql| Sql::new(sql).bind("table", name.as_str());
        let columns = rows(db, about(queries.columns)).await?.into_iter().map(
            |[name, ty, is_nullable, default, is_automatic, choices]| Column {
                name,
                ty: Type::read(&ty, &choices, backend),
                is_nullable: is_nullable == "1",
                is_automatic: is_automatic == "1",
                default: literal(&default, backend),
            },
        );
        let (indexes, references) = (
            rows::<2>(db, about(queries.indexes)).await?,
            rows::<4>(db, about(queries.references)).await?,
        );
        let (mut key, mut unique) = (Vec::new(), Vec::new());
        for index in indexes.chunk_by(|a, b| a[0] == b[0]) {
            let columns: Vec<_> = index.iter().map(|it| it[1].clone()).collect();
            if index[0][0] == "PRIMARY" {
                key = columns
            } else {
                unique.push(columns)
            }
        }
        let references = references.chunk_by(|a, b| a[0] == b[0]).filter_map(|rows| {
            match rows.to_owned().pop()? {
                [_, column, table, to] if rows.len() == 1 => Some(Reference { column, table, to }),
                _ => None,
            }
        });
        tables.push(Table {
            columns: columns.collect(),
            references: references.collect(),
            name,
            key,
            unique,
        });
    }
    Ok(tables)
}

/// The value of a default, unless it is an expression.
fn literal(sql: &str, backend: DbBackend) -> Option<String> {
    let bare = sql.trim_matches(['(', ')']);
    if let Some(rest) = bare.strip_prefix('\'') {
        let (text, after) = rest.rsplit_once('\'')?;
        return (after.is_empty() || after.starts_with("::")).then(|| text.replace("''", "'"));
    }
    let word = bare.to_ascii_lowercase();
    // MySQL, unlike MariaDB, leaves the quotes out.
    let is_text = backend == DbBackend::MySql
        && !["", "null", "current_timestamp"].contains(&&*word)
        && !sql.contains('(');
    (is_text || word == "true" || word == "false" || word.parse::<f64>().is_ok())
        .then(|| bare.to_owned())
}
