//! Describes a class.

use std::any::{Any, TypeId, type_name};
use std::marker::PhantomData;
use std::sync::Arc;

use super::{Cast, Class, Component, Object, Provided};
use crate::check::Origin;
use crate::di::{Lifetime, Plan, Recipe};
use crate::events::{AnyHandler, Behaviors, EventType, Handler};

/// Collects what [`Component::describe`] says about the class `T`.
#[must_use]
pub struct ClassBuilder<T>(Class, PhantomData<fn() -> T>);

impl<T: Send + Sync + 'static> ClassBuilder<T> {
    /// Lets the class stand in for the trait `I`: `class.implements::<dyn Cache>(|it| it)`.
    pub fn implements<I: ?Sized + 'static>(mut self, cast: fn(Arc<T>) -> Arc<I>) -> Self {
        if !self.0.is::<I>() {
            let cast: Cast<I> = Arc::new(move |object| object.downcast().ok().map(cast));
            self.0.provides.push(Provided {
                type_id: TypeId::of::<I>(),
                path: type_name::<I>(),
                cast: Arc::new(cast),
            });
        }
        self
    }

    fn planned_by(mut self, plan: impl Fn(&mut Plan) -> Recipe<T> + Send + Sync + 'static) -> Self {
        self.0.plan = Some(Arc::new(move |it| {
            plan(it).map(|object| Arc::new(object) as Object)
        }));
        self
    }
}

// Without bounds, so that a component that is not `Sync` gets one error and not one for each call.
impl<T> ClassBuilder<T> {
    /// Says that objects of the class trigger `E`, so that config can attach handlers to it.
    pub fn triggers<E: 'static>(mut self) -> Self {
        self.0.events.push(EventType::of::<E>());
        self
    }

    /// Sets the lifetime that its objects have unless config says otherwise.
    pub fn lifetime(mut self, lifetime: Lifetime) -> Self {
        self.0.lifetime = Some(lifetime);
        self
    }

    /// Sets the behaviours that each of its objects starts with.
    pub fn behaviors(mut self, behaviors: fn() -> Behaviors) -> Self {
        self.0.behaviors = Some(behaviors);
        self
    }

    #[doc(hidden)]
    pub fn defined_at(mut self, place: &'static str, crate_dir: Option<&'static str>) -> Self {
        self.0.origin = Origin::new(place).child(self.0.name());
        self.0.crate_dir = crate_dir;
        self
    }

    #[doc(hidden)]
    pub fn fact(mut self, fact: impl Any + Send + Sync) -> Self {
        self.0.facts.push(Arc::new(fact));
        self
    }

    #[doc(hidden)]
    pub fn finish(self) -> Class {
        self.0
    }
}

impl Class {
    /// The class of a component.
    pub fn of<T: Component>() -> Class {
        let class = Self::named::<T>().implements(|it| it).planned_by(T::plan);
        T::describe(class).finish()
    }

    /// A class that config can name but not build, such as a record's.
    pub fn named<T: 'static>() -> ClassBuilder<T> {
        let mut class = Self::anonymous(type_name::<T>(), Origin::new(type_name::<T>()));
        class.0.type_id = Some(TypeId::of::<T>());
        class
    }

    /// An event handler that config can name.
    pub fn handler<E: 'static>(
        path: &str,
        origin: &str,
        plan: impl Fn(&mut Plan) -> Recipe<Handler<E>> + Send + Sync + 'static,
    ) -> Class {
        Self::anonymous(path, Origin::new(origin).child(super::short_name(path)))
            .implements(|it| it)
            .planned_by(move |it| plan(it).map(AnyHandler::new))
            .fact(EventType::of::<E>())
            .finish()
    }

    /// The class behind a factory or a ready instance.
    pub(crate) fn supplier<T: ?Sized + Send + Sync + 'static>(
        origin: Origin,
        plan: impl Fn(&mut Plan) -> Recipe<Arc<T>> + Send + Sync + 'static,
    ) -> Class {
        Self::anonymous::<Arc<T>>(type_name::<T>(), origin)
            .implements::<T>(|it| Arc::clone(&it))
            .planned_by(plan)
            .finish()
    }

    /// Goes on describing the class of `T`.
    pub fn reopen<T>(self) -> ClassBuilder<T> {
        ClassBuilder(self, PhantomData)
    }

    fn anonymous<T>(path: &str, origin: Origin) -> ClassBuilder<T> {
        let class = Class {
            path: path.to_owned(),
            type_id: None,
            origin,
            crate_dir: None,
            lifetime: None,
            plan: None,
            provides: Vec::new(),
            events: Vec::new(),
            behaviors: None,
            facts: Vec::new(),
        };
        class.reopen()
    }
}
