//! Locks in Redis.

use std::num::NonZeroU32;
use std::sync::LazyLock;
use std::time::Duration;

use async_trait::async_trait;
use redis::Script;
use tokio::sync::oneshot;
use tracing::instrument::WithSubscriber;
use yiron_macros::Component;

use super::Redis;
use crate::Result;
use crate::mutex::{Lock, MutexStore, retry};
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
}

#[async_trait]
impl MutexStore for RedisMutex {
    async fn acquire(&self, name: &str, patience: Duration) -> Result<Option<Lock>> {
        let (redis, key, holder) = (
            self.redis.clone(),
            self.redis.key(&format!("mutex:{name}")),
            random_string(22)?,
        );
        let hold = move |millis: u64, mode: &'static str| {
            let (redis, key, holder) = (redis.clone(), key.clone(), holder.clone());
            async move {
                redis
                    .run::<bool>(HOLD.key(key).arg(holder).arg(millis).arg(mode))
                    .await
            }
        };
        let millis = u64::from(self.duration.get()) * 1000;
        let take = || async { Ok(hold(millis, "take").await?.then_some(())) };
        if retry(patience, take).await?.is_none() {
            return Ok(None);
        }
        let ((held, mut dropped), name) = (oneshot::channel::<()>(), name.to_owned());
        let keep = async move {
            while tokio::time::timeout(Duration::from_millis(millis / 3), &mut dropped)
                .await
                .is_err()
            {
                if matches!(hold(millis, "keep").await, Ok(false)) {
                    return tracing::error!(target: "yiron::mutex", "the lock `{name}` ran out while it was held");
                }
            }
            // If this fails, the lock runs out by itself.
            hold(0, "keep").await.ok();
        };
        let keeper = tokio::spawn(keep.with_current_subscriber());
        Ok(Some(Lock::new(async move {
            drop(held);
            keeper.await.ok();
        })))
    }
}
