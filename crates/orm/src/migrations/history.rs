//! The table that says which migrations are applied.

use chrono::{DateTime, Utc};
use sea_orm::sea_query::{Expr, ExprTrait, Query, Table};
use sea_orm::{ConnectionTrait, DbBackend};
use sea_orm_migration::schema::{big_integer, string_len};
use yiron_core::Result;

use crate::Db;
use crate::query::Sql;

/// The row that Yii starts its history with.
const YII_BASE: &str = "m000000_000000_base";

/// A line of the history.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct AppliedMigration {
    /// The name of the migration.
    pub name: String,
    /// When it was applied.
    pub time: DateTime<Utc>,
}

/// The history in the table of this name. Its columns are `version` and `apply_time`, as in Yii.
pub(super) struct History<'a>(pub(super) &'a str);

impl History<'_> {
    pub(super) async fn create(&self, db: &Db) -> Result<()> {
        let mut table = Table::create();
        table.table(self.0.to_owned()).if_not_exists();
        table
            .col(string_len("version", 180).primary_key())
            .col(big_integer("apply_time"));
        Ok(db.execute(&table).await.map(drop)?)
    }

    async fn exists(&self, db: &Db) -> Result<bool> {
        let tables = match db.get_database_backend() {
            DbBackend::Postgres => {
                "information_schema.tables WHERE table_schema = current_schema() AND table_name"
            }
            DbBackend::MySql => {
                "information_schema.tables WHERE table_schema = DATABASE() AND table_name"
            }
            _ => "sqlite_master WHERE type = 'table' AND name",
        };
        let count = Sql::new(format!("SELECT COUNT(*) FROM {tables} = :name")).bind("name", self.0);
        Ok(count.scalar::<i64>(&db.primary()).await? > Some(0))
    }

    pub(super) async fn read(&self, db: &Db) -> Result<Vec<AppliedMigration>> {
        if !self.exists(db).await? {
            return Ok(Vec::new());
        }
        let mut select = Query::select();
        select
            .columns(["version", "apply_time"])
            .from(self.0.to_owned());
        select.and_where(Expr::col("version").ne(YII_BASE));
        let read = |row: &sea_orm::QueryResult| {
            // Yii's column is a nullable 32-bit integer.
            let narrow = |_| {
                row.try_get_by_index::<Option<i32>>(1)
                    .map(|it| it.unwrap_or(0).into())
            };
            let seconds: i64 = row.try_get_by_index(1).or_else(narrow)?;
            let time = DateTime::from_timestamp(seconds, 0).unwrap_or_default();
            Ok(AppliedMigration {
                name: row.try_get_by_index(0)?,
                time,
            })
        };
        db.primary()
            .query_all(&select)
            .await?
            .iter()
            .map(read)
            .collect()
    }

    /// Adds or removes the line of a migration.
    pub(super) async fn set(
        &self,
        db: &impl ConnectionTrait,
        name: &str,
        is_applied: bool,
    ) -> Result<()> {
        if is_applied {
            let mut insert = Query::insert();
            insert
                .into_table(self.0.to_owned())
                .columns(["version", "apply_time"]);
            db.execute(insert.values([name.into(), Utc::now().timestamp().into()])?)
                .await?;
        } else {
            let mut delete = Query::delete();
            db.execute(
                delete
                    .from_table(self.0.to_owned())
                    .and_where(Expr::col("version").eq(name)),
            )
            .await?;
        }
        Ok(())
    }
}
