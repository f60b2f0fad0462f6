//! Authors, their posts and tags, and comments.

use yiron::orm::migrations::prelude::*;

#[derive(DeriveMigrationName)]
pub struct Migration;

#[async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, schema: &SchemaManager) -> Result<(), DbErr> {
        let mut author = Table::create();
        author.table("author").col(big_pk_auto("id"));
        author
            .col(string_len("name", 100))
            .col(string_len("slug", 120));
        author.col(string_len_uniq("email", 254)).col(text("bio"));
        author
            .col(string("password_hash"))
            .col(string_len("auth_key", 32));
        author.col(string_len_null("api_token_hash", 64).unique_key());
        schema.create_table(author).await?;

        let mut post = Table::create();
        post.table("post")
            .col(big_pk_auto("id"))
            .col(big_integer("author_id"));
        post.col(string_len("title", 255))
            .col(string_len("slug", 200));
        // MySQL's TEXT ends at 64 KiB.
        let is_mysql = schema.get_database_backend() == sea_orm::DbBackend::MySql;
        post.col(text("summary"))
            .col(if is_mysql {
                custom("body", "mediumtext")
            } else {
                text("body")
            })
            .col(string_len("status", 16));
        post.col(string_len_null("cover_file", 64));
        post.col(timestamp_with_time_zone_null("published_at"));
        post.col(timestamp_with_time_zone("created_at"))
            .col(timestamp_with_time_zone("updated_at"));
        post.foreign_key(&mut reference("post", "author", ForeignKeyAction::Restrict));
        schema.create_table(post).await?;

        let mut tag = Table::create();
        tag.table("tag")
            .col(big_pk_auto("id"))
            .col(big_integer("author_id"));
        tag.col(string_len("name", 100))
            .col(string_len("slug", 120));
        tag.foreign_key(&mut reference("tag", "author", ForeignKeyAction::Restrict));
        schema.create_table(tag).await?;

        let mut post_tag = Table::create();
        post_tag
            .table("post_tag")
            .col(big_integer("post_id"))
            .col(big_integer("tag_id"));
        post_tag.primary_key(Index::create().col("post_id").col("tag_id"));
        post_tag.foreign_key(&mut reference(
            "post_tag",
            "post",
            ForeignKeyAction::Cascade,
        ));
        post_tag.foreign_key(&mut reference("post_tag", "tag", ForeignKeyAction::Cascade));
        schema.create_table(post_tag).await?;

        let mut comment = Table::create();
        comment
            .table("comment")
            .col(big_pk_auto("id"))
            .col(big_integer("post_id"));
        comment
            .col(string_len("name", 100))
            .col(text("body"))
            .col(boolean("is_held"));
        comment.col(timestamp_with_time_zone("created_at"));
        comment.foreign_key(&mut reference("comment", "post", ForeignKeyAction::Cascade));
        schema.create_table(comment).await?;

        for (table, columns) in [
            ("post", &["status", "published_at"][..]),
            ("post", &["author_id", "status", "published_at"]),
            ("tag", &["author_id"]),
            ("post_tag", &["tag_id"]),
            ("comment", &["post_id"]),
        ] {
            let mut index = Index::create();
            index
                .name(format!("{table}_{}", columns.join("_")))
                .table(table);
            for column in columns {
                index.col(*column);
            }
            schema.create_index(index).await?;
        }
        Ok(())
    }

    async fn down(&self, schema: &SchemaManager) -> Result<(), DbErr> {
        for table in ["comment", "post_tag", "tag", "post", "author"] {
            schema.drop_table(Table::drop().table(table).take()).await?;
        }
        Ok(())
    }
}

/// From `<to>_id` in the table `from` to `id` in the table `to`.
fn reference(
    from: &'static str,
    to: &'static str,
    on_delete: ForeignKeyAction,
) -> sea_query::ForeignKeyCreateStatement {
    ForeignKey::create()
        .from(from, format!("{to}_id"))
        .to(to, "id")
        .on_delete(on_delete)
        .take()
}
