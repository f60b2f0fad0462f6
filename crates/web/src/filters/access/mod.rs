//! Says who may run which action.

mod rule;

use std::sync::Arc;

use async_trait::async_trait;
use yiron_core::__private::{Registration, inventory};
use yiron_core::Result;
use yiron_core::class::{Class, ClassBuilder, Component};
use yiron_core::di::{Plan, Recipe};

pub use rule::AccessRule;

use super::ActionFilter;
use crate::Context;
use crate::response::Response;

/// A further condition of an [`AccessRule`]: a class that config names, or an async closure.
#[async_trait]
pub trait AccessMatcher: Send + Sync + 'static {
    /// Whether the rule applies to this request.
    async fn matches(&self, cx: &Context) -> Result<bool>;
}

/// Answers a request that is denied: a class that config names, or an async closure.
#[async_trait]
pub trait AccessDenier: Send + Sync + 'static {
    /// The response or the error in the action's place.
    async fn deny(&self, cx: &Context) -> Result<Response>;
}

/// A closure of the request's context.
struct Callback<F>(F);

#[async_trait]
impl<F, Fut> AccessMatcher for Callback<F>
where
    F: Fn(Context) -> Fut + Send + Sync + 'static,
    Fut: Future<Output = Result<bool>> + Send,
{
    async fn matches(&self, cx: &Context) -> Result<bool> {
        self.0(cx.clone()).await
    }
}

#[async_trait]
impl<F, Fut> AccessDenier for Callback<F>
where
    F: Fn(Context) -> Fut + Send + Sync + 'static,
    Fut: Future<Output = Result<Response>> + Send,
{
    async fn deny(&self, cx: &Context) -> Result<Response> {
        self.0(cx.clone()).await
    }
}

/// Lets an action run if the first rule that applies allows it. With none, it is denied.
///
/// A guest who is denied is asked to sign in, and anybody else gets a 403.
#[derive(Default)]
#[must_use]
pub struct AccessControl {
    rules: Vec<AccessRule>,
    denier: Option<Arc<dyn AccessDenier>>,
}

impl AccessControl {
    /// One that denies everything.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a rule that allows one role: `@` for anybody signed in, `?` for guests, or a name.
    pub fn allow(self, role: &str) -> Self {
        self.rule(AccessRule::allow().roles([role]))
    }

    /// Adds a rule.
    pub fn rule(mut self, rule: AccessRule) -> Self {
        self.rules.push(rule);
        self
    }

    /// Answers what is denied, unless the rule that denies it has a callback of its own.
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
}

impl Component for AccessControl {
    fn describe(class: ClassBuilder<Self>) -> ClassBuilder<Self> {
        class.implements::<dyn ActionFilter>(|it| it)
    }

    fn plan(plan: &mut Plan) -> Recipe<Self> {
        let rules = plan.list("rules");
        let rules: Recipe<Vec<_>> = rules
            .into_iter()
            .map(|rule| AccessRule::plan(plan, rule))
            .collect();
        let denier = plan.raw("deny_callback");
        Recipe::new(
            (rules, rule::optional(plan, denier)),
            |(rules, denier), scope| async move {
                Ok(Self {
                    rules: rules.make(&scope).await?,
                    denier: denier.make(&scope).await?,
                })
            },
        )
    }
}

inventory::submit!(Registration(Class::of::<AccessControl>));

#[async_trait]
impl ActionFilter for AccessControl {
    async fn before_action(&self, cx: &Context, _: &str) -> Result<Option<Response>> {
        let mut denier = self.denier.as_ref();
        for rule in &self.rules {
            if rule.applies(cx).await? {
                if rule.conditions.allow {
                    return Ok(None);
                }
                denier = rule.denier.as_ref().or(denier);
                break;
            }
        }
        match denier {
            Some(denier) => denier.deny(cx).await.map(Some),
            None => Err(cx.user().refusal().await?),
        }
    }

    fn named_actions(&self) -> Vec<String> {
        self.rules
            .iter()
            .flat_map(|rule| rule.conditions.actions.clone())
            .collect()
    }

    fn check(&self, plan: &mut Plan, at: &yiron_core::check::Origin) {
        self.rules
            .iter()
            .for_each(|rule| rule.conditions.check(plan, at));
    }
}
