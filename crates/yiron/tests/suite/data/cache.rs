//! The cache, on every store.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::time::Duration;

use futures_util::future::join_all;
use tokio::time::sleep;
use yiron::cache::{Cache, CacheStore, Expiry, FileDependency};
use yiron::orm::query::Sql;
use yiron::orm::stores::QueryDependency;
use yiron::prelude::*;

use super::database::{Running, with_each};

async fn on_every_store(test: impl AsyncFn(Cache, &Running, &Db)) {
    let each = async |client: &Running, db: &Db| {
        test(client.app().resolve().await.unwrap(), client, db).await
    };
    with_each(
        "cache",
        &["MemoryCache", "FileCache", "DbCache"],
        "RedisCache",
        each,
    )
    .await;
}

async fn cache(config: &str) -> Cache {
    yiron::builder()
        .vars([])
        .toml(config)
        .build()
        .unwrap()
        .resolve()
        .await
        .unwrap()
}

#[tokio::test]
async fn values_come_back_under_any_key_until_they_are_deleted_or_flushed() {
    on_every_store(async |cache, _, _| {
        let keys = ["", "a", "A", "a ", "../x\0'\n", &"ключ".repeat(500)];
        cache
            .set_many(keys.iter().map(|key| (key, vec![key; 2])), Expiry::never())
            .await
            .unwrap();
        assert_eq!(
            cache.get_many::<Vec<String>>(keys).await,
            keys.map(|key| Some(vec![key.to_owned(); 2]))
        );
        assert_eq!(cache.get::<u8>("a").await, None);
        cache
            .set("a", "x".repeat(200_000), Expiry::seconds(u64::MAX))
            .await
            .unwrap();
        assert_eq!(cache.get::<String>("a").await.unwrap().len(), 200_000);
        cache.delete("a").await;
        assert_eq!(
            cache.get_many::<yiron::Value>(["a", "A"]).await,
            [None, Some(json!(["A", "A"]))]
        );
        cache.flush().await.unwrap();
        assert_eq!(cache.get::<yiron::Value>("A").await, None);
    })
    .await;
}

#[tokio::test]
async fn of_many_adds_one_succeeds_and_an_entry_that_has_expired_is_no_obstacle() {
    on_every_store(async |cache, client, _| {
        let store = client.app().get::<dyn CacheStore>("cache").await.unwrap();
        store
            .set("value:k", "old".into(), Some(Duration::from_millis(1)))
            .await
            .unwrap();
        sleep(Duration::from_millis(30)).await;
        assert_eq!(store.get(&["value:k".to_owned()]).await.unwrap(), [None]);
        for key in ["k", "new"] {
            let added =
                join_all((0..10).map(|number| cache.add(key, number, Expiry::never().tag("t"))))
                    .await;
            let winners: Vec<_> = (0..10).filter(|at| *added[*at].as_ref().unwrap()).collect();
            assert_eq!(winners, [cache.get::<usize>(key).await.unwrap()]);
        }
        cache.invalidate("t").await;
        assert!(cache.add("k", 99, Expiry::never()).await.unwrap());
    })
    .await;
}

#[tokio::test]
async fn fifty_misses_at_once_compute_once() {
    let test = async |cache: Cache| {
        let runs = AtomicU32::new(0);
        let make = || async {
            sleep(Duration::from_millis(500)).await;
            Ok(runs.fetch_add(1, Relaxed))
        };
        let values =
            join_all((0..50).map(|_| cache.get_or_set("k", Expiry::seconds(60), make()))).await;
        assert!(values.into_iter().all(|value| value.unwrap() == 0));
    };
    on_every_store(async |cache, _, _| test(cache).await).await;
    test(cache("components.cache = 'DummyCache'").await).await;
}

#[tokio::test]
async fn a_change_during_the_computation_is_not_lost_and_an_error_is_not_kept() {
    on_every_store(async |cache, _, _| {
        let expiry = || Expiry::never().tag("t");
        let old = async {
            cache.invalidate("t").await;
            // Begun after the change, so it must not wait for the older computation.
            assert_eq!(
                cache
                    .get_or_set("k", expiry(), async { Ok("new".to_owned()) })
                    .await?,
                "new"
            );
            Ok("old".to_owned())
        };
        assert_eq!(cache.get_or_set("k", expiry(), old).await.unwrap(), "old");
        assert_eq!(cache.get::<String>("k").await, None);
        assert!(
            cache
                .get_or_set::<u8>("k", expiry(), async { Err(Error::not_found()) })
                .await
                .is_err()
        );
        assert_eq!(
            cache
                .get_or_set("k", expiry(), async { Ok(1) })
                .await
                .unwrap(),
            1
        );
    })
    .await;
}

#[tokio::test]
async fn an_entry_is_stale_when_any_dependency_changes_or_when_all_do() {
    on_every_store(async |cache, client, db| {
        Sql::new("CREATE TABLE stock (n INTEGER)")
            .execute(db)
            .await
            .unwrap();
        let file = client.app().runtime_path().join("rates.csv");
        let query = || QueryDependency::new(Sql::new("SELECT COUNT(*), MAX(n) FROM stock"), db);
        let all = || {
            Expiry::never()
                .tag("t")
                .depends_on(FileDependency::new(&file))
                .depends_on(query())
        };
        cache.set("all", 1, all().when_all_change()).await.unwrap();
        for change in 0..3 {
            cache.set("any", 1, all()).await.unwrap();
            assert_eq!(cache.get_many(["any", "all"]).await, [Some(1), Some(1)]);
            match change {
                0 => cache.invalidate("t").await,
                1 => std::fs::write(&file, "1").unwrap(),
                _ => drop(
                    Sql::new("INSERT INTO stock VALUES (1)")
                        .execute(db)
                        .await
                        .unwrap(),
                ),
            }
            assert_eq!(
                cache.get_many(["any", "all"]).await,
                [None, (change < 2).then_some(1)]
            );
        }
    })
    .await;
}

