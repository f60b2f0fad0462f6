//! Pools, writers, several databases and replicas.

use yiron::orm::query::Sql;
use yiron::orm::sea_orm::{ConnectionTrait, DbBackend, QuerySelect};
use yiron::prelude::*;
use yiron::test::Client;

use super::database::new_database;
use super::garage::*;

#[tokio::test]
async fn a_variable_sets_the_pool_size_and_sqlite_is_tuned() {
    let builder = builder().toml("components.db.url = 'sqlite:unused'");
    let client = Client::start(builder.vars([("APP__COMPONENTS__DB__POOL_SIZE", "7")]))
        .await
        .unwrap();
    let db: Db = client.app().resolve().await.unwrap();
    let pool = db.connection().await.unwrap().get_sqlite_connection_pool();
    assert_eq!(pool.options().get_max_connections(), 7);
    assert_eq!(
        Sql::new("PRAGMA journal_mode").scalar(&db).await.unwrap(),
        Some("wal".to_owned())
    );
    let orphan = db
        .execute_unprepared("INSERT INTO car_extra VALUES (9, 9, 9)")
        .await
        .unwrap_err();
    assert!(orphan.to_string().contains("FOREIGN KEY"));
}

#[tokio::test]
async fn a_database_in_memory_keeps_its_tables() {
    let builder = builder()
        .vars([])
        .toml("components.db.url = 'sqlite::memory:'\nbootstrap = ['migrator']");
    let db: Db = builder.start().await.unwrap().resolve().await.unwrap();
    assert_eq!(driver(&db, "Ann").await.id, 1);
}

#[tokio::test(flavor = "multi_thread")]
async fn many_writers_all_succeed() {
    let (_client, db) = start(builder()).await;
    let write = |(number, db): (i32, Db)| {
        tokio::spawn(async move {
            let transaction = db.begin().await.unwrap();
            Extra::find().count(&transaction).await.unwrap();
            extra(&transaction, "a").await;
            transaction.commit().await.unwrap();
            Sql::new("INSERT INTO extra (name) VALUES (:name)")
                .bind("name", number.to_string())
                .execute(&db)
                .await
                .unwrap()
        })
    };
    futures_util::future::try_join_all((0..100).map(|number| (number, db.clone())).map(write))
        .await
        .unwrap();
    assert_eq!(Extra::find().count(&db).await.unwrap(), 200);
}

#[tokio::test]
async fn reads_go_on_while_sqlite_writers_wait_and_a_forgotten_transaction_is_named() {
    let settings = "components.db = { url = 'sqlite:unused', timeout = 1, pool_size = 2 }";
    let client = Client::start(builder().toml(settings)).await.unwrap();
    let db: Db = client.app().resolve().await.unwrap();
    let transaction = db.begin().await.unwrap();
    extra(&transaction, "radio").await;
    let waiting = futures_util::future::join_all((0..5).map(|_| Extra::find().delete_all(&db)));
    let (writes, count) = tokio::join!(biased; waiting, Extra::find().count(&db));
    assert_eq!(count.unwrap(), 0);
    assert!(
        writes[0]
            .as_ref()
            .unwrap_err()
            .to_string()
            .contains("not the `Db` that began it")
    );
}

#[tokio::test]
async fn savepoints_nest_and_an_error_undoes_only_its_own() {
    let (_client, db) = start(builder()).await;
    let outer = db.begin().await.unwrap();
    let middle = outer.begin().await.unwrap();
    let first = driver(&middle, "Kept").await;
    let inner = middle.begin().await.unwrap();
    driver(&inner, "Lost").await;
    inner.rollback().await.unwrap();
    let mut twin = Driver::new();
    (twin.id, twin.name) = (first.id, "Twin".into());
    assert!(twin.save(&middle).await.is_err());
    let escaped = Db::clone(&middle);
    middle.commit().await.unwrap();
    assert!(
        Driver::find()
            .count(&escaped)
            .await
            .unwrap_err()
            .to_string()
            .contains("has ended")
    );
    assert_eq!(found(&db, Driver::find()).await, "");
    outer.commit().await.unwrap();
    assert_eq!(found(&db, Driver::find()).await, "Kept");
}

#[derive(Component)]
struct DataArchivist {
    db: Db,
    #[inject("archive")]
    archive: Db,
}

#[tokio::test]
async fn each_named_connection_has_its_own_data_and_migrations() {
    let (url, _folder) = new_database().await;
    let config = json!({ "components": { "archive": { "class": "Db", "url": url } } });
    let (client, _) = start(builder().migrations_for("archive", Schema).config(config)).await;
    let both: Arc<DataArchivist> = client.app().resolve().await.unwrap();
    driver(&both.db, "New").await;
    driver(&both.archive, "Old").await;
    assert_eq!(
        (
            found(&both.db, Driver::find()).await,
            found(&both.archive, Driver::find()).await
        ),
        ("New".into(), "Old".into())
    );
}

#[tokio::test]
async fn replicas_answer_plain_reads_and_one_that_is_down_is_passed_over() {
    let (url, folder) = new_database().await;
    let config = json!({ "components": { "db": { "url": url } }, "bootstrap": ["migrator"] });
    let replica: Db = builder()
        .vars([])
        .config(config)
        .start()
        .await
        .unwrap()
        .resolve()
        .await
        .unwrap();
    driver(&replica, "Replica").await;

    // A server that takes the connection and never answers.
    let silent = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let down = match replica.get_database_backend() {
        DbBackend::Sqlite => format!("sqlite://{}/missing.db?mode=ro", folder.path().display()),
        _ => format!(
            "{}://nobody@{}/nothing",
            url.split(':').next().unwrap(),
            silent.local_addr().unwrap()
        ),
    };
    let (_client, db) =
        start(builder().config(json!({ "components": { "db": { "replicas": [down, url] } } })))
            .await;
    let mut written = driver(&db, "Primary").await;
    for _ in 0..3 {
        assert_eq!(found(&db, Driver::find()).await, "Replica");
    }
    assert_eq!(found(&db.primary(), Driver::find()).await, "Primary");
    assert_eq!(
        found(&db.begin().await.unwrap(), Driver::find()).await,
        "Primary"
    );
    assert!(written.refresh(&db).await.unwrap() && written.name == "Primary");
    if replica.get_database_backend() != DbBackend::Sqlite {
        assert_eq!(
            names(&Driver::find().lock_exclusive().all(&db).await.unwrap()),
            "Primary"
        );
    }

    let (_client, db) =
        start(builder().config(json!({ "components": { "db": { "replicas": [down] } } }))).await;
    driver(&db, "Alone").await;
    assert_eq!(found(&db, Driver::find()).await, "Alone");
}

#[test]
fn the_check_looks_at_each_replica() {
    let settings = "components.db = { url = 'sqlite::memory:', replicas = ['postgres://u:hunter2@h/d', 'sqllite:x'] }";
    let mistakes = builder()
        .vars([])
        .toml(settings)
        .build()
        .unwrap_err()
        .to_string();
    assert!(
        mistakes.contains("the same kind") && mistakes.contains("replicas[1]"),
        "{mistakes}"
    );
    assert!(!mistakes.contains("hunter2"));
}
