//! Locks in Redis.

use std::num::NonZeroU32;
use std::sync::LazyLock;
use std::time::{Duration, Instant};

use async_trait::async_trait;
use redis::Script;
use yiron_macros::Component;

use super::Redis;
use crate::Result;
use crate::mutex::remote::{RemoteLock, hold};
use crate::mutex::{Lock, MutexStore};
use crate::security::random_string;

/// Takes the lock for a holder, or sets how long it lasts: 0 ends it. It gives whether it is theirs.
static HOLD: LazyLock<Script> = LazyLock::new(|| {
    Script::new(
        "if ARGV[3] == 'take' and redis.call('SET', KEYS[1], ARGV[1], 'PX', ARGV[2], 'NX') then return 1 end
        if redis.call('GET', KEYS[1]) ~= ARGV[1] then return 0 end
        return redis.call('PEXPIRE', KEYS[1], ARGV[2])",
    )
});

/// Locks that are renewed while they are held, and end `duration` seconds after their process has died.
#[derive(Component)]
#[component(implements(MutexStore))]
pub struct RedisMutex {
    redis: Redis,
    #[config(default = NonZeroU32::MIN.saturating_add(29))]
    duration: NonZeroU32,
    /// The shared connection may belong to a thread that a holder blocks, so locks have their own.
    #[state]
    own: std::sync::OnceLock<Redis>,
}

struct Claim {
    redis: Redis,
    key: String,
    holder: String,
    duration: Duration,
    /// When the last successful command was sent.
    renewed_at: Instant,
}

impl Claim {
    async fn run(&mut self, duration: Duration, mode: &str) -> Result<bool> {
        let sent_at = Instant::now();
        let mut script = HOLD.key(&self.key);
        script
            .arg(&self.holder)
            .arg(duration.as_millis().to_string())
            .arg(mode);
        let is_ours = self.redis.run(&script).await?;
        self.renewed_at = sent_at;
        Ok(is_ours)
    }
}

#[async_trait]
impl RemoteLock for Claim {
    async fn try_take(&mut self) -> Result<bool> {
        self.run(self.duration, "take").await
    }

    async fn renew(&mut self) -> bool {
        let outcome = self.run(self.duration, "keep").await;
        // While Redis is away, nobody else gets the lock before it runs out.
        outcome.unwrap_or_else(|_| self.renewed_at.elapsed() < self.duration)
    }

    async fn release(&mut self) {
        // If this fails, the lock runs out by itself.
        self.run(Duration::ZERO, "keep").await.ok();
    }
}

#[async_trait]
impl MutexStore for RedisMutex {
    async fn acquire(&self, name: &str, patience: Duration) -> Result<Option<Lock>> {
        let redis = self.own.get_or_init(|| self.redis.with_own_connection());
        let duration = Duration::from_secs(self.duration.get().into());
        let claim = Claim {
            redis: redis.clone(),
            key: redis.key(&format!("mutex:{name}")),
            holder: random_string(22)?,
            duration,
            renewed_at: Instant::now(),
        };
        hold(name, claim, patience, duration / 3).await
    }
}
