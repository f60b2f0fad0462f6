//! A cache store in Redis.

use std::sync::LazyLock;
use std::time::Duration;

use async_trait::async_trait;
use redis::Script;
use yiron_macros::Component;

use super::Redis;
use crate::Result;
use crate::cache::{Bytes, CacheStore};

static GET: LazyLock<Script> =
    LazyLock::new(|| Script::new("return redis.call('MGET', unpack(KEYS))"));

static SET: LazyLock<Script> =
    LazyLock::new(|| Script::new("return redis.call('SET', KEYS[1], unpack(ARGV)) and 1 or 0"));

static DELETE: LazyLock<Script> = LazyLock::new(|| Script::new("redis.call('DEL', KEYS[1])"));

/// One step of a flush. It gives the cursor of the next.
static FLUSH: LazyLock<Script> = LazyLock::new(|| {
    Script::new(
        "local found = redis.call('SCAN', ARGV[1], 'MATCH', ARGV[2], 'COUNT', 1000)
        for _, key in ipairs(found[2]) do redis.call('UNLINK', key) end
        return found[1]",
    )
});

/// Keeps entries in Redis. Caches that differ in `key_prefix` do not see or flush each other's.
#[derive(Component)]
#[component(implements(CacheStore))]
pub struct RedisCache {
    redis: Redis,
    #[config(default)]
    key_prefix: String,
}

impl RedisCache {
    fn key(&self, key: &str) -> String {
        self.redis.key(&format!("cache:{}:{key}", self.key_prefix))
    }

    async fn write(
        &self,
        key: &str,
        value: &[u8],
        duration: Option<Duration>,
        flags: &[&str],
    ) -> Result<bool> {
        let mut script = SET.key(self.key(key));
        script.arg(value).arg(flags);
        // Redis refuses an end that is too far away to count.
        if let Some(millis) = duration.map(|it| it.as_millis()).filter(|it| *it < 1 << 60) {
            script.arg("PX").arg(millis.max(1).to_string());
        }
        self.redis.run(&script).await
    }
}

#[async_trait]
impl CacheStore for RedisCache {
    async fn get(&self, keys: &[String]) -> Result<Vec<Option<Bytes>>> {
        let mut values = Vec::with_capacity(keys.len());
        // Lua unpacks only some thousands of values.
        for keys in keys.chunks(1000) {
            let keys: Vec<_> = keys.iter().map(|key| self.key(key)).collect();
            let found: Vec<Option<Vec<u8>>> = self.redis.run(&GET.key(keys)).await?;
            values.extend(found.into_iter().map(|value| value.map(Bytes::from)));
        }
        Ok(values)
    }

    async fn set(&self, key: &str, value: Bytes, duration: Option<Duration>) -> Result<()> {
        self.write(key, &value, duration, &[]).await.map(drop)
    }

    async fn add(&self, key: &str, value: Bytes, duration: Option<Duration>) -> Result<bool> {
        self.write(key, &value, duration, &["NX"]).await
    }

    async fn delete(&self, key: &str) -> Result<()> {
        self.redis.run(&DELETE.key(self.key(key))).await
    }

    async fn flush(&self) -> Result<()> {
        let escaped: String = self.key("").chars().flat_map(|c| ['\\', c]).collect();
        let (pattern, mut cursor) = (escaped + "*", "0".to_owned());
        loop {
            cursor = self.redis.run(FLUSH.arg(&cursor).arg(&pattern)).await?;
            if cursor == "0" {
                return Ok(());
            }
        }
    }
}
