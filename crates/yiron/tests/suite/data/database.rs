//! A database of its own for each test.

use std::cell::Cell;
use std::sync::atomic::{AtomicUsize, Ordering};

use tempfile::TempDir;
use yiron::log::{Entry, Log, LogTarget};
use yiron::orm::sea_orm::{ConnectionTrait, Database};
use yiron::prelude::*;
use yiron::test::Client;
use yiron::tracing::dispatcher::{DefaultGuard, set_default};

/// Defines a migration, and a migrator of it, that creates the tables of these entities.
macro_rules! tables {
    ($name:ident: $($module:ident),*) => {
        pub struct $name;

        const _: () = {
            use yiron::orm::migrations::prelude::*;

            impl MigrationName for $name {
                fn name(&self) -> &str {
                    module_path!()
                }
            }

            #[async_trait]
            impl MigrationTrait for $name {
                async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
                    let schema = sea_orm::Schema::new(manager.get_database_backend());
                    $(manager.create_table(schema.create_table_from_entity($module::Entity)).await?;)*
                    Ok(())
                }
            }

            impl MigratorTrait for $name {
                fn migrations() -> Vec<Box<dyn MigrationTrait>> {
                    vec![Box::new($name)]
                }
            }
        };
    };
}

pub(super) use tables;

/// The URL of a new, empty database. A file for it lasts as long as the folder.
pub async fn new_database() -> (String, TempDir) {
    static COUNT: AtomicUsize = AtomicUsize::new(0);
    let (folder, number) = (
        TempDir::new().unwrap(),
        COUNT.fetch_add(1, Ordering::Relaxed),
    );
    let Ok(server) = std::env::var("YIRON_TEST_DATABASE_URL") else {
        return (
            format!("sqlite://{}/test.db", folder.path().display()),
            folder,
        );
    };
    let name = format!("{}_{number}", server.rsplit('/').next().unwrap());
    let (sql, url) = if server.starts_with("postgres") {
        let sql = format!("DROP SCHEMA IF EXISTS {name} CASCADE; CREATE SCHEMA {name}");
        (sql, format!("{server}?options[search_path]={name}"))
    } else {
        let sql =
            format!("DROP DATABASE IF EXISTS {name}; CREATE DATABASE {name} CHARACTER SET utf8mb4");
        (sql, format!("{server}_{number}"))
    };
    let admin = Database::connect(server).await.unwrap();
    admin.execute_unprepared(&sql).await.unwrap();
    admin.close().await.unwrap();
    (url, folder)
}

/// A running application. It dereferences to its client.
pub struct Running(
    Client,
    #[expect(dead_code, reason = "held, not read")] (TempDir, DefaultGuard),
);

impl std::ops::Deref for Running {
    type Target = Client;

    fn deref(&self) -> &Client {
        &self.0
    }
}

/// Starts a quiet application on a new database, with its migrations applied.
pub async fn start(builder: AppBuilder) -> (Running, Db) {
    let (url, folder) = new_database().await;
    let counter =
        json!({ "class": "DataQueryCounter", "levels": ["debug"], "categories": ["yiron::db"] });
    let config = json!({
        "runtime_path": folder.path(),
        "bootstrap": ["migrator"],
        "components": { "db": { "url": url }, "log": { "flush_immediately": true, "targets": [counter] } },
    });
    let app = builder.vars([]).config(config).start().await.unwrap();
    let log = set_default(&app.get::<Log>("log").await.unwrap().dispatch());
    (
        Running(Client::new(&app).await.unwrap(), (folder, log)),
        app.resolve().await.unwrap(),
    )
}

pub async fn saved<R: ActiveRecord>(db: &Db, fill: impl FnOnce(&mut R)) -> R {
    let mut record = R::new();
    fill(&mut record);
    assert!(record.save(db).await.unwrap(), "{}", record.errors());
    record
}

thread_local!(static QUERIES: Cell<usize> = const { Cell::new(0) });

#[derive(Component)]
#[component(implements(LogTarget))]
struct DataQueryCounter;

impl LogTarget for DataQueryCounter {
    fn write(&self, _: &Entry) -> std::io::Result<()> {
        QUERIES.set(QUERIES.get() + 1);
        Ok(())
    }
}

/// The result of `work`, and how many queries it logged.
pub async fn queries<T>(work: impl Future<Output = T>) -> (T, usize) {
    let before = QUERIES.get();
    (work.await, QUERIES.get() - before)
}

/// The config of a `redis` component with keys of its own, if the suite is given a server.
pub fn redis() -> Option<yiron::Value> {
    let url = std::env::var("YIRON_TEST_REDIS_URL").ok()?;
    Some(
        json!({ "redis": { "url": url, "key_prefix": yiron::security::random_string(12).unwrap() + "[*]" } }),
    )
}

/// Runs `test` with each of the classes as the component `id`, and with the one for Redis.
pub async fn with_each(
    id: &str,
    classes: &[&str],
    in_redis: &str,
    test: impl AsyncFn(&Running, &Db),
) {
    for class in classes.iter().chain(redis().map(|_| &in_redis)) {
        let builder = yiron::builder().migrations(yiron::orm::stores::CacheMigrations);
        let builder = builder.config(json!({ "components": redis().unwrap_or(json!({})) }));
        let (client, db) = start(builder.config(json!({ "components": { id: class } }))).await;
        println!("with {class}");
        test(&client, &db).await;
    }
}
