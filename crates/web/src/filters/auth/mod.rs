//! Filters that sign a client in for one request, by the credentials that it carries.

mod composite;
mod header;
mod query;

use async_trait::async_trait;
use serde_json::Value;
use yiron_core::__private::matches_wildcard;
use yiron_core::{Error, Result};

pub use composite::CompositeAuth;
pub use header::{HttpBasicAuth, HttpBearerAuth, HttpHeaderAuth, PasswordLogin};
pub use query::QueryParamAuth;

use crate::Context;
use crate::response::Response;

/// One way to authenticate. Your own becomes a filter inside a [`CompositeAuth`].
#[async_trait]
pub trait AuthMethod: Send + Sync + 'static {
    /// Signs the client in and says whether that worked, or gives nothing if the request has no
    /// credentials of this kind.
    async fn authenticate(&self, cx: &Context) -> Result<Option<bool>>;

    /// The values of `WWW-Authenticate` in a refusal.
    fn challenges(&self) -> Vec<String> {
        Vec::new()
    }

    /// For an OpenAPI document: a name, and the security scheme.
    fn schemes(&self) -> Vec<(String, Value)> {
        Vec::new()
    }

    /// The actions that a guest may run too.
    #[doc(hidden)]
    fn optional_actions(&self) -> Vec<&str> {
        Vec::new()
    }

    /// The query parameters that hold credentials.
    #[doc(hidden)]
    fn secret_params(&self) -> Vec<&str> {
        Vec::new()
    }
}

fn is_optional(method: &dyn AuthMethod, action: &str) -> bool {
    method
        .optional_actions()
        .iter()
        .any(|pattern| matches_wildcard(pattern, action))
}

async fn guard(method: &dyn AuthMethod, cx: &Context, action: &str) -> Result<Option<Response>> {
    method
        .secret_params()
        .into_iter()
        .for_each(|name| cx.hide_param(name));
    let outcome = method.authenticate(cx).await?;
    if outcome == Some(true) || is_optional(method, action) {
        return Ok(None);
    }
    for challenge in method.challenges() {
        cx.add_header("www-authenticate", &challenge)?;
    }
    Err(match outcome {
        Some(_) => Error::new(401, "The credentials are not valid."),
        None => Error::new(401, "You need to sign in for this."),
    })
}

/// Makes methods with a field `optional` filters.
macro_rules! filters {
    ($($name:ident)*) => {$(
        impl $name {
            /// Lets a client without valid credentials run these actions, as a guest.
            pub fn optional<'a>(mut self, actions: impl IntoIterator<Item = &'a str>) -> Self {
                self.optional.extend(super::owned(actions));
                self
            }
        }

        #[async_trait]
        impl super::ActionFilter for $name {
            async fn before_action(&self, cx: &Context, action: &str) -> Result<Option<Response>> {
                guard(self, cx, action).await
            }

            fn named_actions(&self) -> Vec<String> {
                super::owned(self.optional_actions())
            }

            fn check(&self, plan: &mut yiron_core::di::Plan, at: &yiron_core::check::Origin) {
                plan.expect_component("user", at);
            }

            fn document(&self, action: &str, operation: &mut crate::controllers::rest::RestOperation) {
                operation.schemes.extend(self.schemes());
                operation.needs_login |= !is_optional(self, action);
            }
        }
    )*};
}

filters!(HttpBasicAuth HttpBearerAuth HttpHeaderAuth QueryParamAuth CompositeAuth);

fn borrowed(names: &[String]) -> Vec<&str> {
    names.iter().map(String::as_str).collect()
}

/// An empty token is wrong without asking, so that it cannot match an account that has none.
async fn by_token(cx: &Context, token: &str) -> Result<Option<bool>> {
    Ok(Some(
        !token.is_empty()
            && !token.contains('\0')
            && cx.user().login_by_access_token(token).await?,
    ))
}
