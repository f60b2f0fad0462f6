//! One rule of access.

use std::net::IpAddr;
use std::sync::Arc;

use ipnet::IpNet;
use serde::Deserialize;
use serde_json::Value;
use yiron_core::__private::BoxFuture;
use yiron_core::Result;
use yiron_core::check::{Mistake, Origin};
use yiron_core::config::Config;
use yiron_core::di::{Plan, Recipe};

use super::{AccessDenier, AccessMatcher, Callback};
use crate::Context;
use crate::controllers::Routes;
use crate::filters::owned;
use crate::filters::verb::Verb;
use crate::http::{Method, matches_wildcard};
use crate::response::Response;

type Params = dyn Fn(Context) -> BoxFuture<'static, Result<Value>> + Send + Sync;

/// Allows or denies the requests that meet all its conditions. A condition lists alternatives.
#[derive(Default)]
#[must_use]
pub struct AccessRule {
    pub(super) conditions: Conditions,
    params: Option<Box<Params>>,
    matcher: Option<Arc<dyn AccessMatcher>>,
    pub(super) denier: Option<Arc<dyn AccessDenier>>,
}

#[derive(Clone, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Conditions {
    pub(super) allow: bool,
    #[serde(default)]
    pub(super) actions: Vec<String>,
    #[serde(default)]
    controllers: Vec<String>,
    #[serde(default)]
    roles: Vec<String>,
    #[serde(default)]
    permissions: Vec<String>,
    #[serde(default)]
    role_params: Value,
    #[serde(default)]
    verbs: Vec<Verb>,
    #[serde(default)]
    ips: Vec<String>,
}

