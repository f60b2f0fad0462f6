//! Allows only some HTTP methods.

use async_trait::async_trait;
use indexmap::IndexMap;
use serde::Deserialize;
use yiron_core::__private::Component;
use yiron_core::check::Origin;
use yiron_core::{Error, Result};

use super::{ActionFilter, for_action};
use crate::Context;
use crate::http::Method;
use crate::response::Response;

/// Answers 405 to a method that an action does not take. HEAD counts as GET.
#[derive(Component, Default)]
#[component(implements(ActionFilter))]
#[must_use]
pub struct VerbFilter {
    #[config]
    actions: IndexMap<String, Vec<Verb>>,
}

#[derive(Clone, Deserialize)]
#[serde(try_from = "String")]
pub(super) struct Verb(pub(super) Method);

impl TryFrom<String> for Verb {
    type Error = String;

    fn try_from(name: String) -> Result<Self, String> {
        crate::http::method(&name, &Origin::default())
            .map(Self)
            .map_err(|mistake| mistake.message().to_owned())
    }
}

impl Verb {
    /// HEAD counts as GET.
    pub(super) fn covers(&self, method: &Method) -> bool {
        self.0 == method || (self.0 == Method::GET && method == Method::HEAD)
    }

    pub(super) fn list(verbs: &[Self]) -> String {
        verbs
            .iter()
            .map(|verb| verb.0.as_str())
            .collect::<Vec<_>>()
            .join(", ")
    }
}

impl VerbFilter {
    /// Restricts nothing yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Allows only POST for these actions.
    pub fn post<'a>(actions: impl IntoIterator<Item = &'a str>) -> Self {
        actions.into_iter().fold(Self::new(), |filter, action| {
            filter.allow(action, [Method::POST])
        })
    }

    /// Allows only these methods for `action`. `*` stands for the actions not named otherwise.
    pub fn allow(mut self, action: &str, methods: impl IntoIterator<Item = Method>) -> Self {
        self.actions
            .entry(action.to_owned())
            .or_default()
            .extend(methods.into_iter().map(Verb));
        self
    }
}

#[async_trait]
impl ActionFilter for VerbFilter {
    async fn before_action(&self, cx: &Context, action: &str) -> Result<Option<Response>> {
        let allows = |verb: &Verb| verb.covers(cx.request().method());
        let Some(verbs) =
            for_action(&self.actions, action).filter(|verbs| !verbs.iter().any(allows))
        else {
            return Ok(None);
        };
        Err(refuse_method(cx, &Verb::list(verbs)))
    }

    fn named_actions(&self) -> Vec<String> {
        self.actions.keys().cloned().collect()
    }
}

/// A 405, with the header that lists what is `allowed`.
pub(crate) fn refuse_method(cx: &Context, allowed: &str) -> Error {
    let refusal = || {
        Error::new(
            405,
            yiron_core::t!("yiron": "This address takes only {methods}.", methods = allowed),
        )
    };
    cx.add_header("allow", allowed)
        .err()
        .unwrap_or_else(refusal)
}
