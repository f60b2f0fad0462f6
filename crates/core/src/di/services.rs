//! The application as code without fields of its own reaches it.

use std::any::{Any, TypeId};
use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use arc_swap::ArcSwap;

use super::{Dependency, Inject, Plan, Recipe, Scope};
use crate::application::{Application, ModuleHandle, WeakApplication};
use crate::events::hub::EventHub;
use crate::events::{Behaviors, EventType, Events};
use crate::i18n::Zone;
use crate::{Error, Result};

/// The components that validators and the handlers of models can ask for.
///
/// It is made from a request's context, a database or the application. The one made from `()` has
/// no components.
#[derive(Clone, Default)]
pub struct Services {
    link: Arc<AppLink>,
    module: Option<ModuleHandle>,
    scope: Scope,
    /// The database or transaction that the work belongs to.
    connection: Option<Arc<dyn Any + Send + Sync>>,
}

/// The way back to the application. It is weak, since the application's components hold it.
#[derive(Default)]
pub(crate) struct AppLink {
    pub(crate) app: OnceLock<(WeakApplication, Zone, EventHub)>,
    /// The events of each model class, with its behaviours attached.
    classes: ArcSwap<HashMap<TypeId, Events>>,
}

impl Services {
    /// The component `id`.
    pub async fn get<T: ?Sized + Send + Sync + 'static>(&self, id: &str) -> Result<Arc<T>> {
        let root = || self.app().map(|app| ModuleHandle::clone(&app));
        let module = self.module.clone().map_or_else(root, Ok);
        module
            .map_err(|error| error.context(format!("asking for the component `{id}`")))?
            .get_in(&self.scope, id)
            .await
    }

    #[doc(hidden)]
    pub fn app(&self) -> Result<Application> {
        let app = self.link.app.get().and_then(|(app, ..)| app.upgrade());
        app.ok_or_else(|| Error::internal("there is no application"))
    }

    /// The application's time zone, or UTC without one.
    pub(crate) fn time_zone(&self) -> Zone {
        self.link.app.get().map_or(Zone::UTC, |(_, zone, _)| *zone)
    }

    #[doc(hidden)]
    #[must_use]
    pub fn in_request(mut self, module: ModuleHandle, scope: Scope) -> Self {
        (self.module, self.scope) = (Some(module), scope);
        self
    }

    #[doc(hidden)]
    #[must_use]
    pub fn with_connection(mut self, connection: impl Any + Send + Sync) -> Self {
        self.connection = Some(Arc::new(connection));
        self
    }

    /// What the request's scope was made for.
    #[doc(hidden)]
    pub fn request_owner(&self) -> Option<Arc<dyn Any + Send + Sync>> {
        self.scope.owner.as_ref()?.upgrade()
    }

    #[doc(hidden)]
    pub fn connection<T: Any>(&self) -> Option<&T> {
        self.connection.as_ref()?.downcast_ref()
    }

    pub(crate) fn class_events(
        &self,
        class: TypeId,
        describe: impl FnOnce() -> (Vec<EventType>, Behaviors),
    ) -> Result<Events> {
        if let Some(events) = self.link.classes.load().get(&class) {
            return Ok(events.clone());
        }
        let hub = self
            .link
            .app
            .get()
            .map(|(.., hub)| hub.clone())
            .unwrap_or_default();
        let (declared, behaviors) = describe();
        let events = hub.factory(&[class], declared)();
        events.attach_behaviors(behaviors)?;
        let before = self.link.classes.rcu(|classes| {
            let mut classes = HashMap::clone(classes);
            classes.entry(class).or_insert_with(|| events.clone());
            classes
        });
        Ok(before.get(&class).cloned().unwrap_or(events))
    }
}

impl From<()> for Services {
    fn from((): ()) -> Self {
        Self::default()
    }
}

impl From<&Self> for Services {
    fn from(services: &Self) -> Self {
        services.clone()
    }
}

impl From<&Application> for Services {
    fn from(app: &Application) -> Self {
        Self {
            link: app.link().clone(),
            ..Self::default()
        }
    }
}

impl Inject for Services {
    fn inject(plan: &mut Plan, _: &Dependency) -> Recipe<Self> {
        Recipe::ready(Self {
            link: plan.shared(),
            ..Self::default()
        })
    }
}
