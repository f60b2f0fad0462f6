//! A cache store in the database, and a dependency on a query.

use std::time::Duration;

use sea_orm::{DbBackend, QueryResult};
use yiron_core::__private::{
    Chore, Class, ClassBuilder, Component, Plan, Recipe, Registration, inventory, millis_after,
    now_millis,
};
use yiron_core::Result;
use yiron_core::cache::{Bytes, CacheDependency, CacheStore};
use yiron_core::security::hash_token;

use crate::migrations::prelude::*;
use crate::query::Sql;
use crate::{Db, DbFailure};

/// Keeps entries in the table `yiron_cache`, which [`CacheMigrations`] creates.
#[derive(Component)]
#[component(implements(CacheStore))]
pub struct DbCache {
    db: Db,
    #[state]
    cleaning: Chore,
}

impl DbCache {
    async fn insert(
        &self,
        key: &str,
        value: &[u8],
        duration: Option<Duration>,
        on_conflict: &str,
    ) -> Result<()> {
        if self.cleaning.is_due(600) {
            super::expired::remove(&self.db.for_store(), "yiron_cache").await?;
        }
        let insert = Sql::new(format!(
            "INSERT INTO yiron_cache (id, expire, data) VALUES (:id, :expire, :data){on_conflict}"
        ));
        let insert = insert
            .bind("id", hash_token(key))
            .bind("expire", duration.map_or(i64::MAX, millis_after));
        insert
            .bind("data", value)
            .execute(&self.db.for_store())
            .await
            .map(drop)
    }
}

#[async_trait]
impl CacheStore for DbCache {
    async fn get(&self, keys: &[String]) -> Result<Vec<Option<Bytes>>> {
        let (mut values, db) = (Vec::new(), self.db.for_store());
        for keys in keys.chunks(1000) {
            let ids: Vec<_> = keys.iter().map(|key| hash_token(key)).collect();
            let select =
                Sql::new("SELECT id, data FROM yiron_cache WHERE id IN (:ids) AND expire > :now");
            let select = select
                .bind_list("ids", ids.clone())
                .bind("now", now_millis());
            let mut found = std::collections::HashMap::<String, Bytes>::new();
            for row in db
                .query_all_raw(select.statement(db.get_database_backend())?)
                .await?
            {
                found.insert(
                    row.try_get_by_index(0)?,
                    row.try_get_by_index::<Vec<u8>>(1)?.into(),
                );
            }
            values.extend(ids.iter().map(|id| found.get(id).cloned()));
        }
        Ok(values)
    }

    async fn set(&self, key: &str, value: Bytes, duration: Option<Duration>) -> Result<()> {
        let on_conflict = match self.db.get_database_backend() {
            DbBackend::MySql => {
                " ON DUPLICATE KEY UPDATE expire = VALUES(expire), data = VALUES(data)"
            }
            _ => " ON CONFLICT (id) DO UPDATE SET expire = excluded.expire, data = excluded.data",
        };
        self.insert(key, &value, duration, on_conflict).await
    }

    async fn add(&self, key: &str, value: Bytes, duration: Option<Duration>) -> Result<bool> {
        // MySQL locks the gap where a missing row would be, and two such locks end in a deadlock.
        let expired =
            Sql::new("SELECT expire FROM yiron_cache WHERE id = :id").bind("id", hash_token(key));
        if let Some(expire) = expired.scalar::<i64>(&self.db.for_store()).await? {
            let update = Sql::new(
                "UPDATE yiron_cache SET expire = :expire, data = :data WHERE id = :id AND expire = :old",
            );
            let update = update
                .bind("id", hash_token(key))
                .bind("expire", duration.map_or(i64::MAX, millis_after));
            return Ok(expire <= now_millis()
                && update
                    .bind("data", &value[..])
                    .bind("old", expire)
                    .execute(&self.db.for_store())
                    .await?
                    > 0);
        }
        match self.insert(key, &value, duration, "").await {
            Err(error) if matches!(DbFailure::of(&error), Some(DbFailure::Unique(_))) => Ok(false),
            other => other.map(|()| true),
        }
    }

