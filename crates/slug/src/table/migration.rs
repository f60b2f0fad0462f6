//! Creates the table.

use sea_orm::DbBackend;
use yiron_orm::migrations::prelude::*;

/// The migrations of the shared slug table: `app!().migrations(SlugMigrations)`.
pub struct SlugMigrations;

impl MigratorTrait for SlugMigrations {
    fn migrations() -> Vec<Box<dyn MigrationTrait>> {
        vec![Box::new(CreateTable)]
    }
}

struct CreateTable;

impl MigrationName for CreateTable {
    fn name(&self) -> &str {
        "yiron_slug_0001_create_table"
    }
}

#[async_trait]
impl MigrationTrait for CreateTable {
    async fn up(&self, schema: &SchemaManager) -> Result<(), DbErr> {
        let mut table = Table::create();
        let mut slug = string_len("slug", 255);
        if schema.get_database_backend() == DbBackend::Postgres {
            // In the order of bytes, the slugs that start alike are one range of the index.
            slug.extra(r#"COLLATE "C""#);
        }
        table.table("slug").col(big_pk_auto("id"));
        table
            .col(string_len("parent_class", 64))
            .col(string_len("parent_value", 64))
            .col(slug);
        table
            .col(string_len("model_class", 64))
            .col(string_len("model_key", 64))
            .col(string_len("model_value", 64));
        table.col(string_len("state", 16));
        if schema.get_database_backend() == DbBackend::MySql {
            // Its default collation would take `cafe` and `café` for one slug.
            table.character_set("utf8mb4").collate("utf8mb4_bin");
        }
        schema.create_table(table).await?;

        let index = |name: &str| Index::create().name(name).table("slug").take();
        schema
            .create_index(
                index("slug_address")
                    .col("parent_class")
                    .col("parent_value")
                    .col("slug")
                    .unique()
                    .take(),
            )
            .await?;
        schema
            .create_index(
                index("slug_record")
                    .col("model_class")
                    .col("model_value")
                    .take(),
            )
            .await
    }

    async fn down(&self, schema: &SchemaManager) -> Result<(), DbErr> {
        schema.drop_table(Table::drop().table("slug").take()).await
    }
}
