//! Fills an empty database from `data/demo.toml`.

use serde::Deserialize;
use yiron::config::Config;
use yiron::orm::prelude::*;
use yiron::orm::sea_orm::DbBackend;
use yiron::prelude::{Application, Bootstrap, Component, async_trait};

use crate::models::post::Status;
use crate::models::post_tag::PostTag;
use crate::models::{Author, Post, Tag};

/// Listed in `bootstrap` by `config/dev.toml`.
#[derive(Component)]
pub struct DemoData {
    db: Db,
}

#[derive(Deserialize)]
struct Demo {
    authors: Vec<DemoAuthor>,
    tags: Vec<DemoTag>,
    posts: Vec<DemoPost>,
}

#[derive(Deserialize)]
struct DemoAuthor {
    id: i64,
    name: String,
    email: String,
    bio: String,
}

#[derive(Deserialize)]
struct DemoTag {
    id: i64,
    author_id: i64,
    name: String,
}

#[derive(Deserialize)]
struct DemoPost {
    id: i64,
    author_id: i64,
    title: String,
    #[serde(default)]
    slug: String,
    #[serde(default)]
    aliases: Vec<String>,
    summary: String,
    body: String,
    status: Status,
    published_at: Option<DateTimeUtc>,
    tags: Vec<i64>,
}

#[async_trait]
impl Bootstrap for DemoData {
    async fn bootstrap(&self, _: &Application) -> Result<()> {
        let db = self.db.begin().await?;
        if Author::find().count(&db).await? == 0 {
            load(
                &db,
                Config::toml(include_str!("../data/demo.toml"))?.deserialize()?,
            )
            .await?;
        }
        db.commit().await
    }
}

async fn load(db: &Db, demo: Demo) -> Result<()> {
    for row in demo.authors {
        let mut author = Author::new();
        (author.id, author.name, author.email, author.bio) = (row.id, row.name, row.email, row.bio);
        author.save(db).await?;
    }
    for row in demo.tags {
        let mut tag = Tag::new();
        (tag.id, tag.author_id, tag.name) = (row.id, row.author_id, row.name);
        tag.save(db).await?;
    }
    for row in demo.posts {
        let mut post = Post::new();
        (post.id, post.author_id, post.title, post.slug) =
            (row.id, row.author_id, row.title, row.slug);
        (post.summary, post.body) = (row.summary, row.body);
        (post.status, post.published_at) = (row.status, row.published_at);
        post.save(db).await?;
        for alias in row.aliases {
            SlugTable::add_alias(db, &post, &alias).await?;
        }
        for tag_id in row.tags {
            let mut link = PostTag::new();
            (link.post_id, link.tag_id) = (post.id, tag_id);
            link.save(db).await?;
        }
    }
    // PostgreSQL does not move a sequence past ids that were given.
    if db.get_database_backend() == DbBackend::Postgres {
        for table in ["author", "tag", "post"] {
            let sql = format!(
                "SELECT setval(pg_get_serial_sequence('{table}', 'id'), max(id)) FROM {table}"
            );
            db.execute_unprepared(&sql).await?;
        }
    }
    Ok(())
}
