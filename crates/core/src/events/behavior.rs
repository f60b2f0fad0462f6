//! Behaviours: objects that attach to a component and handle its events.

use std::any::Any;
use std::sync::Arc;

use super::{AnyHandler, EventType, Events, HandlerId, IntoHandler, Method, Position};
use crate::check::quoted;
use crate::{Error, Result};

/// A set of event handlers with settings and state of its own, attached and detached as one.
#[diagnostic::on_unimplemented(message = "`{Self}` is not a behaviour")]
pub trait Behavior: Sized + Send + Sync + 'static {
    /// Says which of its methods handle events: `handlers.on(Self::after_save)`.
    ///
    /// It takes no `self`, so the boot check can ask without building the behaviour.
    fn events(handlers: &mut Handlers<Self>);

    /// Called after the handlers have been detached.
    fn detached(&self) {}
}

type Bind<B> = Box<dyn FnOnce(Arc<B>) -> AnyHandler>;

/// The methods of the behaviour `B` that handle events.
pub struct Handlers<B>(Vec<(EventType, Position, Bind<B>)>);

impl<B: Behavior> Handlers<B> {
    fn collect() -> Self {
        let mut handlers = Self(Vec::new());
        B::events(&mut handlers);
        handlers
    }

    /// Runs `method` after the handlers that the owner already has.
    pub fn on<E: Send + 'static, M>(&mut self, method: impl Method<B, E, M>) {
        self.add(Position::Last, method);
    }

    /// Runs `method` before the handlers that the owner already has.
    pub fn prepend<E: Send + 'static, M>(&mut self, method: impl Method<B, E, M>) {
        self.add(Position::First, method);
    }

    fn add<E: Send + 'static, M>(&mut self, position: Position, method: impl Method<B, E, M>) {
        let bind = move |behavior| AnyHandler::new(method.bind(behavior));
        self.0
            .push((EventType::of::<E>(), position, Box::new(bind)));
    }
}

/// The events that a behaviour handles.
pub(crate) struct Handled(Vec<EventType>);

impl Handled {
    pub(crate) fn by<B: Behavior>() -> Self {
        Self(
            Handlers::<B>::collect()
                .0
                .iter()
                .map(|(event, ..)| *event)
                .collect(),
        )
    }

    /// Why the behaviour would do nothing on an owner that triggers these events, if so.
    pub(crate) fn idle_reason(&self, triggered: &[EventType]) -> Option<String> {
        let is_idle = !self.0.is_empty() && !self.0.iter().any(|event| triggered.contains(event));
        let events = quoted(self.0.iter().map(|event| event.path));
        is_idle
            .then(|| format!("the behaviour handles only {events}, which its owner never triggers"))
    }
}

/// A behaviour of any type.
pub trait AnyBehavior: Any + Send + Sync {
    /// Its handlers.
    fn bind(self: Arc<Self>) -> Bound;

    /// Calls [`Behavior::detached`].
    fn unbind(&self);
}

pub struct Bound(Vec<(Position, AnyHandler)>);

impl Bound {
    pub(crate) fn handled(&self) -> Handled {
        Handled(self.0.iter().map(|(_, handler)| handler.event).collect())
    }
}

impl<B: Behavior> AnyBehavior for B {
    fn bind(self: Arc<Self>) -> Bound {
        let handlers = Handlers::<B>::collect().0.into_iter();
        Bound(
            handlers
                .map(|(_, position, bind)| (position, bind(self.clone())))
                .collect(),
        )
    }

    fn unbind(&self) {
        self.detached();
    }
}

/// A behaviour of one handler: `behaviors![on(Self::hash_password)]`.
pub fn on<E: Send + 'static, M>(handler: impl IntoHandler<E, M>) -> On {
    On(AnyHandler::new(handler.into_handler()))
}

/// Made by [`on`].
pub struct On(AnyHandler);

impl AnyBehavior for On {
    fn bind(self: Arc<Self>) -> Bound {
        Bound(vec![(Position::Last, self.0.clone())])
    }

    fn unbind(&self) {}
}

#[diagnostic::do_not_recommend]
impl IntoBehavior<On, On> for () {
    fn convert(behavior: On) -> Arc<dyn AnyBehavior> {
        Arc::new(behavior)
    }
}

pub(super) struct Attached {
    name: Option<String>,
    behavior: Arc<dyn AnyBehavior>,
    handlers: Vec<HandlerId>,
}

impl Events {
    /// Attaches `behavior` under `name`, in place of any behaviour with that name.
    ///
    /// Fails if it handles none of the events that the owner declares, since it would do nothing.
    pub fn attach_behavior<M, B>(&self, name: &str, behavior: B) -> Result<()>
    where
        (): IntoBehavior<M, B>,
    {
        self.attach(Some(name), <()>::convert(behavior))
    }

    /// Attaches each of `behaviors` in order.
    pub fn attach_behaviors(&self, behaviors: Behaviors) -> Result<()> {
        let mut behaviors = behaviors.0.into_iter();
        behaviors.try_for_each(|(name, behavior)| self.attach(name.as_deref(), behavior))
    }

