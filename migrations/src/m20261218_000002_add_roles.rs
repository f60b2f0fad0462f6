//! Who may do what.

use yiron::orm::migrations::prelude::*;
use yiron::orm::stores::change_rbac;
use yiron::rbac::{Change, Item};

#[derive(DeriveMigrationName)]
pub struct Migration;

fn items() -> [Item; 7] {
    [
        Item::permission("createPost"),
        Item::permission("managePost").described("Read as a draft, edit and delete a post"),
        Item::permission("manageOwnPost")
            .with_rule("isAuthor")
            .containing(["managePost"]),
        Item::permission("moderateComments"),
        Item::role("author").containing(["createPost", "manageOwnPost"]),
        Item::role("moderator").containing(["moderateComments"]),
        Item::role("admin").containing(["author", "moderator", "managePost"]),
    ]
}

#[async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, schema: &SchemaManager) -> Result<(), DbErr> {
        change_rbac(schema.get_connection(), items().map(Change::Add)).await
    }

    async fn down(&self, schema: &SchemaManager) -> Result<(), DbErr> {
        change_rbac(
            schema.get_connection(),
            items().map(|item| Change::Remove(item.name)),
        )
        .await
    }
}
