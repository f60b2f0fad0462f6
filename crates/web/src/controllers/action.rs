//! Actions that are objects of their own, so that several controllers can use one.

use std::any::Any;
use std::sync::Arc;

use async_trait::async_trait;
use yiron_core::Result;
use yiron_core::check::Origin;
use yiron_core::di::{Definition, Plan};

use super::class::Run;
use crate::Context;
use crate::http::Method;
use crate::response::Response;

/// An action that is not a method. A controller lists it in `actions()`, or config does under `actions`.
#[async_trait]
pub trait Action: Send + Sync + 'static {
    /// Answers the request.
    async fn run(&self, cx: &Context) -> Result<Response>;
}

/// What [`Actions::with`] takes: an [`Action`], or one of the generic actions of `yiron::crud`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not an action",
    note = "implement `Action` for it"
)]
pub trait IntoAction<M> {
    #[doc(hidden)]
    fn into_action(self) -> ActionSource;
}

#[diagnostic::do_not_recommend]
impl<A: Action> IntoAction<()> for A {
    #[track_caller]
    fn into_action(self) -> ActionSource {
        ActionSource::Defined(Box::new(Definition::instance::<dyn Action>(Arc::new(self))))
    }
}

/// How an action is made.
pub enum ActionSource {
    /// By the container.
    Defined(Box<Definition>),
    /// From its keys under the controller's `actions`. A method with the same id takes its place.
    Generic(Box<dyn FnOnce(&mut Plan) -> Planned>),
}

/// An action, ready to be mounted.
pub struct Planned {
    /// What it does.
    pub run: Run,
    /// The names of its parameters.
    pub params: &'static [&'static str],
    /// The methods that it takes. None stands for all.
    pub verbs: &'static [Method],
    /// The view that it renders.
    pub view: Option<(String, Origin)>,
    /// The routes that it redirects to, as they were written.
    pub routes: Vec<(String, Origin)>,
    /// What an OpenAPI document can say about it.
    pub description: Option<Arc<dyn Any + Send + Sync>>,
}

impl From<Run> for Planned {
    fn from(run: Run) -> Self {
        Self {
            run,
            params: &[],
            verbs: &[],
            view: None,
            routes: Vec::new(),
            description: None,
        }
    }
}

/// The standalone actions of a controller, by id.
#[derive(Default)]
#[must_use]
pub struct Actions {
    pub(super) list: Vec<(String, ActionSource)>,
    /// What `without` has not found.
    pub(super) unknown: Vec<String>,
    pub(super) is_rest: bool,
}

impl Actions {
    /// With none.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds an action, in place of one with the same id.
    #[track_caller]
    pub fn with<M>(self, id: &str, action: impl IntoAction<M>) -> Self {
        self.with_source(id, action.into_action())
    }

    /// Adds an action that the container makes, with its dependencies.
    pub fn with_definition(self, id: &str, definition: Definition) -> Self {
        self.with_source(id, ActionSource::Defined(Box::new(definition)))
    }

    fn with_source(mut self, id: &str, source: ActionSource) -> Self {
        match self.list.iter_mut().find(|(other, _)| other == id) {
            Some(entry) => entry.1 = source,
            None => self.list.push((id.to_owned(), source)),
        }
        self
    }

    /// Takes an action out.
    pub fn without(mut self, id: &str) -> Self {
        if self.list.extract_if(.., |(other, _)| other == id).count() == 0 {
            self.unknown.push(id.to_owned());
        }
        self
    }

    /// Makes the controller a REST one, as `#[controller(rest)]` does.
    #[doc(hidden)]
    pub fn rest() -> Self {
        Self {
            is_rest: true,
            ..Self::default()
        }
    }
}
