//! Counts what each visitor has done lately.
//!
//! A visitor has a debt of time, which passes by itself. With a limit of 5 a minute, each request
//! adds 12 seconds, and is refused if that would make the debt more than a minute.

use std::time::Duration;
use tokio::time::Instant;

use async_trait::async_trait;
use moka::ops::compute::Op;
use moka::policy::EvictionPolicy;

use crate::__private::{Registration, inventory};
use crate::Result;
use crate::class::{Class, ClassBuilder, Component};
use crate::di::{Plan, Recipe};

/// Keeps the debts. The component `rate_limit_store` is one.
#[async_trait]
pub trait RateLimitStore: Send + Sync + 'static {
    /// Adds `cost` to the debt under `key` unless it would then be above `most`, in one atomic step.
    /// The result is the debt from before.
    async fn spend(&self, key: &str, cost: Duration, most: Duration) -> Result<Duration>;
}

/// Counts for one process, and for the `max_keys` visitors who came last: by default 100,000.
pub struct MemoryRateLimitStore(moka::sync::Cache<String, Instant>);

impl Component for MemoryRateLimitStore {
    fn describe(class: ClassBuilder<Self>) -> ClassBuilder<Self> {
        class.implements::<dyn RateLimitStore>(|it| it)
    }

    fn plan(plan: &mut Plan) -> Recipe<Self> {
        Recipe::ready(plan.optional("max_keys", || 100_000)).map(|most| {
            let builder = moka::sync::Cache::builder().eviction_policy(EvictionPolicy::lru());
            Self(builder.max_capacity(most).build())
        })
    }
}

inventory::submit!(Registration(Class::of::<MemoryRateLimitStore>));

#[async_trait]
impl RateLimitStore for MemoryRateLimitStore {
    async fn spend(&self, key: &str, cost: Duration, most: Duration) -> Result<Duration> {
        let mut debt = Duration::ZERO;
        self.0.entry_by_ref(key).and_compute_with(|entry| {
            let now = Instant::now();
            debt = entry.map_or(debt, |paid| paid.value().saturating_duration_since(now));
            let after = Some(debt.saturating_add(cost)).filter(|after| *after <= most);
            after
                .and_then(|after| now.checked_add(after))
                .map_or(Op::Nop, Op::Put)
        });
        Ok(debt)
    }
}
