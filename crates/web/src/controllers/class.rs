//! What `#[controller]` says about a class.

use std::any::Any;
use std::sync::Arc;

use futures_util::future::LocalBoxFuture;
use yiron_core::class::{Class, Component};
use yiron_core::di::Plan;
use yiron_core::events::Behaviors;
use yiron_core::{Error, Result};

use super::{Actions, AfterAction, BeforeAction};
use crate::Context;
use crate::response::Response;

/// The object of any controller.
pub(crate) trait Controller: Any + Send + Sync {}

impl<T: Any + Send + Sync> Controller for T {}

/// An action runs on its worker's thread, so its future need not be `Send`.
type Call = dyn for<'a> Fn(&'a dyn Controller, &'a Context) -> LocalBoxFuture<'a, Result<Response>>
    + Send
    + Sync;

/// Runs one action on its controller.
#[derive(Clone)]
pub struct Run(pub(super) Arc<Call>);

/// Makes a `Run` of a method of `T`, given the recipes of what is injected into it.
pub fn inline_action<T: 'static, D: Send + Sync + 'static>(
    services: D,
    call: for<'a> fn(&'a T, &'a Context, Arc<D>) -> LocalBoxFuture<'a, Result<Response>>,
) -> Run {
    let services = Arc::new(services);
    Run(Arc::new(move |controller, cx| {
        match (controller as &dyn Any).downcast_ref() {
            Some(controller) => call(controller, cx, services.clone()),
            None => {
                Box::pin(async { Err(Error::internal("the action belongs to another controller")) })
            }
        }
    }))
}

/// A view that an action renders by a literal name.
pub struct ViewUse {
    /// The name.
    pub name: &'static str,
    /// The file and line of the call.
    pub place: &'static str,
    /// Whether it is rendered inside the layout.
    pub has_layout: bool,
}

pub(super) struct InlineAction {
    pub(super) id: &'static str,
    pub(super) params: &'static [&'static str],
    pub(super) views: &'static [ViewUse],
    pub(super) plan: fn(&mut Plan) -> Run,
}

/// The fact that marks a class as a controller.
#[derive(Default)]
pub(super) struct ControllerInfo {
    pub(super) inline: Vec<InlineAction>,
    pub(super) standalone: Option<fn() -> Actions>,
    pub(super) behaviors: Option<fn() -> Behaviors>,
    pub(super) is_rest: bool,
    pub(super) default_action: Option<&'static str>,
    pub(super) layout: Option<Option<&'static str>>,
    /// What is said about the CSRF check of one action, or of all.
    csrf: Vec<(Option<&'static str>, bool)>,
}

impl ControllerInfo {
    pub(super) fn checks_csrf(&self, action: &str) -> bool {
        let said = |about| self.csrf.iter().find(|(other, _)| *other == about);
        said(Some(action))
            .or_else(|| said(None))
            .is_none_or(|(_, is_checked)| *is_checked)
    }
}

/// Collects what `#[controller]` found in an `impl` block.
pub struct ControllerClass(ControllerInfo);

#[doc(hidden)]
impl ControllerClass {
    pub fn start() -> Self {
        Self(ControllerInfo::default())
    }

    pub fn default_action(mut self, id: &'static str) -> Self {
        self.0.default_action = Some(id);
        self
    }

    pub fn layout(mut self, layout: Option<&'static str>) -> Self {
        self.0.layout = Some(layout);
        self
    }

    pub fn rest(mut self) -> Self {
        self.0.is_rest = true;
        self
    }

    pub fn csrf(mut self, action: Option<&'static str>, is_checked: bool) -> Self {
        self.0.csrf.push((action, is_checked));
        self
    }

    pub fn behaviors(mut self, behaviors: fn() -> Behaviors) -> Self {
        self.0.behaviors = Some(behaviors);
        self
    }

    pub fn actions(mut self, actions: fn() -> Actions) -> Self {
        self.0.standalone = Some(actions);
        self
    }

    pub fn action(
        mut self,
        id: &'static str,
        params: &'static [&'static str],
        views: &'static [ViewUse],
        plan: fn(&mut Plan) -> Run,
    ) -> Self {
        self.0.inline.push(InlineAction {
            id,
            params,
            views,
            plan,
        });
        self
    }

    pub fn extend<C: Component>(self, class: Class) -> Class {
        let mut class = class.reopen::<C>().implements::<dyn Controller>(|it| it);
        if let Some(behaviors) = self.0.behaviors {
            class = class.behaviors(behaviors);
        }
        class
            .triggers::<BeforeAction>()
            .triggers::<AfterAction>()
            .fact(self.0)
            .finish()
    }
}
