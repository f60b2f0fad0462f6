//! Collects what an application is made of.

use crate::sources::BuiltIn;
use std::any::{Any, TypeId};
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use super::Application;
use super::plugin::{Plugin, Shared};
use crate::Result;
use crate::check::{Mistakes, Origin};
use crate::class::{Class, Component};
use crate::config::Config;
use crate::di::{Definition, Recipe};
use crate::events::IntoHandler;
use crate::events::hub::EventHub;

/// Makes an [`Application`]. `yiron::app!()` gives one that is set up for the calling crate.
#[derive(Default)]
#[must_use]
pub struct AppBuilder {
    pub(super) base_path: Option<PathBuf>,
    pub(super) package: Package,
    pub(super) vars: Option<BTreeMap<String, String>>,
    pub(super) layers: Vec<Result<Config, Mistakes>>,
    pub(super) classes: Vec<Class>,
    pub(super) definitions: Vec<(Option<String>, Definition)>,
    pub(super) components: Vec<(String, Definition)>,
    pub(super) plugins: Vec<Arc<dyn Plugin>>,
    pub(super) hub: EventHub,
    pub(super) shared: Shared,
}

/// The crate that an application is written in.
#[derive(Clone, Copy)]
pub(super) struct Package {
    /// The Rust module whose `controllers` are the application's.
    pub(super) namespace: &'static str,
    pub(super) version: &'static str,
    pub(super) dir: Option<&'static str>,
    /// Those that a release build has.
    pub(super) files: &'static [BuiltIn],
}

impl Default for Package {
    fn default() -> Self {
        Self {
            namespace: "app",
            version: "1.0",
            dir: None,
            files: &[],
        }
    }
}

impl AppBuilder {
    /// Sets the folder that has `config/` and `.env`, and that `@app` stands for.
    pub fn base_path(mut self, path: impl Into<PathBuf>) -> Self {
        self.base_path = Some(path.into());
        self
    }

    /// Uses these variables in place of the process's, which keeps a test independent of its shell.
    pub fn vars<'a>(mut self, vars: impl IntoIterator<Item = (&'a str, &'a str)>) -> Self {
        let vars = vars
            .into_iter()
            .map(|(name, value)| (name.to_owned(), value.to_owned()));
        self.vars.get_or_insert_default().extend(vars);
        self
    }

    /// Adds a layer of config over the files.
    #[track_caller]
    pub fn toml(mut self, text: &str) -> Self {
        self.layers.push(Config::toml(text));
        self
    }

    /// Adds a layer of config over the files, from a `json!` object.
    #[track_caller]
    pub fn config(mut self, config: serde_json::Value) -> Self {
        self.layers.push(Config::json(config));
        self
    }

    /// Registers a class that no derive has: a generic one, or one implemented by hand.
    pub fn class<C: Component>(mut self) -> Self {
        self.classes.push(Class::of::<C>());
        self
    }

    /// Says how the container makes a type. It takes the place of a binding in config.
    pub fn define(mut self, definition: Definition) -> Self {
        self.register(&definition);
        self.definitions.push((None, definition));
        self
    }

    /// Adds a definition that config and `#[inject("name")]` can refer to.
    pub fn define_named(mut self, name: &str, definition: Definition) -> Self {
        self.register(&definition);
        self.definitions.push((Some(name.to_owned()), definition));
        self
    }

    /// Sets the application's component `id`, in place of any that config has.
    pub fn component(mut self, id: &str, definition: Definition) -> Self {
        self.register(&definition);
        self.components.push((id.to_owned(), definition));
        self
    }

    fn register(&mut self, definition: &Definition) {
        if definition.class.type_id.is_some() {
            self.classes.push(definition.class.clone());
        }
    }

    /// Registers an event handler that config can name, as `#[handler]` does.
    #[track_caller]
    pub fn handler<E: Send + 'static, M>(
        mut self,
        name: &str,
        handler: impl IntoHandler<E, M>,
    ) -> Self {
        let (handler, origin) = (handler.into_handler(), Origin::caller());
        // As with definitions, the later of two with one name holds.
        self.classes
            .retain(|class| class.type_id.is_some() || class.path() != name);
        self.classes
            .push(Class::handler(name, origin.source(), move |_| {
                Recipe::ready(handler.clone())
            }));
        self
    }

    /// Attaches a handler that hears its event from any sender.
    pub fn on<E: Send + 'static, M>(self, handler: impl IntoHandler<E, M>) -> Self {
        self.hub.global.on(handler);
        self
    }

    /// Attaches a handler that hears its event from every object of the class or trait `T`.
    pub fn on_class<T: ?Sized + 'static, E: Send + 'static, M>(
        self,
        handler: impl IntoHandler<E, M>,
    ) -> Self {
        self.hub.class(TypeId::of::<T>()).on(handler);
        self
    }

    /// Loads the config and checks everything. Nothing is started and no connection is opened.
    pub fn build(self) -> Result<Application, Mistakes> {
        super::boot::boot(self)
    }

    /// [`build`](Self::build), then [`Application::start`].
    pub async fn start(self) -> Result<Application> {
        let app = self.build()?;
        app.start().await?;
        Ok(app)
    }
}

/// For the other Yiron crates.
#[doc(hidden)]
impl AppBuilder {
    /// An executable with its files built in is at home wherever it is, unless cargo runs it.
    pub fn package(
        mut self,
        namespace: &'static str,
        version: &'static str,
        dir: &'static str,
        files: &'static [BuiltIn],
    ) -> Self {
        self.package = Package {
            namespace,
            version,
            dir: Some(dir),
            files,
        };
        let is_in_crate =
            files.is_empty() || std::env::var_os("CARGO_MANIFEST_DIR").is_some_and(|it| it == dir);
        let executable = std::env::current_exe().ok().filter(|_| !is_in_crate);
        self.base_path(
            executable
                .as_deref()
                .and_then(std::path::Path::parent)
                .unwrap_or(dir.as_ref()),
        )
    }

    /// Hides the process's variables, and sets `name` unless `vars` has.
    pub fn default_var(mut self, name: &str, value: &str) -> Self {
        self.vars
            .get_or_insert_default()
            .entry(name.to_owned())
            .or_insert_with(|| value.to_owned());
        self
    }

    pub fn plugin(mut self, plugin: impl Plugin) -> Self {
        self.plugins.push(Arc::new(plugin));
        self
    }

    pub fn shared<T: Any + Default + Send + Sync>(&self) -> Arc<T> {
        self.shared.get()
    }
}
