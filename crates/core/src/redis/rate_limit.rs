//! Rate limits in Redis.

use std::sync::LazyLock;
use std::time::Duration;

use async_trait::async_trait;
use redis::Script;
use yiron_macros::Component;

use super::Redis;
use crate::Result;
use crate::rate_limit::RateLimitStore;

/// In microseconds by the server's clock, which all processes then share.
static SPEND: LazyLock<Script> = LazyLock::new(|| {
    Script::new(
        "local time = redis.call('TIME')
         local now = time[1] * 1000000 + time[2]
         local debt = math.max(tonumber(redis.call('GET', KEYS[1]) or 0) - now, 0)
         local after = debt + ARGV[1]
         if after <= tonumber(ARGV[2]) then
           redis.call('SET', KEYS[1], string.format('%.0f', now + after), 'PX', math.ceil(after / 1000) + 1)
         end
         return debt",
    )
});

/// Counts for every process that uses one Redis server.
#[derive(Component)]
#[component(implements(RateLimitStore))]
pub struct RedisRateLimitStore {
    redis: Redis,
}

#[async_trait]
impl RateLimitStore for RedisRateLimitStore {
    async fn spend(&self, key: &str, cost: Duration, most: Duration) -> Result<Duration> {
        let mut script = SPEND.key(self.redis.key(&format!("rate:{key}")));
        script
            .arg(cost.as_micros().to_string())
            .arg(most.as_micros().to_string());
        Ok(Duration::from_micros(self.redis.run(&script).await?))
    }
}
