//! Translations in Yii's two tables.

use std::collections::HashMap;
use std::time::Duration;

use sea_orm::{ConnectionTrait, DbBackend};
use yiron_core::__private::Component;
use yiron_core::Result;
use yiron_core::i18n::{MessageSource, Translation};

use super::rbac_tables::text;
use crate::Db;
use crate::migrations::prelude::*;
use crate::query::Sql;

/// Keeps messages in `source_message` and their translations in `message`. A change shows after
/// `reload_interval` seconds, by default 60.
#[derive(Component)]
#[component(implements(MessageSource))]
pub struct DbMessageSource {
    db: Db,
    #[config(default = 60)]
    reload_interval: u32,
}

async fn rows(db: &Db, sql: Sql) -> Result<Vec<sea_orm::QueryResult>> {
    Ok(db
        .query_all_raw(sql.statement(db.get_database_backend())?)
        .await?)
}

/// The id of each message. They are compared here, since MySQL would ignore case.
async fn ids(db: &Db, category: &str) -> Result<HashMap<Option<String>, i32>> {
    let all = rows(
        db,
        Sql::new("SELECT id, message FROM source_message WHERE category = :category")
            .bind("category", category),
    )
    .await?;
    all.iter()
        .map(|row| Ok((text(row, "message")?, row.try_get("", "id")?)))
        .collect()
}

#[async_trait]
impl MessageSource for DbMessageSource {
    async fn load(&self) -> Result<Vec<Translation>> {
        let sql = Sql::new(
            "SELECT m.language, s.category, s.message, m.translation FROM source_message s JOIN message m ON m.id = s.id",
        );
        let translation = |row| {
            let column = |name| text(row, name).map(Option::unwrap_or_default);
            Ok(Translation::new(
                column("language")?,
                column("category")?,
                column("message")?,
                column("translation")?,
            ))
        };
        rows(&self.db.primary(), sql)
            .await?
            .iter()
            .map(translation)
            .collect()
    }

    fn reload_interval(&self) -> Option<Duration> {
        Some(Duration::from_secs(self.reload_interval.into()))
    }

    async fn add(&self, language: &str, category: &str, messages: &[String]) -> Result<()> {
        let transaction = self.db.begin().await?;
        let known = ids(&transaction, category).await?;
        for message in messages
            .iter()
            .filter(|it| !known.contains_key(&Some((*it).clone())))
        {
            let insert = Sql::new(
                "INSERT INTO source_message (category, message) VALUES (:category, :message)",
            );
            insert
                .bind("category", category)
                .bind("message", message)
                .execute(&transaction)
                .await?;
        }
        let known = ids(&transaction, category).await?;
        for id in messages
            .iter()
            .filter_map(|it| known.get(&Some(it.clone())))
        {
            let insert = Sql::new("INSERT INTO message (id, language) VALUES (:id, :language)");
            insert
                .bind("id", *id)
                .bind("language", language)
                .execute(&transaction)
                .await?;
        }
        transaction.commit().await
    }
}

/// The migrations of [`DbMessageSource`]. Tables that Yii has made are left as they are.
pub struct MessageMigrations;

impl MigratorTrait for MessageMigrations {
    fn migrations() -> Vec<Box<dyn MigrationTrait>> {
        vec![Box::new(CreateTables)]
    }
}

struct CreateTables;

impl MigrationName for CreateTables {
    fn name(&self) -> &str {
        "yiron_i18n_0001_create_tables"
    }
}

#[async_trait]
impl MigrationTrait for CreateTables {
    async fn up(&self, schema: &SchemaManager) -> Result<(), DbErr> {
        let [mut source, mut message] = ["source_message", "message"]
            .map(|name| Table::create().table(name).if_not_exists().take());
        source
            .col(pk_auto("id"))
            .col(string_null("category"))
            .col(text_null("message"));
        message
            .col(integer("id"))
            .col(string_len("language", 16))
            .col(text_null("translation"));
        message.primary_key(Index::create().col("id").col("language"));
        message.foreign_key(
            ForeignKey::create()
                .from("message", "id")
                .to("source_message", "id")
                .on_delete(ForeignKeyAction::Cascade),
        );
        for mut table in [source, message] {
            if schema.get_database_backend() == DbBackend::MySql {
                table.character_set("utf8mb4");
            }
            schema.create_table(table).await?;
        }
        Ok(())
    }

    async fn down(&self, schema: &SchemaManager) -> Result<(), DbErr> {
        for table in ["message", "source_message"] {
            schema.drop_table(Table::drop().table(table).take()).await?;
        }
        Ok(())
    }
}
