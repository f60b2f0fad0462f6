//! Creates the tables of RBAC, and fills them without the manager.

use sea_orm::DbBackend;
use yiron_core::rbac::Change;

use super::rbac_tables::{ASSIGNMENT, CHILD, ITEM, RULE, Tables};
use crate::migrations::prelude::*;

/// The migrations of [`DbRbacStore`](super::DbRbacStore). Tables that Yii has made are left as they are.
pub struct RbacMigrations;

impl MigratorTrait for RbacMigrations {
    fn migrations() -> Vec<Box<dyn MigrationTrait>> {
        vec![Box::new(CreateTables)]
    }
}

/// Changes roles, permissions or assignments inside a migration or a transaction of your own, in
/// tables without a prefix.
pub async fn change_rbac(
    db: &impl crate::sea_orm::ConnectionTrait,
    changes: impl IntoIterator<Item = Change>,
) -> Result<(), DbErr> {
    let tables = Tables { db, prefix: "" };
    for change in changes {
        tables
            .apply(change)
            .await
            .map_err(|error| DbErr::Custom(error.to_string()))?;
    }
    Ok(())
}

struct CreateTables;

impl MigrationName for CreateTables {
    fn name(&self) -> &str {
        "yiron_rbac_0001_create_tables"
    }
}

#[async_trait]
impl MigrationTrait for CreateTables {
    async fn up(&self, schema: &SchemaManager) -> Result<(), DbErr> {
        if schema.has_table(ITEM).await? {
            return Ok(());
        }
        let name = |column| string_len(column, 64);
        let refer = |table, column, to, on_delete| {
            let mut key = ForeignKey::create();
            key.from(table, column)
                .to(to, "name")
                .on_delete(on_delete)
                .on_update(ForeignKeyAction::Cascade)
                .take()
        };
        let [mut rule, mut item, mut child, mut assignment] =
            [RULE, ITEM, CHILD, ASSIGNMENT].map(|table| Table::create().table(table).take());
        rule.col(name("name").primary_key());
        item.col(name("name").primary_key())
            .col(small_integer("type"))
            .col(text_null("description"));
        item.col(string_len_null("rule_name", 64))
            .foreign_key(&mut refer(
                ITEM,
                "rule_name",
                RULE,
                ForeignKeyAction::Restrict,
            ));
        for table in [&mut rule, &mut item] {
            table
                .col(blob_null("data"))
                .col(big_integer_null("created_at"))
                .col(big_integer_null("updated_at"));
        }
        child
            .col(name("parent"))
            .col(name("child"))
            .primary_key(Index::create().col("parent").col("child"));
        for column in ["parent", "child"] {
            child.foreign_key(&mut refer(CHILD, column, ITEM, ForeignKeyAction::Cascade));
        }
        assignment
            .col(name("item_name"))
            .col(name("user_id"))
            .col(big_integer_null("created_at"));
        assignment.primary_key(Index::create().col("item_name").col("user_id"));
        assignment.foreign_key(&mut refer(
            ASSIGNMENT,
            "item_name",
            ITEM,
            ForeignKeyAction::Cascade,
        ));
        for mut table in [rule, item, child, assignment] {
            if schema.get_database_backend() == DbBackend::MySql {
                table.character_set("utf8mb4").collate("utf8mb4_bin");
            }
            schema.create_table(table).await?;
        }
        for (table, column) in [(ITEM, "type"), (ASSIGNMENT, "user_id")] {
            schema
                .create_index(
                    Index::create()
                        .name(format!("idx-{table}-{column}"))
                        .table(table)
                        .col(column)
                        .take(),
                )
                .await?;
        }
        Ok(())
    }

    async fn down(&self, schema: &SchemaManager) -> Result<(), DbErr> {
        for table in [ASSIGNMENT, CHILD, ITEM, RULE] {
            schema.drop_table(Table::drop().table(table).take()).await?;
        }
        Ok(())
    }
}
