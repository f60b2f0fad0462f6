//! Changes or drops a column, the same way on every database.

use async_trait::async_trait;
use sea_orm::sea_query::{ColumnDef, Expr, IntoColumnDef, SqliteQueryBuilder, Table};
use sea_orm::{ConnectionTrait, DbBackend, DbErr};
use sea_orm_migration::SchemaManager;

use super::rebuild::Rebuild;
use super::table_sql::{TableSql, altered_column, is_constraint, uses_column};

mod sealed {
    pub trait Sealed {}

    impl Sealed for sea_orm_migration::SchemaManager<'_> {}
}

/// Changes to a column that SQLite's `ALTER TABLE` cannot make. There, the table is rebuilt with its
/// rows, indexes, triggers and the rows that refer to it.
///
/// ```
/// use yiron_orm::migrations::prelude::*;
///
/// async fn up(schema: &SchemaManager<'_>) -> Result<(), DbErr> {
///     schema.alter_column("post", string_len("title", 500)).await?;
///     schema.drop_column("post", "legacy_id").await
/// }
/// ```
#[async_trait]
pub trait ChangeColumns: sealed::Sealed {
    /// Gives the column of that name this type, default and nullability. Its keys and indexes stay.
    async fn alter_column(
        &self,
        table: &str,
        column: impl IntoColumnDef + Send,
    ) -> Result<(), DbErr>;

    /// Drops a column, with the indexes and constraints of its table that use it.
    async fn drop_column(&self, table: &str, column: &str) -> Result<(), DbErr>;
}

#[async_trait]
impl ChangeColumns for SchemaManager<'_> {
    async fn alter_column(
        &self,
        table: &str,
        column: impl IntoColumnDef + Send,
    ) -> Result<(), DbErr> {
        alter(self, table, column.into_column_def()).await
    }

    async fn drop_column(&self, table: &str, column: &str) -> Result<(), DbErr> {
        let db = self.get_connection();
        let mut statement = Table::alter().table(table.to_owned()).take();
        match self.get_database_backend() {
            DbBackend::Sqlite => {
                let mut rebuild = Rebuild::of(db, table).await?;
                let position = rebuild.position(column)?;
                let items = &mut rebuild.definition.items;
                items.remove(position);
                items.retain(|item| !(is_constraint(item) && uses_column(item, column)));
                rebuild.indexes.retain(|index| !uses_column(index, column));
                return rebuild.run(db, Some(column)).await;
            }
            DbBackend::MySql => return drop_on_mysql(self, table, column).await,
            _ => statement.drop_column(column.to_owned()),
        };
        self.alter_table(statement).await
    }
}

async fn alter(
    schema: &SchemaManager<'_>,
    table: &str,
    mut column: ColumnDef,
) -> Result<(), DbErr> {
    let db = schema.get_connection();
    let name = column.get_column_name();
    if schema.get_database_backend() == DbBackend::Sqlite {
        let sql = Table::create()
            .table("t")
            .col(column)
            .to_string(SqliteQueryBuilder);
        let new = TableSql::parse(&sql).and_then(|it| it.items.into_iter().next());
        let new =
            new.ok_or_else(|| DbErr::Migration(format!("cannot define the column `{name}`")))?;
        let mut rebuild = Rebuild::of(db, table).await?;
        let position = rebuild.position(&name)?;
        let old = &mut rebuild.definition.items[position];
        *old = altered_column(old, &new);
        return rebuild.run(db, None).await;
    }
    // PostgreSQL alone would keep what the definition leaves out.
    if schema.get_database_backend() == DbBackend::Postgres {
        let spec = column.get_column_spec().clone();
        let is_key = spec.auto_increment || spec.primary_key;
        if spec.nullable.is_none() && !is_key {
            column.null();
        }
        if spec.default.is_none() && !is_key {
            column.default(Expr::cust("NULL"));
        }
    }
    let statement = Table::alter()
        .table(table.to_owned())
        .modify_column(column)
        .take();
    schema.alter_table(statement).await
}

/// MySQL refuses to drop a column of a foreign key. It would also shorten an index of several
/// columns, which makes a unique one stricter.
async fn drop_on_mysql(schema: &SchemaManager<'_>, table: &str, column: &str) -> Result<(), DbErr> {
    let quoted = |name: &str| format!("`{}`", name.replace('`', "``"));
    let its = "TABLE_SCHEMA = DATABASE() AND TABLE_NAME = ? AND COLUMN_NAME = ?";
    let lookups = [
        (
            "FOREIGN KEY",
            format!(
                "SELECT DISTINCT CAST(CONSTRAINT_NAME AS CHAR) FROM information_schema.KEY_COLUMN_USAGE \
             WHERE {its} AND REFERENCED_TABLE_NAME IS NOT NULL"
            ),
        ),
        (
            "INDEX",
            format!(
                "SELECT DISTINCT CAST(INDEX_NAME AS CHAR) FROM information_schema.STATISTICS WHERE {its}"
            ),
        ),
    ];
    let db = schema.get_connection();
    let mut drops = Vec::new();
    for (kind, sql) in lookups {
        let lookup = sea_orm::Statement::from_sql_and_values(
            DbBackend::MySql,
            sql,
            [table.into(), column.into()],
        );
        for row in db.query_all_raw(lookup).await? {
            drops.push(format!(
                "DROP {kind} {}",
                quoted(&row.try_get_by_index::<String>(0)?)
            ));
        }
    }
    drops.push(format!("DROP COLUMN {}", quoted(column)));
    let sql = format!("ALTER TABLE {} {}", quoted(table), drops.join(", "));
    db.execute_unprepared(&sql).await.map(drop)
}
