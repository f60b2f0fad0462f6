//! Lets pages of other origins call actions.

use async_trait::async_trait;
use indexmap::IndexMap;
use serde::Deserialize;
use yiron_core::check::Mistake;
use yiron_core::class::{ClassBuilder, Component};
use yiron_core::di::{Plan, Recipe};
use yiron_core::{Error, Result};

use super::verb::Verb;
use super::{ActionFilter, for_action, owned};
use crate::Context;
use crate::http::Method;
use crate::response::Response;

const WILDCARD_WITH_CREDENTIALS: &str =
    "credentials cannot be allowed for every origin; list the origins";

/// Sends the `Access-Control-*` headers and answers preflight requests.
#[derive(Clone)]
#[must_use]
pub struct Cors {
    policy: Policy,
    actions: IndexMap<String, Policy>,
}

#[derive(Clone, Default, Deserialize)]
struct Policy {
    origins: Option<Vec<String>>,
    request_methods: Option<Vec<Verb>>,
    request_headers: Option<Vec<String>>,
    allow_headers: Option<Vec<String>>,
    expose_headers: Option<Vec<String>>,
    allow_credentials: Option<bool>,
    max_age: Option<u32>,
}

impl Policy {
    /// Any origin, method and header, without credentials.
    fn open() -> Self {
        let methods = crate::http::METHODS
            .iter()
            .filter_map(|name| name.parse().ok().map(Verb));
        Self {
            origins: Some(owned(["*"])),
            request_methods: Some(methods.collect()),
            request_headers: Some(owned(["*"])),
            max_age: Some(86_400),
            ..Self::default()
        }
    }

    fn over(&self, base: &Self) -> Self {
        let (own, base) = (self.clone(), base.clone());
        Self {
            origins: own.origins.or(base.origins),
            request_methods: own.request_methods.or(base.request_methods),
            request_headers: own.request_headers.or(base.request_headers),
            allow_headers: own.allow_headers.or(base.allow_headers),
            expose_headers: own.expose_headers.or(base.expose_headers),
            allow_credentials: own.allow_credentials.or(base.allow_credentials),
            max_age: own.max_age.or(base.max_age),
        }
    }

    fn is_for_everyone(&self) -> bool {
        self.origins.iter().flatten().any(|origin| origin == "*")
    }

    fn is_unsafe(&self) -> bool {
        self.is_for_everyone() && self.allow_credentials == Some(true)
    }
}

impl Component for Cors {
    fn describe(class: ClassBuilder<Self>) -> ClassBuilder<Self> {
        class.implements::<dyn ActionFilter>(|it| it)
    }

    fn plan(plan: &mut Plan) -> Recipe<Self> {
        let cors = Self {
            policy: plan.optional("cors", Policy::open),
            actions: plan.optional("actions", IndexMap::new),
        };
        if cors.policy.is_unsafe()
            || cors
                .actions
                .values()
                .any(|policy| policy.over(&cors.policy).is_unsafe())
        {
            plan.report(Mistake::new(
                &plan.origin_of("cors"),
                WILDCARD_WITH_CREDENTIALS,
            ));
        }
        Recipe::ready(cors)
    }
}

yiron_core::__private::inventory::submit!(yiron_core::__private::Registration(
    yiron_core::class::Class::of::<Cors>
));

impl Cors {
    /// Allows these origins, or `*` for any, with any method and header and no credentials.
    pub fn new<'a>(origins: impl IntoIterator<Item = &'a str>) -> Self {
        Self {
            policy: Policy {
                origins: Some(owned(origins)),
                ..Policy::open()
            },
            actions: IndexMap::new(),
        }
    }

    /// Allows only these methods.
    pub fn request_methods(mut self, methods: impl IntoIterator<Item = Method>) -> Self {
        self.policy.request_methods = Some(methods.into_iter().map(Verb).collect());
        self
    }

    /// Allows only these request headers.
    pub fn request_headers<'a>(mut self, headers: impl IntoIterator<Item = &'a str>) -> Self {
        self.policy.request_headers = Some(owned(headers));
        self
    }

    /// Lets scripts read these response headers.
    pub fn expose_headers<'a>(mut self, headers: impl IntoIterator<Item = &'a str>) -> Self {
        self.policy.expose_headers = Some(owned(headers));
        self
    }

    /// Lets browsers send cookies. The origins must be listed then.
    pub fn allow_credentials(mut self) -> Self {
        self.policy.allow_credentials = Some(true);
        self
    }

    /// How many seconds a browser may keep the answer to a preflight request.
    pub fn max_age(mut self, seconds: u32) -> Self {
        self.policy.max_age = Some(seconds);
        self
    }

    /// Uses the settings of `other` for one action.
    pub fn for_action(mut self, action: &str, other: Cors) -> Self {
        let allow_credentials = other
            .policy
            .allow_credentials
            .or(self.policy.allow_credentials.map(|_| false));
        self.actions.insert(
            action.to_owned(),
            Policy {
                allow_credentials,
                ..other.policy
            },
        );
        self
    }
}

#[async_trait]
impl ActionFilter for Cors {
    async fn before_action(&self, cx: &Context, action: &str) -> Result<Option<Response>> {
        let own = for_action(&self.actions, action).map(|policy| policy.over(&self.policy));
        let (policy, request) = (own.as_ref().unwrap_or(&self.policy), cx.request());
        if policy.is_unsafe() {
            return Err(Error::internal(WILDCARD_WITH_CREDENTIALS));
        }
        let is_options = request.method() == Method::OPTIONS;
        let is_preflight = is_options && request.header("access-control-request-method").is_some();
        let lists = |list: &Option<Vec<String>>, name: &str| {
            list.iter()
                .flatten()
                .any(|it| it == "*" || it.eq_ignore_ascii_case(name))
        };

        let origin = request
            .header("origin")
            .filter(|origin| lists(&policy.origins, origin));
        let asked = request.header_list("access-control-request-headers");
        let asked: Vec<&str> = asked
            .split(',')
            .map(str::trim)
            .filter(|it| !it.is_empty() && lists(&policy.request_headers, it))
            .collect();
        let headers = [
            (
                "allow-origin",
                origin.map(|origin| {
                    if policy.is_for_everyone() {
                        "*"
                    } else {
                        origin
                    }
                    .to_owned()
                }),
            ),
            (
                "allow-methods",
                policy
                    .request_methods
                    .as_deref()
                    .filter(|_| is_preflight)
                    .map(Verb::list),
            ),
            (
                "allow-headers",
                Some(
                    policy
                        .allow_headers
                        .as_ref()
                        .map_or_else(|| asked.join(", "), |it| it.join(", ")),
                ),
            ),
            (
                "allow-credentials",
                policy.allow_credentials.map(|flag| flag.to_string()),
            ),
            (
                "max-age",
                policy
                    .max_age
                    .filter(|_| is_options)
                    .map(|seconds| seconds.to_string()),
            ),
            (
                "expose-headers",
                policy
                    .expose_headers
                    .as_ref()
                    .map(|headers| headers.join(", ")),
            ),
        ];
        for (name, value) in headers {
            if let Some(value) = value.filter(|value| !value.is_empty()) {
                cx.add_header(&format!("access-control-{name}"), &value)?;
            }
        }
        // Even `*` is sent only to a request with an origin, so a cache must tell the two apart.
        cx.add_header("vary", "Origin")?;
        Ok(is_preflight.then(Response::default))
    }

    fn named_actions(&self) -> Vec<String> {
        self.actions.keys().cloned().collect()
    }
}
