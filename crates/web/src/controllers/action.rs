//! Actions that are objects of their own, so that several controllers can use them.

use std::sync::Arc;

use async_trait::async_trait;
use yiron_core::Result;
use yiron_core::di::Definition;

use crate::Context;
use crate::response::Response;

/// A standalone action. It reads its parameters with [`Context::param`].
#[async_trait]
pub trait Action: Send + Sync + 'static {
    /// Answers the request.
    async fn run(&self, cx: &Context) -> Result<Response>;
}

/// The standalone actions of a controller, which its `fn actions()` returns.
#[derive(Default)]
#[must_use]
pub struct Actions(pub(super) Vec<(String, Definition)>);

impl Actions {
    /// None yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a ready action.
    #[track_caller]
    pub fn with(self, id: &str, action: impl Action) -> Self {
        self.with_definition(id, Definition::instance::<dyn Action>(Arc::new(action)))
    }

    /// Adds an action that the container builds, with its config and dependencies.
    pub fn with_definition(mut self, id: &str, definition: Definition) -> Self {
        self.0.push((id.to_owned(), definition));
        self
    }
}
