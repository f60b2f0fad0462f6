//! Several ways to authenticate.

use std::sync::Arc;

use async_trait::async_trait;
use serde_json::Value;
use yiron_core::__private::Component;
use yiron_core::Result;

use super::{AuthMethod, borrowed};
use crate::Context;
use crate::filters::ActionFilter;

/// Takes any of several methods. The first whose credentials the request has decides.
#[derive(Component, Default)]
#[component(implements(ActionFilter, AuthMethod))]
#[must_use]
pub struct CompositeAuth {
    auth_methods: Vec<Arc<dyn AuthMethod>>,
    #[config(default)]
    pub(super) optional: Vec<String>,
}

impl CompositeAuth {
    /// With no method yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a method.
    pub fn method(mut self, method: impl AuthMethod) -> Self {
        self.auth_methods.push(Arc::new(method));
        self
    }
}

#[async_trait]
impl AuthMethod for CompositeAuth {
    async fn authenticate(&self, cx: &Context) -> Result<Option<bool>> {
        for method in &self.auth_methods {
            if let Some(outcome) = method.authenticate(cx).await? {
                return Ok(Some(outcome));
            }
        }
        Ok(None)
    }

    fn challenges(&self) -> Vec<String> {
        self.auth_methods
            .iter()
            .flat_map(|it| it.challenges())
            .collect()
    }

    fn schemes(&self) -> Vec<(String, Value)> {
        self.auth_methods
            .iter()
            .flat_map(|it| it.schemes())
            .collect()
    }

    fn optional_actions(&self) -> Vec<&str> {
        self.auth_methods
            .iter()
            .flat_map(|it| it.optional_actions())
            .chain(borrowed(&self.optional))
            .collect()
    }

    fn secret_params(&self) -> Vec<&str> {
        self.auth_methods
            .iter()
            .flat_map(|it| it.secret_params())
            .collect()
    }
}
