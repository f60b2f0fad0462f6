//! Redis fails over to a real replica, or misses an invalidation.

use yiron::cache::{Cache, Expiry};
use yiron::prelude::*;
use yiron::redis::Redis;

use crate::eventually;
use crate::instance::Instance;
use crate::proxy::{Fault, Proxy};

async fn application(url: &str) -> (Application, Cache) {
    let components = json!({ "redis": { "url": url, "timeout": 1 }, "cache": "RedisCache" });
    let app = yiron::builder()
        .vars([])
        .config(json!({ "components": components }))
        .build()
        .unwrap();
    let cache = app.resolve().await.unwrap();
    (app, cache)
}

#[tokio::test]
async fn writes_find_the_new_primary_when_the_old_one_is_demoted_or_silent() {
    for is_silent in [false, true] {
        let old = Instance::redis("");
        let new = Instance::redis(&format!("--replicaof 127.0.0.1 {}", old.port));
        let proxy = Proxy::to(old.port);
        let (_app, cache) = application(&old.url_at(proxy.port)).await;
        // This one sends only commands of its own.
        let (other, _) = application(&old.url_at(proxy.port)).await;
        let redis: Redis = other.resolve().await.unwrap();
        let count = async || {
            let mut connection = redis.connection().unwrap();
            connection
                .send_packed_command(redis::cmd("INCR").arg("own"))
                .await
                .ok();
        };
        count().await;
        cache.set("before", 1, Expiry::never()).await.unwrap();
        eventually("the replica has it", async || {
            new.redis_cli("DBSIZE") == "2"
        })
        .await;

        new.redis_cli("REPLICAOF NO ONE");
        proxy.redirect(new.port);
        if is_silent {
            proxy.strike_all(Fault::Silence);
            assert_eq!(cache.get::<i32>("before").await, None);
        } else {
            old.redis_cli(&format!("REPLICAOF 127.0.0.1 {}", new.port));
        }
        assert!(cache.add("after", 2, Expiry::never()).await.unwrap());
        assert_eq!(
            cache.get_many::<i32>(["before", "after"]).await,
            [Some(1), Some(2)]
        );
        assert_eq!(new.redis_cli("DBSIZE"), "3");
        eventually("own commands arrive", async || {
            count().await;
            new.redis_cli("GET own") != "1"
        })
        .await;
    }
}

#[tokio::test]
async fn what_redis_missed_while_it_was_away_is_invalidated_when_it_is_back() {
    let redis = Instance::redis("");
    let mut stopped = Instance::redis("");
    stopped.stop();
    let proxy = Proxy::to(redis.port);
    let (_app, cache) = application(&redis.url_at(proxy.port)).await;
    let (_other_app, other) = application(&redis.url()).await;
    let keys = ["tagged", "deleted", "replaced"];
    for reads_itself in [true, false] {
        cache
            .set("tagged", 1, Expiry::never().table("post"))
            .await
            .unwrap();
        cache
            .set_many([("deleted", 1), ("replaced", 1)], Expiry::never())
            .await
            .unwrap();
        proxy.redirect(stopped.port);
        proxy.strike_all(Fault::Cut);
        cache.invalidate("table:post").await;
        cache.delete("deleted").await;
        cache.set("replaced", 2, Expiry::never()).await.unwrap();
        assert_eq!(other.get_many::<i32>(keys).await, [Some(1); 3]);
        proxy.redirect(redis.port);
        if reads_itself {
            assert_eq!(cache.get_many::<i32>(keys).await, [None; 3]);
        }
        eventually("other processes miss", async || {
            other.get_many::<i32>(keys).await == [None; 3]
        })
        .await;
    }
}
