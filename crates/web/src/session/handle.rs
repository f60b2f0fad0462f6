//! The session as an action sees it.

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;
use yiron_core::Result;
use yiron_core::di::{Dependency, Inject, Plan, Recipe};

use super::state::State;
use crate::context::WeakContext;

/// The visitor's session, from `cx.session()` or injected. It is good until the request ends.
///
/// The store is read on first use, and a session and its cookie are made by the first value.
#[derive(Clone)]
pub struct Session(pub(crate) WeakContext);

impl Session {
    pub(super) async fn with<T>(&self, use_it: impl FnOnce(&mut State) -> T) -> Result<T> {
        let cx = self.0.upgrade()?;
        cx.session_cell().with(&cx, use_it).await
    }

    /// The value under `key`. One that is no `T`, as after a change to that type, counts as none.
    pub async fn get<T: DeserializeOwned>(&self, key: &str) -> Result<Option<T>> {
        self.with(|state| T::deserialize(state.data.get(key)?).ok())
            .await
    }

    /// Keeps a value. Of two requests that set one key at the same time, the last to end wins.
    pub fn set(&self, key: &str, value: impl Serialize) -> impl Future<Output = Result<()>> + Send {
        let value = serde_json::to_value(value);
        async move {
            let value = value?;
            self.with(|state| state.change(key, value)).await
        }
    }

    /// Removes a value, and tells whether there was one.
    pub async fn remove(&self, key: &str) -> Result<bool> {
        self.with(|state| {
            state
                .data
                .contains_key(key)
                .then(|| state.change(key, Value::Null))
                .is_some()
        })
        .await
    }

    /// Gives it a new id, and ends the old one. Signing in and out do this by themselves.
    pub async fn regenerate_id(&self) -> Result<()> {
        self.with(|state| state.needs_new_id = true).await
    }

    /// Ends it with all its values. A value that is set afterwards starts a new one.
    pub async fn destroy(&self) -> Result<()> {
        self.with(State::destroy).await
    }
}

impl Inject for Session {
    fn inject(plan: &mut Plan, _: &Dependency) -> Recipe<Self> {
        WeakContext::plan(plan, "`Session`").map(Self)
    }
}
