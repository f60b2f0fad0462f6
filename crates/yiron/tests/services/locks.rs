//! A lock has one holder, who can learn that it is lost.

use std::time::Duration;

use yiron::mutex::Mutex;
use yiron::orm::query::Sql;
use yiron::orm::sea_orm::ConnectionTrait;
use yiron::prelude::*;
use yiron::security::hash_token;

use crate::bank::*;
use crate::instance::Instance;
use crate::proxy::{Fault, Proxy};

const LONG: Duration = Duration::from_secs(90);

async fn mutex(config: &yiron::Value) -> Mutex {
    let app = yiron::builder()
        .vars([])
        .config(json!({ "components": config }))
        .build();
    app.unwrap().resolve().await.unwrap()
}

/// The server would end an idle lock after a second. `lose` makes it forget the lock.
async fn assert_a_lock_outlasts_a_blocked_holder_who_learns_of_its_loss(
    config: yiron::Value,
    lose: impl AsyncFn(),
) {
    let one = mutex(&config).await;
    let other = mutex(&config).await;
    let lock = one.acquire("job", Duration::ZERO).await.unwrap().unwrap();
    std::thread::sleep(Duration::from_secs(3));
    assert!(
        other
            .acquire("job", Duration::ZERO)
            .await
            .unwrap()
            .is_none()
    );
    assert!(lock.is_held().await);

    // One who gives up waiting takes nothing later.
    let impatient = tokio::time::timeout(Duration::from_millis(100), other.acquire("job", LONG));
    assert!(impatient.await.is_err());
    lose().await;
    tokio::time::timeout(LONG, lock.lost()).await.unwrap();
    let next = other.acquire("job", LONG).await.unwrap().unwrap();
    assert!(!lock.is_held().await);
    lock.release().await;
    assert!(next.is_held().await);
}

#[tokio::test]
async fn in_redis() {
    let redis = Instance::redis("");
    let config = json!({ "redis": { "url": redis.url() }, "mutex": { "class": "RedisMutex", "duration": 2 } });
    let lose = async || drop(redis.redis_cli("FLUSHALL"));
    assert_a_lock_outlasts_a_blocked_holder_who_learns_of_its_loss(config, lose).await;
}

#[tokio::test]
async fn in_postgresql_and_behind_pgbouncer() {
    let postgres = Instance::postgres(
        "-c idle_session_timeout=1000 -c idle_in_transaction_session_timeout=1000",
    );
    let pooler = postgres.pgbouncer("pool_mode = transaction");
    let lose = async || {
        drop(
            postgres
                .psql("SELECT pg_terminate_backend(pid) FROM pg_locks WHERE locktype = 'advisory'"),
        )
    };
    for db in [
        json!({ "url": postgres.url() }),
        json!({ "url": pooler.url(), "pooler": "transaction" }),
    ] {
        assert_a_lock_outlasts_a_blocked_holder_who_learns_of_its_loss(
            json!({ "db": db, "mutex": "DbMutex" }),
            lose,
        )
        .await;
    }
}

/// The session that holds a lock, by the name that release 0.1.0 gave it.
async fn holder(db: &Db, name: &str) -> Option<i64> {
    let sql = Sql::new(
        "SELECT CAST(IS_USED_LOCK(CONCAT('yiron:', MD5(CONCAT(DATABASE(), ':', :name)))) AS SIGNED)",
    );
    sql.bind("name", &hash_token(name)[..32])
        .scalar(db)
        .await
        .unwrap()
}

#[tokio::test]
async fn in_mariadb() {
    let mariadb = Instance::mariadb("--wait-timeout=1");
    let config = json!({ "db": { "url": mariadb.url() }, "mutex": "DbMutex" });
    let lose = async || {
        let db = Bank::at(&mariadb.url()).await.db;
        let session = holder(&db, "mutex:job").await.unwrap();
        db.execute_unprepared(&format!("KILL {session}"))
            .await
            .unwrap();
    };
    assert_a_lock_outlasts_a_blocked_holder_who_learns_of_its_loss(config, lose).await;
}

#[tokio::test]
async fn mysql_needs_no_md5_function_and_its_locks_keep_their_names() {
    let mariadb = Instance::mariadb("");
    let proxy = Proxy::to(mariadb.port);
    proxy.set_trap("MD5(", Fault::Cut, false);
    let bank = Bank::at(&mariadb.url_at(proxy.port)).await;
    let witness = Bank::at(&mariadb.url()).await.db;
    let mutex: Mutex = bank.client.app().resolve().await.unwrap();
    let _lock = mutex.acquire("job", Duration::ZERO).await.unwrap().unwrap();
    let transaction = bank.db.begin().await.unwrap();
    for number in 0..2 {
        Note::add(&transaction, number, 1).await.unwrap();
    }
    assert!(
        holder(&witness, "mutex:job").await.is_some() && holder(&witness, "slug").await.is_some()
    );
    transaction.commit().await.unwrap();
    assert_eq!(holder(&witness, "slug").await, None);
    assert!(proxy.remove_trap());
}
