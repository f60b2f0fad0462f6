//! What a class sees while it is being planned: its own config.

use std::any::Any;
use std::path::PathBuf;
use std::sync::Arc;

use serde::de::DeserializeOwned;

use super::Recipe;
use super::planner::Planner;
use super::slot::Needs;
use crate::application::Application;
use crate::check::{Mistake, Mistakes, Origin};
use crate::class::Class;
use crate::config::Config;
use crate::events::hub::EventHub;

/// Reads the config of one object and links its dependencies.
///
/// A method that finds a mistake records it and returns `None` or a broken recipe, so planning goes
/// on and finds the others. Keys that no method asked for are reported afterwards.
pub struct Plan<'a> {
    pub(super) planner: &'a mut Planner,
    pub(super) module: usize,
    pub(super) class: Option<Arc<Class>>,
    /// How messages name the object.
    pub(super) title: String,
    pub(super) config: Config,
    pub(super) known_keys: Vec<String>,
    pub(super) needs: Needs,
    pub(super) uses_events: bool,
    /// Set for the default config of a class, which need not be complete.
    pub(super) is_partial: bool,
}

impl<'a> Plan<'a> {
    pub(crate) fn new(
        planner: &'a mut Planner,
        module: usize,
        title: &str,
        config: Config,
    ) -> Self {
        Self {
            planner,
            module,
            class: None,
            title: title.to_owned(),
            config,
            known_keys: Vec::new(),
            needs: Needs::default(),
            uses_events: false,
            is_partial: false,
        }
    }

    /// The value of `key` as it was written.
    pub fn raw(&mut self, key: &str) -> Option<Config> {
        self.known_keys.push(key.to_owned());
        self.config.get(key).cloned()
    }

    /// The value of `key`, which must be there unless `T` is an `Option`.
    pub fn required<T: DeserializeOwned>(&mut self, key: &str) -> Option<T> {
        match self.raw(key) {
            Some(value) => self.read(&value),
            None => Config::absent().or_else(|| self.missing(key)),
        }
    }

    /// The value of `key`, or `default()` if it is left out.
    pub fn optional<T: DeserializeOwned>(&mut self, key: &str, default: impl FnOnce() -> T) -> T {
        self.raw(key)
            .and_then(|value| self.read(&value))
            .unwrap_or_else(default)
    }

    /// The value of `key` as a path: its alias resolved, and a relative one taken from `@app`.
    pub fn path(&mut self, key: &str, default: Option<&str>) -> Option<PathBuf> {
        let value = self
            .raw(key)
            .or_else(|| Some(Config::text(default?, &self.origin_of(key))));
        let value = value.or_else(|| self.missing(key))?;
        self.planner.path(&value)
    }

    /// The items of the list `key`, as they were written.
    pub fn list(&mut self, key: &str) -> Vec<Config> {
        self.raw(key)
            .map_or_else(Vec::new, |value| self.planner.items(&value))
    }

    /// The entries of the table `key`, as they were written.
    pub fn table(&mut self, key: &str) -> Vec<(String, Config)> {
        self.raw(key)
            .map_or_else(Vec::new, |value| self.entries(&value))
    }

    /// The entries of a table that was taken from this object's config.
    pub fn entries(&mut self, table: &Config) -> Vec<(String, Config)> {
        let entries = self.planner.entries(table).into_iter();
        entries
            .map(|(key, value)| (key.to_owned(), value.clone()))
            .collect()
    }

    /// Reads a value that was taken from this object's config.
    pub fn read<T: DeserializeOwned>(&mut self, value: &Config) -> Option<T> {
        value.read(&mut self.planner.mistakes)
    }

    /// Where `key` was written, or would have to be.
    pub fn origin_of(&self, key: &str) -> Origin {
        self.config
            .get(key)
            .map_or_else(|| self.config.origin().child(key), |it| it.origin().clone())
    }

    /// Records a mistake.
    pub fn report(&mut self, mistake: Mistake) {
        self.planner.mistakes.push(mistake);
    }

    fn missing<T>(&mut self, key: &str) -> Option<T> {
        if !self.is_partial {
            let message = format!("{} needs the key `{key}`", self.title);
            self.report(Mistake::new(self.config.origin(), message));
        }
        None
    }

    pub(super) fn report_unknown_keys(&mut self) {
        self.known_keys.sort();
        self.known_keys.dedup();
        for (key, value) in self.config.entries() {
            if !self.known_keys.iter().any(|known| known == key) {
                let mistake =
                    Mistake::new(value.origin(), format!("{} has no key `{key}`", self.title));
                self.planner
                    .mistakes
                    .push(mistake.suggest_or_list(key, &self.known_keys));
            }
        }
    }
}

/// For the other Yiron crates.
#[doc(hidden)]
impl Plan<'_> {
    /// Runs `check` once the whole application is planned.
    pub fn defer(&mut self, check: impl FnOnce(&Application, &mut Mistakes) + Send + 'static) {
        self.planner.deferred.push(Box::new(check));
    }

    /// The application's one value of type `T`.
    pub fn shared<T: Any + Default + Send + Sync>(&self) -> Arc<T> {
        self.planner.shared.get()
    }

    /// Plans something that has keys of its own in `config`, and is no class.
    pub fn nested<R>(
        &mut self,
        title: &str,
        config: Config,
        plan: impl FnOnce(&mut Plan) -> R,
    ) -> R {
        let mut inner = Plan::new(self.planner, self.module, title, config);
        let result = plan(&mut inner);
        inner.report_unknown_keys();
        result
    }

    /// Makes it a mistake at `at` if the object's module has no component `id`.
    pub fn expect_component(&mut self, id: &str, at: &Origin) {
        if !self.planner.has_name(self.module, id) {
            self.report(Mistake::new(at, format!("this needs the component `{id}`")));
        }
    }

    /// What the request's scope was made for. `label` names the holder in messages.
    pub fn request_owner(&mut self, label: &str) -> Recipe<std::sync::Weak<dyn Any + Send + Sync>> {
        self.needs.request.get_or_insert_with(|| label.to_owned());
        Recipe::new(label.to_owned(), |label, scope| async move {
            scope.owner.ok_or_else(|| {
                crate::Error::internal(format!("{label} was asked for outside of a request"))
            })
        })
    }

    pub fn event_hub(&self) -> EventHub {
        self.planner.hub.clone()
    }

    /// The unique id of the module that the object belongs to.
    pub fn module_id(&self) -> &str {
        &self.planner.modules[self.module].unique_id
    }

    /// The class being planned.
    pub fn class(&self) -> Option<&Arc<Class>> {
        self.class.as_ref()
    }

    /// Every registered class.
    pub fn classes(&self) -> impl Iterator<Item = &Arc<Class>> {
        self.planner.registry.all()
    }

    /// The fact `F` of the class that `key` names.
    pub fn class_fact<F: Any + Send + Sync>(&mut self, key: &str, what: &str) -> Option<Arc<F>> {
        let name: String = self.required(key)?;
        let fits = |class: &Class| class.fact::<F>().is_some();
        let class = self
            .planner
            .registry
            .find(&name, &self.origin_of(key), what, &fits);
        self.planner.checked(class)?.fact()
    }

    pub fn aliases(&self) -> &crate::aliases::Aliases {
        &self.planner.aliases
    }
}
