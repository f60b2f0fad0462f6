//! Wiring in code.

use std::any::{TypeId, type_name};
use std::sync::Arc;

use super::declarations::{Declared, is_id};
use super::planner::Planner;
use super::{Factory, Lifetime, Plan, Recipe};
use crate::Result;
use crate::check::{Mistake, Mistakes, Origin};
use crate::class::{Class, Component, short_name};
use crate::config::Config;

/// Says how an object is made, as an entry of `container.definitions` or `components` does.
#[must_use]
pub struct Definition {
    pub(super) provides: (TypeId, &'static str),
    pub(crate) class: Class,
    config: Config,
    mistakes: Mistakes,
}

impl Definition {
    /// An object of the class `C`.
    #[track_caller]
    pub fn class<C: Component>() -> Self {
        Self::bind::<C, C>()
    }

    /// The class `C` standing in for the trait `T`, which it must list in `implements(...)`.
    #[track_caller]
    pub fn bind<T: ?Sized + 'static, C: Component>() -> Self {
        Self::new::<T>(Class::of::<C>(), &Origin::caller())
    }

    /// An object that exists already.
    #[track_caller]
    pub fn instance<T: ?Sized + Send + Sync + 'static>(object: Arc<T>) -> Self {
        Self::supplied(move |plan| {
            if plan.optional("lifetime", || Lifetime::Singleton) != Lifetime::Singleton {
                let message =
                    "an instance is one object for good; use a factory for another lifetime";
                plan.report(Mistake::new(&plan.origin_of("lifetime"), message));
            }
            Recipe::ready(object.clone())
        })
    }

    /// What `factory` returns when the object is first needed. Its arguments are injected.
    #[track_caller]
    pub fn factory<T, Args>(factory: impl Factory<Args, Output = Result<Arc<T>>>) -> Self
    where
        T: ?Sized + Send + Sync + 'static,
    {
        let factory = Arc::new(factory);
        Self::supplied(move |plan| {
            Recipe::new(factory.clone().plan(plan), |call, scope| async move {
                call.make(&scope).await?
            })
        })
    }

    /// Like [`factory`](Self::factory), for an async function.
    #[track_caller]
    pub fn async_factory<T, Args, F>(factory: impl Factory<Args, Output = F>) -> Self
    where
        T: ?Sized + Send + Sync + 'static,
        F: Future<Output = Result<Arc<T>>> + Send + 'static,
    {
        let factory = Arc::new(factory);
        Self::supplied(move |plan| {
            Recipe::new(factory.clone().plan(plan), |call, scope| async move {
                call.make(&scope).await?.await
            })
        })
    }

    /// Sets properties, from a `json!` object.
    #[track_caller]
    pub fn config(mut self, config: serde_json::Value) -> Self {
        match Config::json(config) {
            Ok(config) if config.is_table() => self.config.merge(config),
            Ok(config) => self.mistakes.extend(config.unexpected("a table")),
            Err(mistakes) => self.mistakes.extend(mistakes),
        }
        self
    }

    /// Sets the lifetime.
    #[track_caller]
    pub fn lifetime(self, lifetime: Lifetime) -> Self {
        self.config(serde_json::json!({ "lifetime": lifetime }))
    }

    #[track_caller]
    fn supplied<T: ?Sized + Send + Sync + 'static>(
        plan: impl Fn(&mut Plan) -> Recipe<Arc<T>> + Send + Sync + 'static,
    ) -> Self {
        let origin = Origin::caller();
        Self::new::<T>(Class::supplier(origin.clone(), plan), &origin)
    }

    fn new<T: ?Sized + 'static>(class: Class, origin: &Origin) -> Self {
        Self {
            provides: (TypeId::of::<T>(), type_name::<T>()),
            class,
            config: Config::empty(origin),
            mistakes: Mistakes::default(),
        }
    }

    /// Holds a component from code to the rules for one from config.
    pub(crate) fn declare_component(self, id: &str, planner: &mut Planner) -> Option<Declared> {
        let declared = self.declare(planner)?;
        let core = planner.container.core.get(id);
        let core = core.filter(|core| core.type_id.is_some_and(|it| !declared.class.is_type(it)));
        let message = match core {
            Some(core) => format!("the component `{id}` must be a `{}`", core.name()),
            None if !is_id(id) => {
                format!("`{id}` reads as a class; a component's id starts in lower case")
            }
            None => return Some(declared),
        };
        planner.checked(Err(Mistake::new(declared.config.origin(), message)))
    }

    pub(crate) fn declare(mut self, planner: &mut Planner) -> Option<Declared> {
        self.config.refuse_includes(&mut self.mistakes);
        planner.mistakes.extend(self.mistakes);
        // The registered class has what other macros added to it.
        let registered = self
            .class
            .type_id
            .and_then(|type_id| planner.registry.of_type(type_id));
        let class = registered.unwrap_or_else(|| Arc::new(self.class));
        let (type_id, path) = self.provides;
        if !class.is_type(type_id) {
            let message = format!(
                "`{}` needs `#[component(implements({}))]`",
                class.name(),
                short_name(path)
            );
            return planner.checked(Err(Mistake::new(self.config.origin(), message)));
        }
        Some(Declared {
            class,
            config: self.config,
        })
    }
}
