//! Locks, on every store.

use std::cell::Cell;
use std::time::Duration;

use futures_util::future::join_all;
use yiron::mutex::Mutex;
use yiron::prelude::*;

use super::database::{Running, redis, with_each};

const LONG: Duration = Duration::from_secs(60);

async fn assert_one_at_a_time(mutex: Mutex) {
    let (name, count) = ("../a 'name' ".repeat(40), Cell::new(0));
    let lock = mutex.acquire(&name, Duration::ZERO).await.unwrap().unwrap();
    assert!(
        mutex
            .acquire(&name, Duration::from_millis(50))
            .await
            .unwrap()
            .is_none()
    );
    assert!(
        mutex
            .acquire("another", Duration::ZERO)
            .await
            .unwrap()
            .is_some()
    );
    lock.release().await;
    drop(mutex.acquire(&name, Duration::ZERO).await.unwrap().unwrap());
    let step = async |_| {
        let (_lock, seen) = (
            mutex.acquire(&name, LONG).await.unwrap().unwrap(),
            count.get(),
        );
        tokio::time::sleep(Duration::from_millis(5)).await;
        count.set(seen + 1);
    };
    join_all((0..6).map(step)).await;
    assert_eq!(count.get(), 6);
}

#[tokio::test]
async fn a_lock_has_one_holder_until_it_is_released_or_dropped() {
    let test = async |client: &Running, _: &Db| {
        assert_one_at_a_time(client.app().resolve().await.unwrap()).await
    };
    with_each("mutex", &["FileMutex", "DbMutex"], "RedisMutex", test).await;
    let app = yiron::builder()
        .vars([])
        .toml("components = { mutex = 'DbMutex', db.url = 'sqlite::memory:' }")
        .build()
        .unwrap();
    assert_one_at_a_time(app.resolve().await.unwrap()).await;
}

#[tokio::test]
async fn a_lock_holds_against_another_application_for_as_long_as_it_is_kept() {
    let (folder, redis) = (tempfile::TempDir::new().unwrap(), redis());
    let mut components = redis.clone().unwrap_or(json!({}));
    components["mutex"] = redis.map_or(
        json!("FileMutex"),
        |_| json!({ "class": "RedisMutex", "duration": 1 }),
    );
    let config = json!({ "runtime_path": folder.path(), "components": components });
    let mutex = async || {
        yiron::builder()
            .vars([])
            .config(config.clone())
            .build()
            .unwrap()
            .resolve::<Mutex>()
            .await
            .unwrap()
    };
    let (one, other) = (mutex().await, mutex().await);
    let lock = one.acquire("job", Duration::ZERO).await.unwrap().unwrap();
    assert!(
        other
            .acquire("job", Duration::from_millis(1500))
            .await
            .unwrap()
            .is_none()
    );
    drop(lock);
    assert!(other.acquire("job", LONG).await.unwrap().is_some());
}
