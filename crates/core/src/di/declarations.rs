//! Reads which class an object has, and what `container.definitions` says.

use std::any::{TypeId, type_name};
use std::collections::HashMap;
use std::sync::Arc;

use indexmap::IndexMap;

use super::Definition;
use super::planner::Planner;
use crate::check::{Mistake, Origin};
use crate::class::registry::ambiguous;
use crate::class::{Class, is_named, short_name};
use crate::config::Config;

/// A class with the config for one of its objects.
#[derive(Clone)]
pub(crate) struct Declared {
    pub(crate) class: Arc<Class>,
    pub(crate) config: Config,
}

impl Declared {
    pub(crate) fn bare(class: Arc<Class>) -> Self {
        Self {
            config: Config::empty(&class.origin),
            class,
        }
    }
}

#[derive(Clone)]
pub(crate) enum Entry {
    Config(Config),
    Code(Declared),
}

#[derive(Default)]
pub(crate) struct Container {
    pub(crate) named: IndexMap<String, Entry>,
    /// What stands in for a type, with the path of that type.
    pub(crate) bindings: IndexMap<TypeId, (&'static str, Entry)>,
    /// The default config of each class, by its type.
    pub(crate) defaults: IndexMap<TypeId, Config>,
    /// The classes of the components that need no `class`, by id.
    pub(crate) core: HashMap<String, Arc<Class>>,
    /// The named definitions being read, to catch one that extends itself.
    extending: Vec<String>,
}

/// The kind of class that a place in config takes.
pub(crate) struct Wanted {
    pub(crate) type_id: Option<TypeId>,
    /// Completes "is not a known ...".
    pub(crate) what: String,
    fits: Box<dyn Fn(&Class) -> bool>,
    /// Whether a factory or an instance of any type will do.
    is_any: bool,
    /// The class of a table that names none.
    pub(crate) default: Option<Arc<Class>>,
}

impl Wanted {
    pub(crate) fn of<T: ?Sized + 'static>() -> Self {
        Self::of_type(TypeId::of::<T>(), type_name::<T>())
    }

    pub(crate) fn of_type(type_id: TypeId, path: &str) -> Self {
        let what = format!("`{}`", short_name(path));
        Self {
            type_id: Some(type_id),
            ..Self::matching(&what, move |class| class.is_type(type_id))
        }
    }

    pub(crate) fn any() -> Self {
        let fits = |class: &Class| class.plan.is_some() && class.type_id.is_some();
        Self {
            is_any: true,
            ..Self::matching("component class", fits)
        }
    }

    pub(crate) fn matching(what: &str, fits: impl Fn(&Class) -> bool + 'static) -> Self {
        Self {
            type_id: None,
            what: what.to_owned(),
            fits: Box::new(fits),
            is_any: false,
            default: None,
        }
    }

    pub(crate) fn called(self, what: &str) -> Self {
        Self {
            what: what.to_owned(),
            ..self
        }
    }
}

/// Ids and the names of definitions start in lower case; classes and traits do not.
pub(crate) fn is_id(name: &str) -> bool {
    !name.starts_with(char::is_uppercase) && !name.contains("::")
}

impl Planner {
    /// Reads a class name, or a table with a `class`. A named definition may stand for the class.
    pub(crate) fn declare(&mut self, config: &Config, wanted: &Wanted) -> Option<Declared> {
        let mut config = match config.as_str() {
            Some(_) => config.clone().under("class"),
            None if config.is_table() => config.clone(),
            None if config.is_null() => Config::empty(config.origin()),
            None => {
                self.mistakes
                    .extend(config.unexpected("a class name or a table"));
                return None;
            }
        };
        let name = self.class_name(&config);
        config.remove("class");
        let base = match name {
            Some(name) => self.base(&name, wanted)?,
            None => self.default_base(wanted, &config)?,
        };
        Some(Declared {
            class: base.class,
            config: config.into_object().over(&base.config),
        })
    }

    /// The `class` of a table. `cache = "MemoryCache"` is short for a table with that class, so it
    /// holds when a later layer only sets properties.
    fn class_name(&self, table: &Config) -> Option<Config> {
        let names_class = |name: &str| {
            !is_id(name) || name.contains("${") || self.container.named.contains_key(name)
        };
        let covered = table
            .covered()
            .filter(|it| it.as_str().is_some_and(names_class));
        table.get("class").or(covered).cloned()
    }

    pub(crate) fn declare_entry(&mut self, entry: Entry, wanted: &Wanted) -> Option<Declared> {
        match entry {
            Entry::Config(config) => self.declare(&config, wanted),
            Entry::Code(declared) => Some(declared),
        }
    }

    pub(crate) fn class(&mut self, name: &Config, wanted: &Wanted) -> Option<Arc<Class>> {
        let text: String = name.read(&mut self.mistakes)?;
        self.checked(
            self.registry
                .find(&text, name.origin(), &wanted.what, &wanted.fits),
        )
    }

