//! Allows only requests made by a script.

use async_trait::async_trait;
use yiron_core::__private::Component;
use yiron_core::{Error, Result};

use super::ActionFilter;
use crate::Context;
use crate::response::Response;

const MESSAGE: &str = "This address takes only AJAX requests.";

/// Answers 400 to a request without `X-Requested-With: XMLHttpRequest`.
#[derive(Component, Default)]
#[component(implements(ActionFilter))]
pub struct AjaxFilter {
    #[config]
    error_message: Option<String>,
}

impl AjaxFilter {
    /// The filter with its usual message.
    pub fn new() -> Self {
        Self::default()
    }
}

#[async_trait]
impl ActionFilter for AjaxFilter {
    async fn before_action(&self, cx: &Context, _: &str) -> Result<Option<Response>> {
        if cx.request().is_ajax() {
            return Ok(None);
        }
        Err(Error::bad_request(
            self.error_message.as_deref().unwrap_or(MESSAGE).to_owned(),
        ))
    }
}
