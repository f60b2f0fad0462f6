//! Credentials in the query string.

use async_trait::async_trait;
use serde_json::{Value, json};
use yiron_core::__private::Component;
use yiron_core::Result;

use super::{AuthMethod, borrowed, by_token};
use crate::Context;
use crate::filters::ActionFilter;

/// Takes an access token from a query parameter, which no link to the current page then has.
#[derive(Component)]
#[component(implements(ActionFilter, AuthMethod))]
#[must_use]
pub struct QueryParamAuth {
    #[config(default = "access-token")]
    token_param: String,
    #[config(default)]
    pub(super) optional: Vec<String>,
}

impl QueryParamAuth {
    /// From `token_param`, which in config is `access-token` by default.
    pub fn new(token_param: &str) -> Self {
        Self {
            token_param: token_param.to_owned(),
            optional: Vec::new(),
        }
    }
}

#[async_trait]
impl AuthMethod for QueryParamAuth {
    async fn authenticate(&self, cx: &Context) -> Result<Option<bool>> {
        match cx.request().query_params().get(&self.token_param) {
            Some(token) => by_token(cx, token.as_str().unwrap_or_default()).await,
            None => Ok(None),
        }
    }

    fn schemes(&self) -> Vec<(String, Value)> {
        vec![(
            self.token_param.clone(),
            json!({ "type": "apiKey", "in": "query", "name": self.token_param }),
        )]
    }

    fn optional_actions(&self) -> Vec<&str> {
        borrowed(&self.optional)
    }

    fn secret_params(&self) -> Vec<&str> {
        vec![&self.token_param]
    }
}