    async fn delete(&self, key: &str) -> Result<()> {
        Sql::new("DELETE FROM yiron_cache WHERE id = :id")
            .bind("id", hash_token(key))
            .execute(&self.db.for_store())
            .await
            .map(drop)
    }

    async fn flush(&self) -> Result<()> {
        Sql::new("DELETE FROM yiron_cache")
            .execute(&self.db.for_store())
            .await
            .map(drop)
    }
}

/// Changes when the first row of a query does, such as `SELECT MAX(updated_at), COUNT(*) FROM post`.
pub struct QueryDependency(Sql, Db);

impl yiron_core::class::Component for QueryDependency {
    fn describe(class: ClassBuilder<Self>) -> ClassBuilder<Self> {
        class.implements::<dyn CacheDependency>(|it| it)
    }

    fn plan(plan: &mut Plan) -> Recipe<Self> {
        let sql = Sql::new(plan.required::<String>("sql").unwrap_or_default());
        plan.inject("db")
            .map(move |db: Db| Self::new(sql.clone(), &db))
    }
}

inventory::submit!(Registration(Class::of::<QueryDependency>));

impl QueryDependency {
    /// On what `sql` gives in `db`: whole numbers, floats, text, times or truth values.
    pub fn new(sql: Sql, db: &Db) -> Self {
        Self(sql, db.primary())
    }
}

fn cell(row: &QueryResult, at: usize) -> Result<String> {
    macro_rules! first_of {
        ($($type:ty),*) => {
            None$(.or_else(|| row.try_get_by_index::<Option<$type>>(at).ok().map(|it| format!("{it:?}"))))*
        };
    }
    let text = first_of!(
        i64,
        i32,
        i16,
        f64,
        f32,
        String,
        chrono::DateTime<chrono::Utc>,
        chrono::NaiveDateTime,
        chrono::NaiveDate,
        bool,
        Vec<u8>
    );
    text.ok_or_else(|| {
        yiron_core::Error::internal(
            "a query dependency cannot read the type of a column; cast it to text",
        )
    })
}

#[async_trait]
impl CacheDependency for QueryDependency {
    fn id(&self) -> String {
        format!("query {:?} {}", self.0, self.1.url())
    }

    async fn state(&self) -> Result<String> {
        let row = self
            .1
            .query_one_raw(self.0.statement(self.1.get_database_backend())?)
            .await?;
        row.iter()
            .flat_map(|row| (0..row.column_names().len()).map(|at| cell(row, at)))
            .collect()
    }
}

/// The migrations of the table `yiron_cache`.
pub struct CacheMigrations;

impl MigratorTrait for CacheMigrations {
    fn migrations() -> Vec<Box<dyn MigrationTrait>> {
        vec![Box::new(CreateTable)]
    }
}

struct CreateTable;

impl MigrationName for CreateTable {
    fn name(&self) -> &str {
        "yiron_cache_0001_create_table"
    }
}

#[async_trait]
impl MigrationTrait for CreateTable {
    async fn up(&self, schema: &SchemaManager) -> Result<(), DbErr> {
        let is_mysql = schema.get_database_backend() == DbBackend::MySql;
        let mut table = Table::create();
        table
            .table("yiron_cache")
            .col(string_len("id", 64).primary_key())
            .col(big_integer("expire"));
        table.col(if is_mysql {
            custom("data", "longblob")
        } else {
            blob("data")
        });
        schema.create_table(table).await?;
        schema
            .create_index(
                Index::create()
                    .name("yiron_cache_expire")
                    .table("yiron_cache")
                    .col("expire")
                    .take(),
            )
            .await
    }

    async fn down(&self, schema: &SchemaManager) -> Result<(), DbErr> {
        schema
            .drop_table(Table::drop().table("yiron_cache").take())
            .await
    }
}
