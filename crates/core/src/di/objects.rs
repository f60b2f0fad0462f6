//! Plans the objects that another object holds.

use std::sync::Arc;

use super::declarations::{Declared, Wanted, is_id};
use super::planner::Role;
use super::slot::Slot;
use super::{Dependency, Plan, Provider, Recipe};
use crate::check::{Mistake, Origin};
use crate::class::Class;
use crate::config::Config;

impl Plan<'_> {
    /// The object that `config` stands for: the id of a component or a named definition, which is
    /// shared, or a class name or a table, which make an object for this one alone.
    pub fn object<T: ?Sized + Send + Sync + 'static>(&mut self, config: &Config) -> Recipe<Arc<T>> {
        self.wanted_object(config, &Wanted::of::<T>())
    }

    /// The object that `key` stands for, or without that key one of the class `D`.
    #[doc(hidden)]
    pub fn object_or<T: ?Sized + Send + Sync + 'static, D>(&mut self, key: &str) -> Recipe<Arc<T>> {
        let config = self.raw(key).filter(|it| it.as_str() != Some(""));
        self.object_or_of::<T, D>(config.unwrap_or_else(|| Config::empty(&self.origin_of(key))))
    }

    /// The object that `config` stands for. A table without a class is of the class `D`.
    #[doc(hidden)]
    pub fn object_or_of<T: ?Sized + Send + Sync + 'static, D>(
        &mut self,
        config: Config,
    ) -> Recipe<Arc<T>> {
        let default = Config::literal(std::any::type_name::<D>(), config.origin()).under("class");
        self.object(&if config.is_table() {
            config.over(&default)
        } else {
            config
        })
    }

    /// Like [`object`](Self::object), where messages call a `T` by the words `what`.
    #[doc(hidden)]
    pub fn object_called<T: ?Sized + Send + Sync + 'static>(
        &mut self,
        config: &Config,
        what: &str,
    ) -> Recipe<Arc<T>> {
        self.wanted_object(config, &Wanted::of::<T>().called(what))
    }

    fn wanted_object<T: ?Sized + Send + Sync + 'static>(
        &mut self,
        config: &Config,
        wanted: &Wanted,
    ) -> Recipe<Arc<T>> {
        let slot = self.slot_for(config, wanted);
        Provider::recipe(self.hold(slot, config.origin()))
    }

    pub(super) fn slot_for(&mut self, config: &Config, wanted: &Wanted) -> Option<Arc<Slot>> {
        match config.as_str() {
            Some(id) if is_id(id) => self.planner.by_name(self.module, id, config.origin()),
            _ => {
                let declared = self.planner.declare(config, wanted)?;
                self.own_slot(declared, Role::Part)
            }
        }
    }

    pub(super) fn own_slot(&mut self, declared: Declared, role: Role) -> Option<Arc<Slot>> {
        let label = format!("`{}`", declared.class.name());
        self.planner.plan_slot(declared, self.module, label, role)
    }

    pub(super) fn service<T: ?Sized + 'static>(
        &mut self,
        dependency: &Dependency,
    ) -> Option<Provider<T>> {
        // Each object of the class may choose the dependency, or find it in its own module.
        if self.is_partial {
            return None;
        }
        let slot = match dependency.name {
            Some(name) => self.planner.by_name(self.module, name, &dependency.origin),
            None => self
                .planner
                .by_type(self.module, &Wanted::of::<T>(), dependency),
        };
        self.hold(slot, &dependency.origin)
    }

    /// Makes the object of `slot` a dependency of this one.
    pub(super) fn hold<T: ?Sized + 'static>(
        &mut self,
        slot: Option<Arc<Slot>>,
        at: &Origin,
    ) -> Option<Provider<T>> {
        let slot = slot?;
        let Some(cast) = slot.class.cast() else {
            let (class, wanted) = (slot.class.name(), Wanted::of::<T>().what);
            self.report(Mistake::new(
                at,
                format!(
                    "{} has the class `{class}`, which is no {wanted}",
                    slot.label
                ),
            ));
            return None;
        };
        self.needs.transient |= slot.needs.transient;
        if self.needs.request.is_none() {
            self.needs.request.clone_from(&slot.needs.request);
        }
        Some(Provider { slot, cast })
    }

    /// Plans a controller, which is built once if all it holds are singletons, else per request.
    /// `config` must name its class unless `class` does.
    #[doc(hidden)]
    pub fn controller<T: ?Sized + 'static>(
        &mut self,
        class: Option<Arc<Class>>,
        config: &Config,
    ) -> Option<Provider<T>> {
        let declared = match class {
            Some(class) => Declared {
                class,
                config: config.clone(),
            },
            None => self
                .planner
                .declare(config, &Wanted::of::<T>().called("controller"))?,
        };
        let slot = self.own_slot(declared, Role::Controller);
        self.hold(slot, config.origin())
    }

    /// Plans the object of `definition` for this one alone.
    #[doc(hidden)]
    pub fn defined<T: ?Sized + Send + Sync + 'static>(
        &mut self,
        definition: super::Definition,
    ) -> Recipe<Arc<T>> {
        match definition.declare(self.planner) {
            Some(Declared { class, config }) => self.part(class, config),
            None => Recipe::broken(),
        }
    }

    /// Plans an object of `class` for this one alone.
    #[doc(hidden)]
    pub fn part<T: ?Sized + Send + Sync + 'static>(
        &mut self,
        class: Arc<Class>,
        config: Config,
    ) -> Recipe<Arc<T>> {
        let origin = config.origin().clone();
        let slot = self.own_slot(Declared { class, config }, Role::Part);
        Provider::recipe(self.hold(slot, &origin))
    }
}