    pub(crate) fn attach(&self, name: Option<&str>, behavior: Arc<dyn AnyBehavior>) -> Result<()> {
        let bound = behavior.clone().bind();
        if !self.0.declared.is_empty()
            && let Some(reason) = bound.handled().idle_reason(&self.0.declared)
        {
            return Err(Error::internal(reason));
        }
        if let Some(name) = name {
            self.detach_behavior(name);
        }
        let handlers = bound.0.into_iter();
        let handlers = handlers
            .map(|(position, handler)| self.insert(handler, position))
            .collect();
        let name = name.map(str::to_owned);
        self.0.behaviors.lock().push(Attached {
            name,
            behavior,
            handlers,
        });
        Ok(())
    }

    /// The behaviour attached under `name`, if it is a `B`.
    pub fn behavior<B: Behavior>(&self, name: &str) -> Option<Arc<B>> {
        let behaviors = self.0.behaviors.lock();
        let attached = behaviors
            .iter()
            .find(|attached| attached.name.as_deref() == Some(name))?;
        let behavior: Arc<dyn Any + Send + Sync> = attached.behavior.clone();
        behavior.downcast().ok()
    }

    /// The attached behaviours of one type, in their order.
    #[doc(hidden)]
    pub fn each_behavior<B: Behavior>(&self) -> Vec<Arc<B>> {
        let typed = |it: &Attached| {
            (it.behavior.clone() as Arc<dyn Any + Send + Sync>)
                .downcast()
                .ok()
        };
        self.0.behaviors.lock().iter().filter_map(typed).collect()
    }

    /// Detaches the behaviour with this name, and tells whether there was one.
    pub fn detach_behavior(&self, name: &str) -> bool {
        self.detach(|attached| attached.name.as_deref() == Some(name))
    }

    /// Detaches every behaviour, named or not.
    pub fn detach_behaviors(&self) {
        self.detach(|_| true);
    }

    fn detach(&self, matches: impl Fn(&Attached) -> bool) -> bool {
        let detached: Vec<_> = self
            .0
            .behaviors
            .lock()
            .extract_if(.., |attached| matches(attached))
            .collect();
        for attached in &detached {
            for handler in &attached.handlers {
                self.off(*handler);
            }
            attached.behavior.unbind();
        }
        !detached.is_empty()
    }
}

/// The behaviours that a class declares in code. Made by [`behaviors!`](crate::behaviors).
#[derive(Clone, Default)]
pub struct Behaviors(pub(crate) Vec<(Option<String>, Arc<dyn AnyBehavior>)>);

impl Behaviors {
    #[doc(hidden)]
    pub fn push<M, B>(&mut self, name: Option<&str>, behavior: B)
    where
        (): IntoBehavior<M, B>,
    {
        self.0
            .push((name.map(str::to_owned), <()>::convert(behavior)));
    }

    #[doc(hidden)]
    #[must_use]
    pub fn and(mut self, later: Self) -> Self {
        self.0.extend(later.0);
        self
    }

    #[doc(hidden)]
    pub fn each<B: Behavior>(&self) -> impl Iterator<Item = &B> {
        self.0
            .iter()
            .filter_map(|(_, behavior)| (&**behavior as &dyn Any).downcast_ref())
    }
}

/// Lets other crates make their own kinds of object, such as action filters, usable as behaviours.
///
/// It is implemented on `()` with the crate's marker `M` before `B`, which is the only order in
/// which the orphan rule allows a blanket implementation over `B`.
#[diagnostic::on_unimplemented(
    message = "`{B}` is not a behaviour",
    label = "`{B}` cannot be attached",
    note = "implement `Behavior` or `ActionFilter` for it"
)]
pub trait IntoBehavior<M, B> {
    /// Wraps `behavior`.
    fn convert(behavior: B) -> Arc<dyn AnyBehavior>;
}

#[diagnostic::do_not_recommend]
impl<B: Behavior> IntoBehavior<(), B> for () {
    fn convert(behavior: B) -> Arc<dyn AnyBehavior> {
        Arc::new(behavior)
    }
}

/// Lists behaviours. One with a name, `"audit" => Audit::new()`, can be looked up, detached, and
/// replaced by `as.audit` in config.
#[macro_export]
macro_rules! behaviors {
    (@add $list:ident) => {};
    (@add $list:ident $name:literal => $behavior:expr $(, $($rest:tt)*)?) => {
        $list.push(Some($name), $behavior);
        $crate::behaviors!(@add $list $($($rest)*)?);
    };
    (@add $list:ident $behavior:expr $(, $($rest:tt)*)?) => {
        $list.push(None, $behavior);
        $crate::behaviors!(@add $list $($($rest)*)?);
    };
    (@add $list:ident $($other:tt)+) => {
        ::core::compile_error!("list behaviours with commas between: `Audit::new()` or `\"name\" => Audit::new()`");
    };
    () => { $crate::events::Behaviors::default() };
    ($($items:tt)+) => {{
        #[allow(unused_mut, reason = "a mistake in the list should be the only message")]
        let mut list = $crate::events::Behaviors::default();
        $crate::behaviors!(@add list $($items)+);
        list
    }};
}