    fn base(&mut self, name: &Config, wanted: &Wanted) -> Option<Declared> {
        let text = name.as_str().unwrap_or_default();
        let Some(entry) = self.container.named.get(text).cloned() else {
            return self.class(name, wanted).map(Declared::bare);
        };
        if self.container.extending.iter().any(|other| other == text) {
            self.mistakes.push(Mistake::new(
                name.origin(),
                format!("the definition `{text}` extends itself"),
            ));
            return None;
        }
        self.container.extending.push(text.to_owned());
        let base = self.declare_entry(entry, &Wanted::any());
        self.container.extending.pop();

        let base = base?;
        let message = format!(
            "`{text}` has the class `{}`, which is no {}",
            base.class.name(),
            wanted.what
        );
        let fits = (wanted.fits)(&base.class) || (wanted.is_any && base.class.type_id.is_none());
        self.checked(
            fits.then_some(base)
                .ok_or_else(|| Mistake::new(name.origin(), message)),
        )
    }

    fn default_base(&mut self, wanted: &Wanted, config: &Config) -> Option<Declared> {
        let own = wanted
            .type_id
            .and_then(|type_id| self.registry.of_type(type_id));
        if let Some(class) = wanted.default.clone().or(own) {
            return Some(Declared::bare(class));
        }
        let binding = wanted
            .type_id
            .and_then(|type_id| self.container.bindings.get(&type_id));
        match binding.cloned() {
            // The binding itself may be the table that lacks a class.
            Some((_, Entry::Config(binding)))
                if binding.as_str().is_none() && self.class_name(&binding).is_none() => {}
            Some((_, entry)) => return self.declare_entry(entry, wanted),
            None => {}
        }
        let mut mistake = Mistake::new(config.origin(), "the key `class` is required");
        if let Some(id) = config
            .origin()
            .key()
            .rsplit_once("components.")
            .map(|(_, id)| id)
        {
            mistake = mistake.suggest(id, self.container.core.keys());
        }
        self.checked(Err(mistake))
    }

    pub(super) fn with_defaults(&self, class: &Class, config: Config) -> Config {
        match class
            .type_id
            .and_then(|type_id| self.container.defaults.get(&type_id))
        {
            // An autowired object has no config of its own, so messages point at the defaults.
            Some(defaults) if config.origin() == &class.origin => defaults.clone().over(&config),
            Some(defaults) => config.into_object().over(defaults),
            None => config,
        }
    }

    /// Reads `container.definitions`.
    pub(crate) fn define_from_config(&mut self, definitions: &Config) {
        for (name, value) in self.entries(definitions) {
            if is_id(name) {
                self.container
                    .named
                    .insert(name.to_owned(), Entry::Config(value.clone()));
            } else if let Some((type_id, path)) = self.checked(self.find_type(name, value.origin()))
            {
                if self.registry.of_type(type_id).is_some() && value.is_table() {
                    self.add_defaults(type_id, path, value);
                } else {
                    self.container
                        .bindings
                        .insert(type_id, (path, Entry::Config(value.clone())));
                }
            }
        }
    }

    /// Definitions from code come last, so that a test can replace what the config files say.
    pub(crate) fn define_from_code(&mut self, name: Option<String>, definition: Definition) {
        let (type_id, path) = definition.provides;
        let Some(declared) = definition.declare(self) else {
            return;
        };
        match name {
            Some(name) if is_id(&name) => {
                drop(self.container.named.insert(name, Entry::Code(declared)))
            }
            Some(name) => {
                let message = format!(
                    "`{name}` reads as a class; the name of a definition starts in lower case"
                );
                self.mistakes
                    .push(Mistake::new(declared.config.origin(), message));
            }
            None if declared.class.type_id == Some(type_id) => {
                self.container.bindings.shift_remove(&type_id);
                self.add_defaults(type_id, path, &declared.config)
            }
            None => drop(
                self.container
                    .bindings
                    .insert(type_id, (path, Entry::Code(declared))),
            ),
        }
    }

    fn add_defaults(&mut self, type_id: TypeId, path: &str, config: &Config) {
        let mut config = config.clone();
        if let Some(class) = config.remove("class") {
            self.class(&class, &Wanted::of_type(type_id, path));
        }
        let origin = config.origin().clone();
        self.container
            .defaults
            .entry(type_id)
            .or_insert_with(|| Config::empty(&origin))
            .merge(config);
    }

    /// The class or trait called `name`. Traits are known through the classes that implement them.
    fn find_type(&self, name: &str, at: &Origin) -> Result<(TypeId, &'static str), Mistake> {
        let classes = self.registry.all().filter(|class| class.type_id.is_some());
        let provided = classes.flat_map(|class| &class.provides);
        let types: IndexMap<TypeId, &'static str> =
            provided.map(|it| (it.type_id, it.path)).collect();
        let found: Vec<_> = types
            .iter()
            .filter(|(_, path)| is_named(path, name))
            .collect();
        match found.as_slice() {
            [(type_id, path)] => Ok((**type_id, **path)),
            [] => {
                let message = format!(
                    "`{name}` is neither a class nor a trait in the `implements(...)` of one"
                );
                Err(Mistake::new(at, message)
                    .suggest(name, types.values().map(|path| short_name(path))))
            }
            several => Err(ambiguous(
                name,
                at,
                several
                    .iter()
                    .map(|(_, path)| path.trim_start_matches("dyn ")),
            )),
        }
    }
}
