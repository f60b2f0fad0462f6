//! A real standby that lags, and one that takes over.

use std::time::Duration;

use yiron::orm::sea_orm::ConnectionTrait;
use yiron::prelude::*;
use yiron::test::Client;

use crate::bank::*;
use crate::eventually;
use crate::instance::Instance;
use crate::proxy::Proxy;

async fn text(client: &Client, action: &str) -> String {
    client
        .get(&format!("/bank/{action}?account=1"))
        .await
        .unwrap()
        .text()
        .into_owned()
}

#[tokio::test]
async fn a_visitor_reads_their_own_writes_and_no_cache_is_filled_from_a_replica() {
    let primary = Instance::postgres("");
    Bank::at(&primary.url()).await;
    let standby = primary.standby();
    let config =
        json!({ "url": primary.url(), "replicas": [standby.url()], "max_replica_lag": 100_000 });
    let bank = Bank::start(builder(config)).await;
    let writer = bank.client.new_visitor();
    let stranger = bank.client.new_visitor();
    eventually("the standby is in use", async || {
        number(&bank.db, "SELECT pg_is_in_recovery()::int::bigint").await == 1
    })
    .await;
    standby.psql("SELECT pg_wal_replay_pause()");

    let response = writer.get("/bank/note?number=0&account=1").await.unwrap();
    assert!(
        response
            .header("set-cookie")
            .unwrap()
            .contains("Max-Age=100000")
    );
    let api = async |action: &str| {
        let client = bank.client.new_visitor();
        let request = client.get(&format!("/bank/{action}?account=1"));
        request
            .header("authorization", "Bearer token")
            .await
            .unwrap()
            .text()
            .into_owned()
    };
    api("visit").await;

    assert_eq!(text(&stranger, "plain").await, "1 0 0 0");
    assert_eq!(
        [text(&writer, "plain").await, api("plain").await],
        ["1 1 1 0"; 2]
    );
    assert_eq!(
        stranger.post("/bank/plain?account=1").await.unwrap().text(),
        "1 1 1 0"
    );
    for cached in ["page", "value", "query"] {
        assert!(text(&stranger, cached).await.starts_with("1 1"), "{cached}");
    }
    assert_eq!(stranger.get("/note-0-of-many").await.unwrap().text(), "1");
    // None of that has made the stranger a writer.
    assert_eq!(text(&stranger, "plain").await, "1 0 0 0");
    // A SELECT that writes is refused by the standby, and goes to the primary.
    assert_eq!(
        number(&bank.db, "SELECT nextval('account_id_seq')").await,
        ACCOUNTS + 1
    );
}

/// `pause` and `resume` are the SQL for the replica, and `is_replica` gives 1 only there.
async fn assert_a_replica_that_lags_is_left_out(
    primary: &Instance,
    replica: &Instance,
    [pause, resume, is_replica]: [&str; 3],
) {
    let config = json!({ "url": primary.url(), "replicas": [replica.url()], "max_replica_lag": 1 });
    let bank = Bank::start(builder(config)).await;
    let control: Db = builder(json!({ "url": replica.url() }))
        .build()
        .unwrap()
        .resolve()
        .await
        .unwrap();
    let is_used = async || number(&bank.db, is_replica).await == 1;
    eventually("the replica is in use", is_used).await;
    control.execute_unprepared(pause).await.unwrap();
    bank.get("visit?account=1").await;
    // The writer's cookie would end now.
    tokio::time::sleep(Duration::from_millis(1100)).await;
    for _ in 0..10 {
        assert_eq!(text(&bank.client.new_visitor(), "plain").await, "1 1 0 0");
        tokio::time::sleep(Duration::from_millis(100)).await;
    }
    control.execute_unprepared(resume).await.unwrap();
    eventually("the replica is back", is_used).await;
}

#[tokio::test]
async fn a_standby_of_postgresql_that_lags_too_far_is_left_out_until_it_has_caught_up() {
    let primary = Instance::postgres("");
    let sql = [
        "SELECT pg_wal_replay_pause()",
        "SELECT pg_wal_replay_resume()",
        "SELECT pg_is_in_recovery()::int::bigint",
    ];
    assert_a_replica_that_lags_is_left_out(&primary, &primary.standby(), sql).await;
}

#[tokio::test]
async fn a_replica_of_mariadb_that_lags_too_far_is_left_out_until_it_has_caught_up() {
    let primary = Instance::mariadb("--server-id=1 --log-bin");
    let replica = Instance::mariadb("--server-id=2");
    let control: Db = builder(json!({ "url": replica.url() }))
        .build()
        .unwrap()
        .resolve()
        .await
        .unwrap();
    let follow = format!(
        "CHANGE MASTER TO MASTER_HOST = '127.0.0.1', MASTER_PORT = {}, MASTER_USER = 'root'; START SLAVE",
        primary.port
    );
    control.execute_unprepared(&follow).await.unwrap();
    Bank::at(&primary.url()).await;
    eventually("the tables are there", async || {
        Account::find().count(&control).await.ok() == Some(8)
    })
    .await;
    let sql = [
        "STOP SLAVE SQL_THREAD",
        "START SLAVE SQL_THREAD",
        "SELECT CAST(@@server_id - 1 AS SIGNED)",
    ];
    assert_a_replica_that_lags_is_left_out(&primary, &replica, sql).await;
}

#[tokio::test]
async fn replicas_answer_while_the_primary_is_away() {
    let mut primary = Instance::postgres("");
    Bank::at(&primary.url()).await;
    let standby = primary.standby();
    let bank = Bank::start(builder(
        json!({ "url": primary.url(), "replicas": [standby.url()] }),
    ))
    .await;
    primary.stop();
    eventually("reads go on", async || summary(&bank.db, 1).await.is_ok()).await;
    assert_eq!(Note::add(&bank.db, 1, 1).await.unwrap_err().status(), 503);
}

#[tokio::test]
async fn writes_find_the_new_primary_when_the_old_one_turns_read_only() {
    let old = Instance::postgres("");
    let proxy = Proxy::to(old.port);
    let bank = Bank::at(&old.url_at(proxy.port)).await;
    bank.get("visit?account=1").await;
    let new = old.standby();
    new.psql("SELECT pg_promote()");
    old.psql("ALTER SYSTEM SET default_transaction_read_only = on");
    old.psql("SELECT pg_reload_conf()");
    proxy.redirect(new.port);
    eventually("a write reaches the new primary", async || {
        bank.get("transfer?number=1&account=1").await;
        new.psql("SELECT COUNT(*) FROM entry") == "1"
    })
    .await;
}
