//! The types that can be injected.

use std::any::TypeId;
use std::sync::Arc;

use super::{Plan, Provider, Recipe};
use crate::Error;
use crate::aliases::Aliases;
use crate::check::Origin;
use crate::config::{Environment, Params};
use crate::events::Events;

/// A type that the container can supply to a field or a factory.
///
/// | Type | Value |
/// |---|---|
/// | `Arc<T>`, `Arc<dyn Trait>` | a component or a service |
/// | a class marked `#[component(handle)]`, such as `Db` | a clone of it |
/// | `Option<D>` | `None` unless `D` is configured |
/// | `Vec<Arc<T>>` | the objects listed in config under the field's name |
/// | [`Aliases`], [`Environment`], [`Params`] | the application's, or the module's params |
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be injected",
    label = "the container has no such value",
    note = "mark a setting with `#[config]` and the object's own data with `#[state]`",
    note = "a service is injected as `Arc<Service>` or `Arc<dyn Trait>`"
)]
pub trait Inject: Sized + Send + 'static {
    #[doc(hidden)]
    fn inject(plan: &mut Plan, dependency: &Dependency) -> Recipe<Self>;

    /// Whether an `Option` of it is `Some`.
    #[doc(hidden)]
    fn is_configured(_: &mut Plan, _: &Dependency) -> bool {
        true
    }
}

/// One place that something is injected into.
pub struct Dependency<'a> {
    /// The field, which is also the key under which config can choose the object.
    pub(super) field: Option<&'a str>,
    /// The component or named definition that `#[inject("...")]` asks for.
    pub(super) name: Option<&'a str>,
    pub(super) origin: Origin,
}

impl Dependency<'_> {
    #[doc(hidden)]
    pub fn origin(&self) -> &Origin {
        &self.origin
    }
}

impl Plan<'_> {
    /// The dependency of `field`. Config can choose it under that key.
    pub fn inject<D: Inject>(&mut self, field: &str) -> Recipe<D> {
        self.dependency(Some(field), None)
    }

    /// Like [`inject`](Self::inject), but by default the component or definition called `name`.
    pub fn inject_named<D: Inject>(&mut self, field: &str, name: &str) -> Recipe<D> {
        self.dependency(Some(field), Some(name))
    }

    /// The dependency of a function's parameter, which is written at `place`.
    #[doc(hidden)]
    pub fn parameter<D: Inject>(
        &mut self,
        place: &str,
        parameter: &str,
        name: Option<&str>,
    ) -> Recipe<D> {
        let origin = Origin::new(place).child(parameter);
        D::inject(
            self,
            &Dependency {
                field: None,
                name,
                origin,
            },
        )
    }

    /// A dependency that config cannot choose.
    #[doc(hidden)]
    pub fn dependency<D: Inject>(&mut self, field: Option<&str>, name: Option<&str>) -> Recipe<D> {
        let owner = self
            .class
            .as_ref()
            .map_or(self.config.origin(), |class| class.origin());
        let origin = field.map_or_else(|| owner.clone(), |field| owner.child(field));
        D::inject(
            self,
            &Dependency {
                field,
                name,
                origin,
            },
        )
    }
}

impl<T: ?Sized + Send + Sync + 'static> Inject for Arc<T> {
    fn inject(plan: &mut Plan, dependency: &Dependency) -> Recipe<Self> {
        match dependency.field.and_then(|field| plan.raw(field)) {
            Some(config) => plan.object(&config),
            None => Provider::recipe(plan.service(dependency)),
        }
    }

    fn is_configured(plan: &mut Plan, dependency: &Dependency) -> bool {
        match (
            dependency.field.and_then(|field| plan.raw(field)),
            dependency.name,
        ) {
            (Some(config), _) => !config.is_null() && config.as_str() != Some(""),
            (None, Some(name)) => plan.planner.has_name(plan.module, name),
            (None, None) => plan.planner.has_type(plan.module, TypeId::of::<T>()),
        }
    }
}

impl<D: Inject> Inject for Option<D> {
    fn inject(plan: &mut Plan, dependency: &Dependency) -> Recipe<Self> {
        if D::is_configured(plan, dependency) {
            D::inject(plan, dependency).map(Some)
        } else {
            Recipe::new((), |(), _| std::future::ready(Ok(None)))
        }
    }
}

impl<T: ?Sized + Send + Sync + 'static> Inject for Vec<Arc<T>> {
    fn inject(plan: &mut Plan, dependency: &Dependency) -> Recipe<Self> {
        let items = dependency
            .field
            .map_or_else(Vec::new, |field| plan.list(field));
        items.iter().map(|item| plan.object(item)).collect()
    }
}

impl Inject for Events {
    fn inject(plan: &mut Plan, _: &Dependency) -> Recipe<Self> {
        plan.uses_events = true;
        Recipe::new((), |(), scope| {
            std::future::ready(
                scope
                    .events
                    .ok_or_else(|| Error::internal("only a component has events")),
            )
        })
    }
}

impl Inject for Aliases {
    fn inject(plan: &mut Plan, _: &Dependency) -> Recipe<Self> {
        Recipe::ready(plan.planner.aliases.clone())
    }
}

impl Inject for Environment {
    fn inject(plan: &mut Plan, _: &Dependency) -> Recipe<Self> {
        Recipe::ready(plan.planner.environment.clone())
    }
}

impl Inject for Params {
    fn inject(plan: &mut Plan, _: &Dependency) -> Recipe<Self> {
        Recipe::ready(plan.planner.modules[plan.module].params.clone())
    }
}
