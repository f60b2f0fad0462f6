//! The data: 100 authors, posts of 2 KB, and 5 comments on each.

use std::path::Path;

use sea_orm::{ConnectionTrait, Database};
use yiron::{Error, Result};

pub const POSTS: u32 = 10_000;

/// The URL of a new, empty schema `yiron_bench` on a PostgreSQL server.
pub async fn schema_in(url: &str) -> Result<String> {
    let sql = "DROP SCHEMA IF EXISTS yiron_bench CASCADE; CREATE SCHEMA yiron_bench";
    Database::connect(url)
        .await?
        .execute_unprepared(sql)
        .await?;
    Ok(format!(
        "{url}{}options[search_path]=yiron_bench",
        if url.contains('?') { '&' } else { '?' }
    ))
}

pub async fn fill(url: &str, posts: u32, runtime: &Path) -> Result<()> {
    if !crate::process::yiron(url, runtime)?
        .arg("migrate")
        .output()?
        .status
        .success()
    {
        return Err(Error::internal("the slug table could not be created"));
    }
    let numbers = |count: u32| {
        format!(
            "WITH RECURSIVE numbers (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < {count})"
        )
    };
    let (authors, comments, posts) = (numbers(100), numbers(posts * 5), numbers(posts));
    // On SQLite only this spelling makes the key the row's own number.
    let key = if url.starts_with("sqlite") {
        "INTEGER PRIMARY KEY"
    } else {
        "BIGINT PRIMARY KEY"
    };
    let (body, slug) = (
        "Some words of a post, which take up its space. ".repeat(43),
        "INSERT INTO slug (parent_class, parent_value, slug, model_class, model_key, model_value, state)",
    );
    let sql = format!(
        "CREATE TABLE author (id {key}, name TEXT NOT NULL, slug TEXT NOT NULL UNIQUE);
         CREATE TABLE post (id {key}, author_id BIGINT NOT NULL, title TEXT NOT NULL, slug TEXT NOT NULL, body TEXT NOT NULL);
         CREATE TABLE comment (id {key}, post_id BIGINT NOT NULL, name TEXT NOT NULL, body TEXT NOT NULL);
         INSERT INTO author {authors} SELECT n, 'Author ' || n, 'author-' || n FROM numbers;
         INSERT INTO post {posts} SELECT n, n % 100 + 1, 'Post ' || n, 'post-' || n, '{body}' FROM numbers;
         INSERT INTO comment {comments} SELECT n, (n + 4) / 5, 'Reader ' || n, 'A comment of a few words.' FROM numbers;
         CREATE UNIQUE INDEX post_address ON post (author_id, slug);
         CREATE INDEX comment_post ON comment (post_id);
         {slug} SELECT '', '', slug, 'author', 'id', CAST(id AS TEXT), 'current' FROM author;
         {slug} SELECT 'author', CAST(author_id AS TEXT), slug, 'post', 'id', CAST(id AS TEXT), 'current' FROM post"
    );
    let db = Database::connect(url).await?;
    db.execute_unprepared(&sql).await?;
    db.execute_unprepared(if url.starts_with("sqlite") {
        "ANALYZE; PRAGMA wal_checkpoint(TRUNCATE)"
    } else {
        "VACUUM ANALYZE author, post, comment, slug"
    })
    .await?;
    Ok(db.close().await?)
}
