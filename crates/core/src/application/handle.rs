//! A mounted module, and the service locator.

use std::collections::HashMap;
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use crate::check::{Mistake, Origin};
use crate::config::{Config, Params};
use crate::di::Scope;
use crate::di::slot::Slot;
use crate::events::Events;
use crate::{Error, Result};

/// A module as it is mounted. The application is the outermost one. Clones are cheap.
#[derive(Clone)]
pub struct ModuleHandle(pub(super) Arc<crate::opaque::Opaque<Node>>);

pub(super) struct Node {
    pub(super) index: usize,
    pub(super) id: String,
    pub(super) unique_id: String,
    pub(super) version: String,
    pub(super) base_path: PathBuf,
    pub(super) view_path: PathBuf,
    pub(super) layout_path: PathBuf,
    pub(super) default_route: String,
    pub(super) controller_namespace: String,
    pub(super) params: Params,
    pub(super) settings: Config,
    /// Its own components laid over those of the modules above it.
    pub(super) components: HashMap<String, Arc<Slot>>,
    pub(super) children: OnceLock<Vec<ModuleHandle>>,
    pub(super) events: Events,
    /// `None` only in an application that fails its check.
    pub(super) slot: Option<Arc<Slot>>,
}

impl ModuleHandle {
    /// The id it is mounted under. Empty for the application's own module.
    pub fn id(&self) -> &str {
        &self.0.id
    }

    /// The ids from the application down to it, such as `shop/admin`: the start of its routes.
    pub fn unique_id(&self) -> &str {
        &self.0.unique_id
    }

    /// Its version: by default its parent's, and for the application its crate's.
    pub fn version(&self) -> &str {
        &self.0.version
    }

    /// The folder that its other folders are in by default.
    pub fn base_path(&self) -> &Path {
        &self.0.base_path
    }

    /// The folder of its views.
    pub fn view_path(&self) -> &Path {
        &self.0.view_path
    }

    /// The folder of its layouts.
    pub fn layout_path(&self) -> &Path {
        &self.0.layout_path
    }

    /// The route that runs when a request names only the module.
    pub fn default_route(&self) -> &str {
        &self.0.default_route
    }

    /// The Rust module that its controllers are found in.
    pub fn controller_namespace(&self) -> &str {
        &self.0.controller_namespace
    }

    /// Its own `params`.
    pub fn params(&self) -> &Params {
        &self.0.params
    }

    /// Its event handlers and behaviours. Those from config join when it starts.
    pub fn events(&self) -> &Events {
        &self.0.events
    }

    /// The modules mounted directly in it.
    pub fn modules(&self) -> &[ModuleHandle] {
        self.0.children.get().map_or(&[], Vec::as_slice)
    }

    /// The module at `path` below it, such as `shop/admin`.
    pub fn module(&self, path: &str) -> Option<&ModuleHandle> {
        path.split('/').try_fold(self, |module, id| {
            module.modules().iter().find(|it| it.id() == id)
        })
    }

    /// Whether it or a module above it has the component `id`.
    pub fn has(&self, id: &str) -> bool {
        self.0.components.contains_key(id)
    }

    /// The component `id` of this module or the nearest above it, started if it was not.
    pub async fn get<T: ?Sized + Send + Sync + 'static>(&self, id: &str) -> Result<Arc<T>> {
        self.get_in(&Scope::default(), id).await
    }

    /// Like [`get`](Self::get), for a component that may live for one request.
    pub async fn get_in<T: ?Sized + Send + Sync + 'static>(
        &self,
        scope: &Scope,
        id: &str,
    ) -> Result<Arc<T>> {
        let slot = self.0.components.get(id).ok_or_else(|| {
            let mistake = Mistake::new(
                &Origin::new("components"),
                format!("there is no component `{id}`"),
            );
            Error::internal(mistake.suggest(id, self.0.components.keys()).to_string())
        })?;
        slot.get(scope).await
    }

    /// The object of its class, started if it was not.
    pub async fn instance<T: ?Sized + Send + Sync + 'static>(&self) -> Result<Arc<T>> {
        self.slot()?.get(&Scope::default()).await
    }

    /// Builds its object and attaches the handlers from config, unless that is done.
    #[doc(hidden)]
    pub async fn load(&self) -> Result<()> {
        self.slot()?.start().await
    }

    /// One of the keys that every module has, as it was written.
    #[doc(hidden)]
    pub fn setting(&self, key: &str) -> Option<&Config> {
        self.0.settings.get(key)
    }

    /// Where it is configured.
    #[doc(hidden)]
    pub fn origin(&self) -> &Origin {
        self.0.settings.origin()
    }

    /// The ids of the components that are a `T` and outlive a request, in order.
    pub(crate) fn ids_of<T: ?Sized + 'static>(&self) -> Vec<&str> {
        let fitting = self
            .0
            .components
            .iter()
            .filter(|(_, slot)| slot.class.is::<T>() && !slot.needs_request());
        let mut ids: Vec<_> = fitting.map(|(id, _)| id.as_str()).collect();
        ids.sort_unstable();
        ids
    }

    fn slot(&self) -> Result<&Slot> {
        self.0
            .slot
            .as_deref()
            .ok_or_else(|| Error::internal("the module's config has a mistake"))
    }
}

impl fmt::Debug for ModuleHandle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "ModuleHandle({:?})", self.unique_id())
    }
}
