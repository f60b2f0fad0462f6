//! Limits how often one visitor can run an action.

use std::net::IpAddr;
use std::num::NonZeroU32;
use std::time::Duration;

use async_trait::async_trait;
use serde::Deserialize;
use yiron_core::__private::Component;
use yiron_core::rate_limit::RateLimitStore;
use yiron_core::{Error, Result};

use super::ActionFilter;
use super::verb::Verb;
use crate::Context;
use crate::http::Method;
use crate::response::Response;

/// Answers 429 to a visitor who has made more than `limit` requests in `window` seconds.
///
/// The allowance comes back evenly, and a refused request uses none. It is counted in the component
/// `rate_limit_store`.
#[derive(Component)]
#[component(implements(ActionFilter))]
#[must_use]
pub struct RateLimiter {
    #[config]
    limit: NonZeroU32,
    #[config]
    window: NonZeroU32,
    #[config(default)]
    by: By,
    #[config(default)]
    verbs: Vec<Verb>,
    #[config]
    bucket: Option<String>,
    #[config(default = true)]
    enable_rate_limit_headers: bool,
}

#[derive(Clone, Copy, Default, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
enum By {
    /// A guest is counted by address.
    #[default]
    User,
    Address,
}

impl RateLimiter {
    /// `limit` requests in `window` seconds for each action and user, or address of a guest. Both
    /// are at least 1.
    pub fn new(limit: u32, window: u32) -> Self {
        let [limit, window] =
            [limit, window].map(|it| NonZeroU32::new(it).unwrap_or(NonZeroU32::MIN));
        Self {
            limit,
            window,
            by: By::User,
            verbs: Vec::new(),
            bucket: None,
            enable_rate_limit_headers: true,
        }
    }

    /// Counts by address, signed in or not.
    pub fn by_address(mut self) -> Self {
        self.by = By::Address;
        self
    }

    /// Counts only these methods.
    pub fn verbs(mut self, verbs: impl IntoIterator<Item = Method>) -> Self {
        self.verbs.extend(verbs.into_iter().map(Verb));
        self
    }

    /// Counts all actions together under this name, and not each by itself.
    pub fn bucket(mut self, name: &str) -> Self {
        self.bucket = Some(name.to_owned());
        self
    }

    /// Whether the `X-Rate-Limit-*` headers are sent, as they are by default.
    pub fn enable_rate_limit_headers(mut self, enable: bool) -> Self {
        self.enable_rate_limit_headers = enable;
        self
    }

    async fn key(&self, cx: &Context) -> Result<String> {
        let id = if self.by == By::User {
            cx.user().id().await?
        } else {
            None
        };
        let who = match (id, cx.request().user_ip()) {
            (Some(id), _) => format!("user {id}"),
            // One subscriber has a whole /64 to choose from.
            (_, Some(IpAddr::V6(address))) => format!("network {:x}", address.to_bits() >> 64),
            (_, address) => format!(
                "address {}",
                address.map(|it| it.to_string()).unwrap_or_default()
            ),
        };
        let what = self
            .bucket
            .clone()
            .or_else(|| cx.route())
            .unwrap_or_default();
        // With its numbers, so that a short and a long limit on one action count apart.
        Ok(format!("{what}:{}/{}:{who}", self.limit, self.window))
    }
}

fn whole_seconds(duration: Duration) -> u128 {
    duration.as_micros().div_ceil(1_000_000)
}

#[async_trait]
impl ActionFilter for RateLimiter {
    async fn before_action(&self, cx: &Context, _: &str) -> Result<Option<Response>> {
        if !self.verbs.is_empty()
            && !self
                .verbs
                .iter()
                .any(|verb| verb.covers(cx.request().method()))
        {
            return Ok(None);
        }
        let micros = u64::from(self.window.get()) * 1_000_000 / u64::from(self.limit.get());
        let cost = Duration::from_micros(micros.max(1));
        let most = cost * self.limit.get();
        let store = cx.get::<dyn RateLimitStore>("rate_limit_store").await?;
        let before = store.spend(&self.key(cx).await?, cost, most).await?;
        let wait = (before + cost).saturating_sub(most);
        let debt = if wait.is_zero() {
            before + cost
        } else {
            before
        };
        if self.enable_rate_limit_headers {
            let remaining = most.saturating_sub(debt).as_micros() / cost.as_micros();
            for (name, count) in [
                ("limit", self.limit.get().into()),
                ("remaining", remaining),
                ("reset", whole_seconds(debt)),
            ] {
                cx.add_header(&format!("x-rate-limit-{name}"), &count.to_string())?;
            }
        }
        if wait.is_zero() {
            return Ok(None);
        }
        let seconds = whole_seconds(wait);
        cx.add_header("retry-after", &seconds.to_string())?;
        Err(Error::new(
            429,
            yiron_core::t!("yiron": "That was too often. Try again in {seconds} s.", seconds = seconds),
        ))
    }

    fn document(&self, _: &str, operation: &mut crate::controllers::rest::RestOperation) {
        operation.is_limited = true;
    }
}
