//! Sessions in a table.

use std::time::Duration;

use sea_orm::DbBackend;
use yiron_core::__private::{Component, millis_after, now_millis};
use yiron_core::Result;
use yiron_core::session::{SessionData, SessionStore, merge};

use crate::Db;
use crate::migrations::prelude::*;
use crate::query::Sql;

/// Keeps sessions in the table `yiron_session`, which [`SessionMigrations`] creates.
///
/// A row has the hash of the `id`, the time when it will `expire` in milliseconds, and its `data` as
/// JSON.
#[derive(Component)]
#[component(implements(SessionStore))]
pub struct DbSessionStore {
    db: Db,
}

/// With `is_locking`, inside a transaction, no other can change the session until that ends.
async fn read(db: &Db, key: &str, is_locking: bool) -> Result<Option<SessionData>> {
    let lock = if is_locking && db.get_database_backend() != DbBackend::Sqlite {
        " FOR UPDATE"
    } else {
        ""
    };
    let select = Sql::new(format!(
        "SELECT data FROM yiron_session WHERE id = :id AND expire > :now{lock}"
    ));
    let data: Option<String> = select
        .bind("id", key)
        .bind("now", now_millis())
        .scalar(db)
        .await?;
    Ok(data.and_then(|data| serde_json::from_str(&data).ok()))
}

async fn write(db: &Db, sql: &str, key: &str, data: &SessionData, timeout: Duration) -> Result<()> {
    let sql = Sql::new(sql)
        .bind("id", key)
        .bind("expire", millis_after(timeout));
    sql.bind("data", serde_json::to_string(data)?)
        .execute(db)
        .await
        .map(drop)
}

#[async_trait]
impl SessionStore for DbSessionStore {
    async fn read(&self, key: &str) -> Result<Option<SessionData>> {
        read(&self.db.for_store(), key, false).await
    }

    async fn create(&self, key: &str, data: SessionData, timeout: Duration) -> Result<()> {
        let insert = "INSERT INTO yiron_session (id, expire, data) VALUES (:id, :expire, :data)";
        write(&self.db.for_store(), insert, key, &data, timeout).await
    }

    async fn update(&self, key: &str, changes: SessionData, timeout: Duration) -> Result<()> {
        let transaction = self.db.for_store().begin().await?;
        if let Some(mut data) = read(&transaction, key, true).await? {
            merge(&mut data, changes);
            let update = "UPDATE yiron_session SET expire = :expire, data = :data WHERE id = :id";
            write(&transaction, update, key, &data, timeout).await?;
        }
        transaction.commit().await
    }

    async fn remove(&self, key: &str) -> Result<Option<SessionData>> {
        let transaction = self.db.for_store().begin().await?;
        let data = read(&transaction, key, true).await?;
        Sql::new("DELETE FROM yiron_session WHERE id = :id")
            .bind("id", key)
            .execute(&transaction)
            .await?;
        transaction.commit().await.map(|()| data)
    }

    async fn clean(&self) -> Result<u64> {
        super::expired::remove(&self.db.for_store(), "yiron_session").await
    }
}

/// The migrations of [`DbSessionStore`]: `app!().migrations(SessionMigrations)`.
pub struct SessionMigrations;

impl MigratorTrait for SessionMigrations {
    fn migrations() -> Vec<Box<dyn MigrationTrait>> {
        vec![Box::new(CreateTable)]
    }
}

struct CreateTable;

impl MigrationName for CreateTable {
    fn name(&self) -> &str {
        "yiron_session_0001_create_table"
    }
}

#[async_trait]
impl MigrationTrait for CreateTable {
    async fn up(&self, schema: &SchemaManager) -> Result<(), DbErr> {
        let mut table = Table::create();
        table
            .table("yiron_session")
            .col(string_len("id", 64).primary_key())
            .col(big_integer("expire"));
        if schema.get_database_backend() == DbBackend::MySql {
            // Its TEXT ends at 64 KiB.
            table
                .col(custom("data", "longtext"))
                .character_set("utf8mb4");
        } else {
            table.col(text("data"));
        }
        schema.create_table(table).await?;
        schema
            .create_index(
                Index::create()
                    .name("yiron_session_expire")
                    .table("yiron_session")
                    .col("expire")
                    .take(),
            )
            .await
    }

    async fn down(&self, schema: &SchemaManager) -> Result<(), DbErr> {
        schema
            .drop_table(Table::drop().table("yiron_session").take())
            .await
    }
}
