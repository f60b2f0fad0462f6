//! How the other Yiron crates take part in the boot.

use std::any::{Any, TypeId};
use std::collections::HashMap;
use std::sync::Arc;

use parking_lot::Mutex;

use super::Application;
use crate::class::Class;
use crate::config::Config;
use crate::di::{Plan, Recipe};
use crate::events::EventType;
use crate::events::behavior::AnyBehavior;

/// A crate's hooks into the boot, in the order they are called.
pub trait Plugin: Send + Sync + 'static {
    /// Changes the config after every layer and override.
    fn adjust(&self, _config: &mut Config, _environment: &crate::config::Environment) {}

    /// The components that need no `class`, by id.
    fn core_components(&self) -> Vec<(&'static str, Class)> {
        Vec::new()
    }

    /// Config to lay under the application's own.
    fn defaults(&self, _config: &Config) -> Result<Config, crate::check::Mistakes> {
        Ok(Config::default())
    }

    /// Further keys that every module takes. They are read with `ModuleHandle::setting`.
    fn module_keys(&self) -> &'static [&'static str] {
        &[]
    }

    /// The events that the crate triggers on the application, or on a module.
    fn module_events(&self, _is_application: bool) -> Vec<EventType> {
        Vec::new()
    }

    /// Whether [`behavior`](Self::behavior) can make a behaviour of this class.
    fn adapts(&self, _class: &Class) -> bool {
        false
    }

    /// Plans an `as.<name>` entry whose class it adapts.
    fn behavior(
        &self,
        _owner: &mut Plan,
        _class: Arc<Class>,
        _config: Config,
    ) -> Recipe<Arc<dyn AnyBehavior>> {
        Recipe::broken()
    }

    /// Plans what the crate adds to the modules, with `Application::plan`.
    fn assemble(&self, _app: &Application) {}
}

/// One value of each type for the whole application.
#[derive(Clone, Default)]
pub(crate) struct Shared(Arc<Mutex<HashMap<TypeId, Arc<dyn Any + Send + Sync>>>>);

impl Shared {
    pub(crate) fn get<T: Any + Default + Send + Sync>(&self) -> Arc<T> {
        let mut values = self.0.lock();
        let value = values
            .entry(TypeId::of::<T>())
            .or_insert_with(|| Arc::new(T::default()));
        value.clone().downcast().unwrap_or_default()
    }
}