#[tokio::test]
async fn a_store_that_fails_is_a_logged_miss() {
    let folder = crate::web::folder(&[("taken", "a file, not a folder")]);
    let config = "components.cache = { class = 'FileCache', path = '@app/taken/cache' }
        components.log = { flush_immediately = true, targets = [{ class = 'FileTarget', log_file = '@app/log' }] }";
    let app = yiron::builder()
        .vars([])
        .base_path(folder.path())
        .toml(config)
        .build()
        .unwrap();
    let _log = yiron::tracing::dispatcher::set_default(
        &app.get::<yiron::log::Log>("log").await.unwrap().dispatch(),
    );
    let cache: Cache = app.resolve().await.unwrap();
    cache.set("k", 1, Expiry::never()).await.unwrap();
    assert_eq!(cache.get::<u8>("k").await, None);
    assert!(!cache.add("k", 1, Expiry::never()).await.unwrap());
    assert_eq!(
        cache
            .get_or_set("k", Expiry::never().tag("t"), async { Ok(2) })
            .await
            .unwrap(),
        2
    );
    assert!(cache.flush().await.is_err());
    assert!(
        std::fs::read_to_string(folder.path().join("log"))
            .unwrap()
            .contains("yiron::cache")
    );
}

#[tokio::test]
async fn memory_and_files_stay_within_their_size() {
    let folder = tempfile::TempDir::new().unwrap();
    for store in [
        "class = 'MemoryCache'".to_owned(),
        format!("class = 'FileCache', path = {:?}", folder.path()),
    ] {
        let cache = cache(&format!(
            "components.cache = {{ {store}, max_size = 100000 }}"
        ))
        .await;
        let keys: Vec<_> = (0..600).map(|number| number.to_string()).collect();
        cache
            .set_many(
                keys.iter().map(|key| (key, "x".repeat(5000))),
                Expiry::never(),
            )
            .await
            .unwrap();
        let kept = cache
            .get_many::<String>(&keys)
            .await
            .into_iter()
            .flatten()
            .count();
        assert!((1..200).contains(&kept), "{store}: {kept}");
    }
}

#[tokio::test]
async fn a_value_too_large_for_memory_still_ends_the_one_before_it() {
    for (size, fitting) in [(100_000, 75_000), (32 << 20, 6 << 20)] {
        let cache = cache(&format!(
            "components.cache = {{ class = 'MemoryCache', max_size = {size} }}"
        ))
        .await;
        for (length, kept) in [(fitting, Some(fitting)), (2 * fitting, None)] {
            cache
                .set("key", "x".repeat(length), Expiry::never())
                .await
                .unwrap();
            assert_eq!(cache.get::<String>("key").await.map(|it| it.len()), kept);
        }
    }
}

#[tokio::test]
async fn memory_that_is_full_of_once_popular_entries_makes_room_for_new_ones() {
    let cache = cache("components.cache = { class = 'MemoryCache', max_size = 100000 }").await;
    let misses = async |name: &str| {
        let mut misses = 0;
        for key in (0..40).map(|number| format!("{name}{number}")) {
            if cache.get::<String>(&key).await.is_none() {
                cache
                    .set(&key, "x".repeat(1000), Expiry::never())
                    .await
                    .unwrap();
                misses += 1;
            }
        }
        misses
    };
    for name in ["a", "b", "c"] {
        for _ in 0..10 {
            misses(name).await;
        }
        assert_eq!(misses(name).await, 0, "{name}");
    }
}

#[test]
fn any_bytes_in_a_store_are_a_miss_or_a_value() {
    crate::seeded::check(
        r#"(\{|\}|\[|\]|"|parts|needs_all|true|:|,|\n|tag:|é|1)*"#,
        async |text| {
            let app = yiron::builder()
                .vars([])
                .toml("components.cache = 'MemoryCache'")
                .build()
                .unwrap();
            app.get::<dyn CacheStore>("cache")
                .await
                .unwrap()
                .set("value:k", text.into(), None)
                .await
                .unwrap();
            let cache: Cache = app.resolve().await.unwrap();
            assert_eq!(cache.get::<char>("k").await, None);
            assert_eq!(
                cache
                    .get_or_set("k", Expiry::never(), async { Ok('x') })
                    .await
                    .unwrap(),
                'x'
            );
        },
    );
}

#[tokio::test]
async fn a_value_that_is_kept_decoded_ends_with_its_entry_or_its_tag() {
    use yiron::cache::Lookup;

    on_every_store(async |cache, _, _| {
        let expiry = Expiry::never().tag("posts");
        let read = async || match cache
            .lookup_shared("value:key", &expiry, |it| Some(it.to_vec()))
            .await
        {
            Lookup::Hit(value) => Some(value[0]),
            Lookup::Miss(_) => None,
        };
        for (number, change) in (b'1'..).zip(["replace", "tag", "delete", "flush"]) {
            cache
                .set("key", number - b'0', expiry.clone())
                .await
                .unwrap();
            cache.delete("another").await;
            assert_eq!(
                [read().await, read().await, read().await],
                [Some(number); 3]
            );
            match change {
                "replace" => continue,
                "tag" => cache.invalidate("posts").await,
                "delete" => cache.delete("key").await,
                _ => cache.flush().await.unwrap(),
            }
            assert_eq!(read().await, None, "{change}");
        }
    })
    .await;
}
