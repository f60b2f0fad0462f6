//! Keeps the rows of child tables through a migration that rebuilds their parent.
//!
//! With foreign keys on, `DROP TABLE` first deletes every row, and that cascades. SQLite lets them be
//! turned off only outside a transaction, but other migrations rely on cascades. So a migration runs
//! with them on. If it turns out to drop a table that is still referred to, it is rolled back and runs
//! again with them off, and they are checked before the commit.

use std::collections::BTreeMap;

use sea_orm::{ConnectionTrait, DbBackend, DbErr, QueryResult, Statement};

use crate::DbFailure;

const NEEDS_KEYS_OFF: &str = "a table that others refer to can be rebuilt only with foreign keys off, \
     which SQLite does not allow inside this transaction";

pub(super) fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}

pub(super) async fn rows(
    db: &impl ConnectionTrait,
    sql: &str,
    values: &[&str],
) -> Result<Vec<QueryResult>, DbErr> {
    let values = values.iter().map(|value| (*value).into());
    db.query_all_raw(Statement::from_sql_and_values(
        DbBackend::Sqlite,
        sql,
        values,
    ))
    .await
}

/// The first column of each row.
pub(super) async fn texts(
    db: &impl ConnectionTrait,
    sql: &str,
    values: &[&str],
) -> Result<Vec<String>, DbErr> {
    let rows = rows(db, sql, values).await?;
    rows.iter().map(|row| row.try_get_by_index(0)).collect()
}

pub(super) async fn is_on(db: &impl ConnectionTrait, pragma: &str) -> Result<bool, DbErr> {
    let rows = rows(db, &format!("PRAGMA {pragma}"), &[]).await?;
    rows.first()
        .map_or(Ok(false), |row| row.try_get_by_index(0))
}

pub(super) fn needs_keys_off() -> DbErr {
    DbErr::Migration(NEEDS_KEYS_OFF.to_owned())
}

async fn tables(db: &impl ConnectionTrait) -> Result<Vec<String>, DbErr> {
    let sql = "SELECT lower(name) FROM sqlite_master \
               WHERE type = 'table' AND name NOT LIKE 'sqlite!_%' ESCAPE '!' AND rootpage > 0";
    texts(db, sql, &[]).await
}

/// Each table that has a foreign key, with the table that the key refers to.
pub(super) async fn references(db: &impl ConnectionTrait) -> Result<Vec<(String, String)>, DbErr> {
    let sql = r#"SELECT lower(t.name), lower(k."table") FROM sqlite_master t, pragma_foreign_key_list(t.name) k
                 WHERE t.type = 'table' AND t.rootpage > 0"#;
    let pair = |row: &QueryResult| Ok((row.try_get_by_index(0)?, row.try_get_by_index(1)?));
    rows(db, sql, &[]).await?.iter().map(pair).collect()
}

/// Notices which tables a migration drops, even if it gives their names to new ones.
pub(super) struct DropWatch {
    tables: Vec<String>,
    references: Vec<(String, String)>,
}

impl DropWatch {
    /// Puts a temporary trigger that does nothing on each table. It goes when its table is dropped.
    pub(super) async fn start(db: &impl ConnectionTrait) -> Result<Self, DbErr> {
        let tables = tables(db).await?;
        for (number, table) in tables.iter().enumerate() {
            let sql = format!(
                "CREATE TEMP TRIGGER yiron_watch_{number} AFTER DELETE ON main.{} WHEN 0 BEGIN SELECT 1; END",
                quoted(table)
            );
            db.execute_unprepared(&sql).await?;
        }
        Ok(Self {
            tables,
            references: references(db).await?,
        })
    }

    /// Whether the migration, which has ended with `result`, has to run again with foreign keys off.
    pub(super) async fn needs_second_run(
        &self,
        db: &impl ConnectionTrait,
        result: &Result<(), DbErr>,
    ) -> Result<bool, DbErr> {
        if let Err(error) = result {
            // Where no key cascades, the drop itself is refused.
            return Ok(error.to_string().contains(NEEDS_KEYS_OFF)
                || matches!(
                    DbFailure::of_db_error(error),
                    Some(DbFailure::ForeignKey(_))
                ));
        }
        let triggers = texts(db, "SELECT name FROM sqlite_temp_master", &[]).await?;
        let remaining = tables(db).await?;
        let references = [self.references.clone(), references(db).await?].concat();
        let has_children = |table: &String| {
            (references.iter()).any(|(child, parent)| parent == table && remaining.contains(child))
        };
        let is_dropped = |number: usize| !triggers.contains(&format!("yiron_watch_{number}"));
        let mut tables = self.tables.iter().enumerate();
        Ok(tables.any(|(number, table)| is_dropped(number) && has_children(table)))
    }
}

/// How many rows of each table refer to no row of another. A database may have had such rows all
/// along, so only further ones fail a migration.
pub(super) struct Orphans(BTreeMap<(String, Option<String>), i64>);

impl Orphans {
    pub(super) async fn count(db: &impl ConnectionTrait) -> Result<Self, DbErr> {
        let mut counts = BTreeMap::new();
        let sql = "SELECT lower(parent), COUNT(*) FROM pragma_foreign_key_check(?) GROUP BY 1";
        for table in tables(db).await? {
            match rows(db, sql, &[&table]).await {
                Ok(rows) => {
                    for row in rows {
                        counts.insert(
                            (table.clone(), row.try_get_by_index(0)?),
                            row.try_get_by_index(1)?,
                        );
                    }
                }
                Err(error) if error.to_string().contains("foreign key mismatch") => {
                    counts.insert((table, None), 1);
                }
                Err(error) => return Err(error),
            }
        }
        Ok(Self(counts))
    }

    pub(super) async fn check_no_more(&self, db: &impl ConnectionTrait) -> Result<(), DbErr> {
        for (pair, count) in Self::count(db).await?.0 {
            let further = count - self.0.get(&pair).unwrap_or(&0);
            let why = match pair {
                _ if further <= 0 => continue,
                (table, Some(parent)) => format!(
                    "{further} of the rows of `{table}` would refer to no row of `{parent}`"
                ),
                (table, None) => {
                    format!("`{table}` would refer to a column that is missing or not unique")
                }
            };
            return Err(DbErr::Migration(format!(
                "a FOREIGN KEY does not hold: {why}"
            )));
        }
        Ok(())
    }
}
