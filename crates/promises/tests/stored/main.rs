//! Data that a release wrote, opened by the present code.
//!
//! Each module has a `write`, which `.ci/promises record` runs on the crates of a release, and an
//! `open`, which `.ci/promises` runs on these. So all of this uses only the public API.

mod blog_data;
mod cache;
mod folder;
mod redis_keys;
mod security;
mod site;
mod tables;
mod visitors;

use folder::Folder;
use site::Stores;
use yiron::Result;

async fn write_site(stores: Stores) -> Result<()> {
    let folder = Folder::of("site", stores.name());
    let client = site::start(&folder, stores, "the release").await?;
    tables::write(client.app(), &folder).await?;
    visitors::write(&client, &folder).await?;
    cache::write(&client).await?;
    if stores == Stores::Redis {
        redis_keys::save(client.app(), &folder).await?;
    }
    Ok(())
}

async fn open_site(stores: Stores) -> Result<()> {
    let folder = Folder::of("site", stores.name());
    let client = site::start(&folder, stores, "the present code").await?;
    if stores == Stores::Redis {
        redis_keys::restore(client.app(), &folder).await?;
    }
    tables::open(client.app(), &folder).await?;
    visitors::open(&client, &folder).await?;
    cache::open(&client).await?;
    if stores == Stores::Redis {
        redis_keys::remove(client.app()).await?;
    }
    Ok(())
}

#[tokio::test]
#[ignore = "`.ci/promises record` runs it on the crates of a release"]
async fn write_the_data_of_a_release() -> Result<()> {
    security::write().await?;
    for stores in [Stores::Files, Stores::Redis] {
        write_site(stores).await?;
    }
    for database in ["sqlite", "postgres", "mysql"] {
        write_site(Stores::Database(database)).await?;
        blog_data::write(database).await?;
    }
    Ok(())
}

#[tokio::test]
async fn hashes_signatures_and_encrypted_data_open() -> Result<()> {
    security::open().await
}

#[tokio::test]
async fn stores_in_files_open() -> Result<()> {
    open_site(Stores::Files).await
}

#[tokio::test]
async fn stores_in_redis_open() -> Result<()> {
    open_site(Stores::Redis).await
}

#[tokio::test]
async fn stores_in_sqlite_open() -> Result<()> {
    open_site(Stores::Database("sqlite")).await
}

#[tokio::test]
async fn stores_in_postgresql_open() -> Result<()> {
    open_site(Stores::Database("postgres")).await
}

#[tokio::test]
async fn stores_in_mariadb_open() -> Result<()> {
    open_site(Stores::Database("mysql")).await
}

#[tokio::test]
async fn the_blog_opens_on_sqlite() -> Result<()> {
    blog_data::open("sqlite").await
}

#[tokio::test]
async fn the_blog_opens_on_postgresql() -> Result<()> {
    blog_data::open("postgres").await
}

#[tokio::test]
async fn the_blog_opens_on_mariadb() -> Result<()> {
    blog_data::open("mysql").await
}
