//! Connections that go silent, queries that nobody waits for, and servers that are full.

use futures_util::future::join_all;
use yiron::orm::DbFailure;
use yiron::orm::query::Sql;
use yiron::prelude::*;

use crate::bank::*;
use crate::eventually;
use crate::instance::Instance;
use crate::proxy::{Fault, Proxy};

/// Opens `count` connections of the pool at once.
async fn warm(db: &Db, count: usize) {
    for transaction in join_all((0..count).map(|_| db.begin())).await {
        transaction.unwrap().commit().await.unwrap();
    }
}

/// No timeout can pass within a test, so an answer shows that the dead connection was found out.
async fn assert_silent_connections_are_replaced(
    server: &Instance,
    port: u16,
    pooler: Option<&str>,
) {
    let proxy = Proxy::to(port);
    let config = json!({ "url": server.url_at(proxy.port), "timeout": 100_000, "pooler": pooler });
    let bank = Bank::start(builder(config).toml("components.server.action_timeout = 0")).await;
    warm(&bank.db, 10).await;
    proxy.strike_all(Fault::Silence);
    let ask = async |number| match number % 2 {
        0 => bank.get("plain?account=1").await.0,
        _ => bank.get(&format!("note?number={number}&account=2")).await.0,
    };
    assert_eq!(join_all((0..4).map(ask)).await, [200; 4]);
    assert_eq!(join_all((4..24).map(ask)).await, [200; 20]);

    // The commit arrives, and its answer does not.
    assert_eq!(bank.get("page?account=3").await.1, "3 0 0 0");
    let transaction = bank.db.begin().await.unwrap();
    let note = Note::add(&transaction, 100, 3).await.unwrap();
    proxy.set_trap("COMMIT", Fault::Silence, true);
    let error = transaction.commit().await.unwrap_err();
    assert_eq!(
        (DbFailure::of(&error), error.status()),
        (Some(DbFailure::OutcomeUnknown), 503)
    );
    assert!(note.is_new_record());
    assert_eq!(bank.get("page?account=3").await.1, "3 0 1 0");

    // A statement that is only slow is left alone.
    Sql::new(sleep(&bank.db, 7))
        .execute(&bank.db)
        .await
        .unwrap();
}

async fn assert_abandoned_queries_end(server: &Instance, port: u16, pooler: Option<&str>) {
    let config = json!({ "url": server.url_at(port), "timeout": 100_000, "pooler": pooler });
    let bank = Bank::start(builder(config).toml("components.server.action_timeout = 1")).await;
    for (status, _) in join_all((0..10).map(|_| bank.get("sleep"))).await {
        assert_eq!(status, 503);
    }
    eventually("the queries end", async || sleepers(&bank.db).await == 0).await;
    eventually("pages answer", async || {
        bank.get("plain?account=1").await.0 == 200
    })
    .await;
}

#[tokio::test]
async fn postgresql_recovers_from_silence_and_from_slow_queries() {
    let postgres = Instance::postgres("");
    assert_silent_connections_are_replaced(&postgres, postgres.port, None).await;
    assert_abandoned_queries_end(&postgres, postgres.port, None).await;
}

#[tokio::test]
async fn mariadb_recovers_from_silence_and_from_slow_queries() {
    let mariadb = Instance::mariadb("");
    assert_silent_connections_are_replaced(&mariadb, mariadb.port, None).await;
    assert_abandoned_queries_end(&mariadb, mariadb.port, None).await;
}

#[tokio::test]
async fn pgbouncer_recovers_from_silence_and_from_slow_queries() {
    let postgres = Instance::postgres("");
    let pooler = postgres.pgbouncer("pool_mode = transaction\ndefault_pool_size = 10");
    assert_silent_connections_are_replaced(&postgres, pooler.port, Some("transaction")).await;
    assert_abandoned_queries_end(&postgres, pooler.port, Some("transaction")).await;
}

async fn assert_a_full_server_is_no_outage(url: &str, pooler: Option<&str>) {
    let config = json!({ "url": url, "pooler": pooler, "timeout": 100_000 });
    let bank = Bank::start(builder(config)).await;
    warm(&bank.db, 2).await;
    let other = builder(json!({ "url": url, "pooler": pooler, "timeout": 2, "pool_size": 100 }));
    let other: Db = other.build().unwrap().resolve().await.unwrap();
    let mut held = Vec::new();
    let refusal = loop {
        match other.begin().await {
            Ok(transaction) => held.push(transaction),
            Err(error) => break error,
        }
    };
    assert!(
        refusal.status() == 503
            && ["connections", "clients"]
                .iter()
                .any(|word| refusal.to_string().contains(word)),
        "{refusal}"
    );
    // The slow query has the server asked about it, which takes a further connection.
    let slow = Sql::new(sleep(&bank.db, 5)).execute(&bank.db);
    let ask = async |number| bank.get(&format!("note?number={number}&account=1")).await;
    let (slow, answers) = tokio::join!(slow, join_all((0..30).map(ask)));
    slow.unwrap();
    assert_eq!(answers, vec![(200, "done".to_owned()); 30]);
    drop((held, other));
}

#[tokio::test]
async fn the_connections_that_a_full_server_has_go_on_serving() {
    let postgres = Instance::postgres("-c max_connections=8");
    let pooler = postgres.pgbouncer("pool_mode = transaction\nmax_client_conn = 5");
    assert_a_full_server_is_no_outage(&pooler.url(), Some("transaction")).await;
    drop(pooler);
    postgres.psql("DROP SCHEMA public CASCADE; CREATE SCHEMA public");
    assert_a_full_server_is_no_outage(&postgres.url(), None).await;
    let mariadb = Instance::mariadb("--max-connections=10");
    assert_a_full_server_is_no_outage(&mariadb.url(), None).await;
}
