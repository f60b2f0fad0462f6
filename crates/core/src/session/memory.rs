//! Sessions in the memory of one process.

use std::time::Duration;

use async_trait::async_trait;
use moka::ops::compute::Op;
use moka::policy::EvictionPolicy;

use super::{SessionData, SessionStore, Stored};
use crate::__private::{Registration, inventory};
use crate::Result;
use crate::class::{Class, ClassBuilder, Component};
use crate::di::{Plan, Recipe};

/// Keeps up to `max_sessions`, by default 100,000, until the process ends. Beyond that, those that
/// were used longest ago go.
pub struct MemorySessionStore(moka::sync::Cache<String, Stored>);

impl Component for MemorySessionStore {
    fn describe(class: ClassBuilder<Self>) -> ClassBuilder<Self> {
        class.implements::<dyn SessionStore>(|it| it)
    }

    fn plan(plan: &mut Plan) -> Recipe<Self> {
        Recipe::ready(plan.optional("max_sessions", || 100_000)).map(|most| {
            let builder = moka::sync::Cache::builder().eviction_policy(EvictionPolicy::lru());
            Self(builder.max_capacity(most).build())
        })
    }
}

inventory::submit!(Registration(Class::of::<MemorySessionStore>));

impl MemorySessionStore {
    /// Decides what becomes of a session, while no other change to it can happen.
    fn change(&self, key: &str, decide: impl FnOnce(Stored) -> Op<Stored>) {
        self.0
            .entry_by_ref(key)
            .and_compute_with(|entry| entry.map_or(Op::Nop, |it| decide(it.into_value())));
    }
}

#[async_trait]
impl SessionStore for MemorySessionStore {
    async fn read(&self, key: &str) -> Result<Option<SessionData>> {
        Ok(self.0.get(key).and_then(Stored::live))
    }

    async fn create(&self, key: &str, data: SessionData, timeout: Duration) -> Result<()> {
        self.0.insert(key.to_owned(), Stored::new(data, timeout));
        Ok(())
    }

    async fn update(&self, key: &str, changes: SessionData, timeout: Duration) -> Result<()> {
        self.change(key, |stored| {
            stored.changed(changes, timeout).map_or(Op::Nop, Op::Put)
        });
        Ok(())
    }

    async fn remove(&self, key: &str) -> Result<Option<SessionData>> {
        let mut data = None;
        self.change(key, |stored| {
            data = stored.live();
            Op::Remove
        });
        Ok(data)
    }

    async fn clean(&self) -> Result<u64> {
        let expired = self
            .0
            .iter()
            .filter(|(_, stored)| stored.clone().live().is_none());
        Ok(expired.map(|(key, _)| self.0.invalidate(&*key)).count() as u64)
    }
}
