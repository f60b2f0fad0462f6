//! Sessions in Redis.

use std::collections::BTreeMap;
use std::sync::LazyLock;
use std::time::Duration;

use async_trait::async_trait;
use redis::Script;
use yiron_macros::Component;

use super::Redis;
use crate::Result;
use crate::session::{SessionData, SessionStore};

/// Gives a session, and with `remove` deletes it.
static READ: LazyLock<Script> = LazyLock::new(|| {
    Script::new(
        "local fields = redis.call('HGETALL', KEYS[1])
         if ARGV[1] == 'remove' then redis.call('DEL', KEYS[1]) end
         return fields",
    )
});

/// Takes whether to create, the timeout, and pairs of a field and its JSON. The field with the empty
/// name keeps a session without values in being.
static WRITE: LazyLock<Script> = LazyLock::new(|| {
    Script::new(
        "if ARGV[1] ~= 'create' and redis.call('EXISTS', KEYS[1]) == 0 then return end
         redis.call('HSET', KEYS[1], '', '')
         for i = 3, #ARGV, 2 do
           if ARGV[i + 1] == 'null' then redis.call('HDEL', KEYS[1], ARGV[i])
           else redis.call('HSET', KEYS[1], ARGV[i], ARGV[i + 1]) end
         end
         redis.call('PEXPIRE', KEYS[1], ARGV[2])",
    )
});

/// Keeps each session in a hash, with a field `.<key>` of JSON for each value. Redis expires it.
#[derive(Component)]
#[component(implements(SessionStore))]
pub struct RedisSessionStore {
    redis: Redis,
}

impl RedisSessionStore {
    fn key(&self, key: &str) -> String {
        self.redis.key(&format!("session:{key}"))
    }

    async fn fetch(&self, key: &str, mode: &str) -> Result<Option<SessionData>> {
        let fields: BTreeMap<String, String> =
            self.redis.run(READ.key(self.key(key)).arg(mode)).await?;
        let value = |(name, json): (&String, &String)| {
            Some((
                name.strip_prefix('.')?.to_owned(),
                serde_json::from_str(json).ok()?,
            ))
        };
        Ok((!fields.is_empty()).then(|| fields.iter().filter_map(value).collect()))
    }

    async fn write(
        &self,
        key: &str,
        mode: &str,
        data: SessionData,
        timeout: Duration,
    ) -> Result<()> {
        let mut script = WRITE.key(self.key(key));
        script.arg(mode).arg(timeout.as_millis().to_string());
        for (name, value) in data {
            script.arg(format!(".{name}")).arg(value.to_string());
        }
        self.redis.run(&script).await
    }
}

#[async_trait]
impl SessionStore for RedisSessionStore {
    async fn read(&self, key: &str) -> Result<Option<SessionData>> {
        self.fetch(key, "read").await
    }

    async fn create(&self, key: &str, data: SessionData, timeout: Duration) -> Result<()> {
        self.write(key, "create", data, timeout).await
    }

    async fn update(&self, key: &str, changes: SessionData, timeout: Duration) -> Result<()> {
        self.write(key, "update", changes, timeout).await
    }

    async fn remove(&self, key: &str) -> Result<Option<SessionData>> {
        self.fetch(key, "remove").await
    }

    async fn clean(&self) -> Result<u64> {
        Ok(0)
    }
}
