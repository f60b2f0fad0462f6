//! A statement gives the right rows whatever its connection has run before.

use std::time::Duration;

use futures_util::future::join_all;
use yiron::cache::Expiry;
use yiron::orm::query::Sql;
use yiron::orm::sea_orm::{
    ColumnTrait, ConnectionTrait, DbBackend, EntityTrait, QueryFilter, Value,
};
use yiron::prelude::*;

use super::garage::*;

const ONE_CONNECTION: &str = "components.db.pool_size = 1";

#[tokio::test]
async fn one_text_takes_values_of_any_type_in_turn() {
    let (_app, db) = start(builder().toml(ONE_CONNECTION)).await;
    car(&db, "Van", 1).await;
    let values: [Value; 6] = [
        0_i64.into(),
        0.5.into(),
        0.into(),
        0.5_f32.into(),
        0_i16.into(),
        0_u64.into(),
    ];
    for value in values {
        let above = || car::Column::Miles.gt(value.clone());
        assert_eq!(
            found(&db, Car::find().filter(above())).await,
            "Van",
            "{value:?}"
        );
        let transaction = db.begin().await.unwrap();
        assert_eq!(
            Car::find()
                .filter(above())
                .delete_all(&transaction)
                .await
                .unwrap(),
            1
        );
        transaction.rollback().await.unwrap();
        let own = car::Entity::find()
            .filter(above())
            .all(db.connection().await.unwrap());
        assert_eq!(own.await.unwrap().len(), 1, "{value:?}");
    }
    let huge = Car::find()
        .filter(car::Column::Miles.gt(u64::MAX))
        .count(&db)
        .await;
    assert_eq!(
        huge.ok(),
        (db.get_database_backend() == DbBackend::MySql).then_some(0)
    );
}

#[tokio::test]
async fn saves_and_reads_go_on_when_another_program_changes_the_table() {
    let (_app, db) = start(builder().toml(ONE_CONNECTION)).await;
    let width = async |db: &Db| {
        let rows: Vec<yiron::Value> = Sql::new("SELECT * FROM extra").rows(db).await.unwrap();
        rows[0].as_object().unwrap().len()
    };
    let work = async |columns: usize| {
        let transaction = db.begin().await.unwrap();
        let mut radio = extra(&transaction, "radio").await;
        assert!(radio.refresh(&transaction).await.unwrap());
        assert_eq!(width(&transaction).await, columns);
        transaction.commit().await.unwrap();
        assert!(extra(&db, "heater").await.refresh(&db).await.unwrap());
        assert_eq!(width(&db).await, columns);
    };
    work(2).await;
    let other = db.connection().await.unwrap();
    let widen = match db.get_database_backend() {
        DbBackend::Postgres => "ALTER TABLE extra ALTER name TYPE varchar(500)",
        DbBackend::MySql => "ALTER TABLE extra MODIFY name varchar(500) NOT NULL",
        _ => "CREATE INDEX by_name ON extra (name)",
    };
    other.execute_unprepared(widen).await.unwrap();
    work(2).await;
    other
        .execute_unprepared("ALTER TABLE extra ADD colour INTEGER DEFAULT 3")
        .await
        .unwrap();
    work(3).await;
    other
        .execute_unprepared("ALTER TABLE extra DROP COLUMN colour")
        .await
        .unwrap();
    work(2).await;
}

#[tokio::test]
async fn abandoned_queries_are_cancelled_and_free_their_connections() {
    let (_app, db) = start(builder().toml("components.db = { pool_size = 3, timeout = 60 }")).await;
    let (endless, running) = match db.get_database_backend() {
        DbBackend::Postgres => (
            "SELECT pg_sleep(1000) AS endless",
            "SELECT COUNT(*) FROM pg_stat_activity WHERE wait_event = 'PgSleep' AND query LIKE '%endless%'",
        ),
        DbBackend::MySql => (
            "SELECT SLEEP(1000) AS endless",
            "SELECT COUNT(*) FROM information_schema.PROCESSLIST WHERE INFO LIKE 'SELECT SLEEP(1000)%'",
        ),
        _ => (
            "SELECT (WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT max(i) FROM n)",
            "SELECT 0",
        ),
    };
    let inside = async {
        let transaction = db.begin().await.unwrap();
        driver(&transaction, "Lost").await;
        Sql::new(endless).execute(&transaction).await
    };
    let outside = join_all((0..2).map(|_| Sql::new(endless).execute(&db)));
    let all = async { tokio::join!(inside, outside) };
    assert!(
        tokio::time::timeout(Duration::from_secs(1), all)
            .await
            .is_err()
    );
    driver(&db, "Kept").await;
    while Sql::new(running).scalar::<i64>(&db).await.unwrap() != Some(0) {
        tokio::time::sleep(Duration::from_millis(20)).await;
    }
    assert_eq!(found(&db, Driver::find()).await, "Kept");
}

#[tokio::test]
async fn sql_on_a_changing_db_makes_the_cache_stale() {
    let (_app, db) = start(builder().toml("components.cache = 'MemoryCache'")).await;
    let cached = async || names(&Extra::find().cache(Expiry::never()).all(&db).await.unwrap());
    let rename = |name| Sql::new("UPDATE extra SET name = :name").bind("name", name);
    extra(&db, "radio").await;
    assert_eq!(cached().await, "radio");
    rename("heater")
        .execute(&db.changing("extra").changing("car"))
        .await
        .unwrap();
    assert_eq!(cached().await, "heater");
    let transaction = db.begin().await.unwrap();
    rename("roof")
        .execute(&transaction.changing("extra"))
        .await
        .unwrap();
    assert_eq!(cached().await, "heater");
    transaction.commit().await.unwrap();
    assert_eq!(cached().await, "roof");
}

#[tokio::test]
async fn sea_orms_own_pool_sees_a_database_in_memory() {
    let config = "components.db.url = 'sqlite::memory:'\nbootstrap = ['migrator']";
    let db: Db = builder()
        .vars([])
        .toml(config)
        .start()
        .await
        .unwrap()
        .resolve()
        .await
        .unwrap();
    extra(&db, "radio").await;
    // This costs the pool its connection.
    db.execute_unprepared("BEGIN").await.unwrap_err();
    assert_eq!(
        extra::Entity::find()
            .all(db.connection().await.unwrap())
            .await
            .unwrap()
            .len(),
        1
    );
    assert_eq!(found(&db, Extra::find()).await, "radio");
}

#[test]
fn the_check_refuses_pooler_keys_that_would_have_no_effect() {
    for (keys, mistake) in [
        ("pooler = 'transaction'", "for PostgreSQL alone"),
        ("pooler = 'transactoin'", "transaction"),
        ("direct_url = 'sqlite::memory:'", "there is no `pooler`"),
        (
            "transaction = { isolation = 'serialisable' }",
            "serializable",
        ),
        ("transaction = { attempts = 0 }", "attempts"),
    ] {
        let config = format!("components.db = {{ url = 'sqlite::memory:', {keys} }}");
        let mistakes = builder()
            .vars([])
            .toml(&config)
            .build()
            .unwrap_err()
            .to_string();
        assert!(mistakes.contains(mistake), "{mistakes}");
    }
}

#[tokio::test]
async fn a_test_client_leaves_the_pooler_of_the_real_database_out() {
    let config = "components.db = { url = 'postgres://a/b', pooler = 'transaction', direct_url = 'postgres://c/d' }";
    let client = yiron::test::Client::start(builder().toml(config))
        .await
        .unwrap();
    let db: Db = client.app().resolve().await.unwrap();
    assert_eq!(driver(&db, "Ann").await.id, 1);
}
