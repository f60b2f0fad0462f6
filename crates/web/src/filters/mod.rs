//! Filters: code that runs before and after the actions of a controller, a module or the application.

mod access;
mod ajax;
mod auth;
mod cors;
pub(crate) mod filtered;
mod host_control;
mod http_cache;
mod negotiator;
mod rate_limiter;
mod verb;

use async_trait::async_trait;
use yiron_core::Result;

pub use crate::cache::page::PageCache;
pub use access::{AccessControl, AccessDenier, AccessMatcher, AccessRule};
pub use ajax::AjaxFilter;
pub use auth::{
    AuthMethod, CompositeAuth, HttpBasicAuth, HttpBearerAuth, HttpHeaderAuth, PasswordLogin,
    QueryParamAuth,
};
pub use cors::Cors;
pub use filtered::Filtered;
pub use host_control::HostControl;
pub use http_cache::{HttpCache, HttpCacheSource};
pub use negotiator::ContentNegotiator;
pub use rate_limiter::RateLimiter;
pub use verb::VerbFilter;
pub(crate) use verb::refuse_method;

use crate::Context;
use crate::response::Response;

/// A filter. List it in a controller's `behaviors()`, or under `as` in config.
///
/// `action` is the action as the filter's owner knows it: `edit` on a controller, `post/edit` on
/// a module.
#[async_trait]
pub trait ActionFilter: Send + Sync + 'static {
    /// Runs before the action. A response or an error takes the action's place.
    async fn before_action(&self, _cx: &Context, _action: &str) -> Result<Option<Response>> {
        Ok(None)
    }

    /// Runs after an action that did not fail, in the reverse order of the filters.
    async fn after_action(
        &self,
        _cx: &Context,
        _action: &str,
        _response: &mut Response,
    ) -> Result<()> {
        Ok(())
    }

    /// The actions that its own settings name, for the boot check.
    #[doc(hidden)]
    fn named_actions(&self) -> Vec<String> {
        Vec::new()
    }

    /// Reports what else is wrong with one that code has made.
    #[doc(hidden)]
    fn check(&self, _plan: &mut yiron_core::di::Plan, _at: &yiron_core::check::Origin) {}

    /// Adds what an OpenAPI document says because of this filter.
    #[doc(hidden)]
    fn document(&self, _action: &str, _operation: &mut crate::controllers::rest::RestOperation) {}

    /// Applies it only to these actions. `*` stands for any text.
    fn only<'a>(self, actions: impl IntoIterator<Item = &'a str>) -> Filtered
    where
        Self: Sized,
    {
        Filtered::new(self).only(actions)
    }

    /// Applies it to all actions but these. `*` stands for any text.
    fn except<'a>(self, actions: impl IntoIterator<Item = &'a str>) -> Filtered
    where
        Self: Sized,
    {
        Filtered::new(self).except(actions)
    }
}

fn owned<'a>(texts: impl IntoIterator<Item = &'a str>) -> Vec<String> {
    texts.into_iter().map(str::to_owned).collect()
}

/// The settings for `action`: those under its own name, else under the first wildcard that fits.
fn for_action<'s, T>(settings: &'s indexmap::IndexMap<String, T>, action: &str) -> Option<&'s T> {
    let fitting = || {
        settings
            .iter()
            .filter(|(pattern, _)| crate::http::matches_wildcard(pattern, action))
    };
    settings.get(action).or_else(|| {
        fitting()
            .min_by_key(|(pattern, _)| *pattern == "*")
            .map(|(_, it)| it)
    })
}