macro_rules! lists {
    ($($(#[$doc:meta])* $name:ident)*) => {$(
        $(#[$doc])*
        pub fn $name<'a>(mut self, $name: impl IntoIterator<Item = &'a str>) -> Self {
            self.conditions.$name.extend(owned($name));
            self
        }
    )*};
}

impl AccessRule {
    /// A rule that allows.
    pub fn allow() -> Self {
        let mut rule = Self::deny();
        rule.conditions.allow = true;
        rule
    }

    /// A rule that denies.
    pub fn deny() -> Self {
        Self::default()
    }

    lists! {
        /// For actions with these ids, such as `edit`. `*` stands for any text.
        actions
        /// For controllers with these full ids, such as `admin/post`. `*` stands for any text.
        controllers
        /// For guests with `?`, anybody signed in with `@`, or those with a role or permission.
        roles
        /// For these addresses: `192.0.2.7`, `192.0.2.*` or `192.0.2.0/24`.
        ips
    }

    /// For these methods. HEAD counts as GET.
    pub fn verbs(mut self, verbs: impl IntoIterator<Item = Method>) -> Self {
        self.conditions.verbs.extend(verbs.into_iter().map(Verb));
        self
    }

    /// Makes the parameters for the rules of named roles. It runs only if one is asked about.
    pub fn role_params<Fut>(mut self, make: impl Fn(Context) -> Fut + Send + Sync + 'static) -> Self
    where
        Fut: Future<Output = Result<Value>> + Send + 'static,
    {
        self.params = Some(Box::new(move |cx| Box::pin(make(cx))));
        self
    }

    /// For the requests for which this holds. It runs last.
    pub fn match_callback<Fut>(
        mut self,
        callback: impl Fn(Context) -> Fut + Send + Sync + 'static,
    ) -> Self
    where
        Fut: Future<Output = Result<bool>> + Send,
    {
        self.matcher = Some(Arc::new(Callback(callback)));
        self
    }

    /// Answers what this rule denies.
    pub fn deny_callback<Fut>(
        mut self,
        callback: impl Fn(Context) -> Fut + Send + Sync + 'static,
    ) -> Self
    where
        Fut: Future<Output = Result<Response>> + Send,
    {
        self.denier = Some(Arc::new(Callback(callback)));
        self
    }

    pub(super) fn plan(plan: &mut Plan, mut config: Config) -> Recipe<Self> {
        let [matcher, denier] = ["match_callback", "deny_callback"].map(|key| config.remove(key));
        let conditions: Option<Conditions> = plan.read(&config);
        conditions
            .iter()
            .for_each(|it| it.check(plan, config.origin()));
        let parts = (
            Recipe::from(conditions),
            optional(plan, matcher),
            optional(plan, denier),
        );
        Recipe::new(parts, |(conditions, matcher, denier), scope| async move {
            Ok(Self {
                conditions: conditions.make(&scope).await?,
                params: None,
                matcher: matcher.make(&scope).await?,
                denier: denier.make(&scope).await?,
            })
        })
    }

    pub(super) async fn applies(&self, cx: &Context) -> Result<bool> {
        if !self.conditions.fit(cx) || !self.has_role(cx).await? {
            return Ok(false);
        }
        match &self.matcher {
            Some(matcher) => matcher.matches(cx).await,
            None => Ok(true),
        }
    }

    async fn has_role(&self, cx: &Context) -> Result<bool> {
        let (user, mut made) = (cx.user(), None);
        for role in self.conditions.all_roles() {
            let has_it = match role.as_str() {
                "?" => user.is_guest().await?,
                "@" => !user.is_guest().await?,
                name => {
                    if let Some(make) = self.params.as_ref().filter(|_| made.is_none()) {
                        made = Some(make(cx.clone()).await?);
                    }
                    user.can(name, made.as_ref().unwrap_or(&self.conditions.role_params))
                        .await?
                }
            };
            if has_it {
                return Ok(true);
            }
        }
        Ok(self.conditions.all_roles().next().is_none())
    }
}

/// The object that a key names, if it is there.
pub(super) fn optional<T: ?Sized + Send + Sync + 'static>(
    plan: &mut Plan,
    config: Option<Config>,
) -> Recipe<Option<Arc<T>>> {
    config.map_or_else(
        || Recipe::ready(None),
        |config| plan.object(&config).map(Some),
    )
}

fn network(text: &str) -> Option<IpNet> {
    text.parse()
        .ok()
        .or_else(|| text.parse::<IpAddr>().ok().map(IpNet::from))
}

fn one_of<T>(list: &[T], is_it: impl Fn(&T) -> bool) -> bool {
    list.is_empty() || list.iter().any(is_it)
}

impl Conditions {
    fn all_roles(&self) -> impl Iterator<Item = &String> {
        self.roles.iter().chain(&self.permissions)
    }

    /// The conditions that need no user.
    fn fit(&self, cx: &Context) -> bool {
        let (route, request) = (cx.route().unwrap_or_default(), cx.request());
        let (controller, action) = route.rsplit_once('/').unwrap_or_default();
        let is_address = |pattern: &String| {
            request.user_ip().is_some_and(|ip| {
                network(pattern).map_or_else(
                    || matches_wildcard(pattern, &ip.to_string()),
                    |it| it.contains(&ip),
                )
            })
        };
        one_of(&self.actions, |pattern| matches_wildcard(pattern, action))
            && one_of(&self.controllers, |pattern| {
                matches_wildcard(pattern, controller)
            })
            && one_of(&self.verbs, |verb| verb.covers(request.method()))
            && one_of(&self.ips, is_address)
    }

    /// A misspelt name in a rule that denies would leave an action open without a word.
    pub(super) fn check(&self, plan: &mut Plan, at: &Origin) {
        for ip in self
            .ips
            .iter()
            .filter(|it| network(it).is_none() && !it.ends_with('*'))
        {
            plan.report(Mistake::new(
                at,
                format!("`{ip}` is not an address, a network or a start with `*`"),
            ));
        }
        if self.all_roles().next().is_some() {
            plan.expect_component("user", at);
        }
        if self.all_roles().any(|role| role != "?" && role != "@") {
            plan.expect_component("auth_manager", at);
        }
        let (own, at, routes) = (self.clone(), at.clone(), plan.shared::<Routes>());
        plan.defer(move |_, mistakes| {
            let routes = routes.below("");
            let (controllers, actions): (Vec<_>, Vec<_>) =
                routes.iter().filter_map(|it| it.rsplit_once('/')).unzip();
            for (patterns, known, what) in [
                (&own.controllers, controllers, "controller"),
                (&own.actions, actions, "action"),
            ] {
                for pattern in patterns
                    .iter()
                    .filter(|it| !known.iter().any(|id| matches_wildcard(it, id)))
                {
                    mistakes.push(
                        Mistake::new(&at, format!("`{pattern}` matches no {what}"))
                            .suggest(pattern, &known),
                    );
                }
            }
        });
    }
}
