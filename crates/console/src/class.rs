//! What `#[controller(console)]` says about a class.

use std::any::Any;
use std::sync::Arc;

use futures_util::future::LocalBoxFuture;
use yiron_core::class::{Class, Component};
use yiron_core::di::Plan;
use yiron_core::events::Behaviors;
use yiron_core::{Error, Result};

use crate::arguments::Param;
use crate::{AfterCommand, BeforeCommand, Console};

/// The object of any console controller.
pub(crate) trait ConsoleController: Any + Send + Sync {}

impl<T: Any + Send + Sync> ConsoleController for T {}

type Running<'a> = LocalBoxFuture<'a, Result<u8>>;
type Call = dyn for<'a> Fn(&'a dyn ConsoleController, &'a Console) -> Running<'a> + Send + Sync;

/// Runs one command on its controller.
pub struct Runner(pub(crate) Box<Call>);

/// Makes a `Runner` of a method of `T`, given the recipes of what is injected into it.
pub fn inline_command<T: 'static, D: Send + Sync + 'static>(
    services: D,
    call: for<'a> fn(&'a T, &'a Console, Arc<D>) -> Running<'a>,
) -> Runner {
    let services = Arc::new(services);
    Runner(Box::new(move |controller, console| {
        match (controller as &dyn Any).downcast_ref() {
            Some(controller) => call(controller, console, services.clone()),
            None => Box::pin(async {
                Err(Error::internal("the command belongs to another controller"))
            }),
        }
    }))
}

/// What a command can return.
#[diagnostic::on_unimplemented(
    message = "a command cannot return `{Self}`",
    note = "return nothing, an exit code as `u8`, or `yiron::Result` of either"
)]
pub trait IntoExit {
    /// The exit code.
    fn into_exit(self) -> Result<u8>;
}

#[diagnostic::do_not_recommend]
impl IntoExit for () {
    fn into_exit(self) -> Result<u8> {
        Ok(0)
    }
}

#[diagnostic::do_not_recommend]
impl IntoExit for u8 {
    fn into_exit(self) -> Result<u8> {
        Ok(self)
    }
}

#[diagnostic::do_not_recommend]
impl<T: IntoExit> IntoExit for Result<T> {
    fn into_exit(self) -> Result<u8> {
        self?.into_exit()
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Method {
    pub(crate) id: &'static str,
    pub(crate) help: &'static str,
    pub(crate) params: &'static [Param],
    pub(crate) plan: fn(&mut Plan) -> Runner,
}

/// The fact that marks a class as a console controller.
pub struct ConsoleClass {
    pub(crate) methods: Vec<Method>,
    pub(crate) default_action: &'static str,
    pub(crate) bootstraps: bool,
    behaviors: Option<fn() -> Behaviors>,
}

#[doc(hidden)]
impl ConsoleClass {
    pub fn start() -> Self {
        Self {
            methods: Vec::new(),
            default_action: "index",
            bootstraps: true,
            behaviors: None,
        }
    }

    pub fn default_action(self, default_action: &'static str) -> Self {
        Self {
            default_action,
            ..self
        }
    }

    pub fn bootstrap(self, bootstraps: bool) -> Self {
        Self { bootstraps, ..self }
    }

    pub fn behaviors(self, behaviors: fn() -> Behaviors) -> Self {
        Self {
            behaviors: Some(behaviors),
            ..self
        }
    }

    pub fn command(
        mut self,
        id: &'static str,
        help: &'static str,
        params: &'static [Param],
        plan: fn(&mut Plan) -> Runner,
    ) -> Self {
        self.methods.push(Method {
            id,
            help,
            params,
            plan,
        });
        self
    }

    pub fn extend<C: Component>(self, class: Class) -> Class {
        let class = class
            .reopen::<C>()
            .implements::<dyn ConsoleController>(|it| it);
        let class = self
            .behaviors
            .into_iter()
            .fold(class, |class, behaviors| class.behaviors(behaviors));
        class
            .triggers::<BeforeCommand>()
            .triggers::<AfterCommand>()
            .fact(self)
            .finish()
    }
}
