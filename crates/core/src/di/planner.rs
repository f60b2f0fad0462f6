//! Plans the object graph and finds what is wrong with it: cycles and clashing lifetimes.

use std::any::TypeId;
use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use indexmap::IndexMap;

use super::declarations::{Container, Declared};
use super::slot::{EventSource, Needs, Slot};
use super::{Lifetime, Plan};
use crate::aliases::Aliases;
use crate::application::Application;
use crate::application::plugin::{Plugin, Shared};
use crate::check::{Mistake, Mistakes, Origin};
use crate::class::registry::Registry;
use crate::config::{Config, Environment, Params};
use crate::events::hub::EventHub;

pub(crate) type Deferred = Box<dyn FnOnce(&Application, &mut Mistakes) + Send>;

/// The index of the application among the modules.
pub(crate) const ROOT: usize = 0;

pub(crate) struct Planner {
    pub(crate) registry: Registry,
    pub(crate) environment: Environment,
    pub(crate) aliases: Aliases,
    pub(crate) plugins: Vec<Arc<dyn Plugin>>,
    pub(crate) hub: EventHub,
    pub(crate) shared: Shared,
    pub(crate) container: Container,
    pub(crate) modules: Vec<ModuleTable>,
    /// `None` marks an object whose mistake has been reported.
    pub(crate) slots: HashMap<Key, Option<Arc<Slot>>>,
    /// The objects being planned, outermost first.
    stack: Vec<(String, Origin, usize, Option<TypeId>)>,
    pub(crate) mistakes: Mistakes,
    pub(crate) deferred: Vec<Deferred>,
}

/// What lookups need to know about a module.
pub(crate) struct ModuleTable {
    pub(crate) unique_id: String,
    pub(crate) parent: Option<usize>,
    pub(crate) own: Declared,
    /// The keys that were read from its config before its class saw the rest.
    pub(crate) keys: Vec<&'static str>,
    pub(crate) components: IndexMap<String, Option<Declared>>,
    pub(crate) params: Params,
}

/// Identifies an object that others share.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Key {
    Module(usize),
    Component(usize, String),
    Named(String),
    Type(TypeId),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    /// A component or a definition: a singleton by default.
    Service,
    /// Written inside another object's config: built with that object by default.
    Part,
    Controller,
    Module,
    /// The default config of a class, planned only to be checked.
    Defaults,
}

impl Planner {
    pub(crate) fn new(
        registry: Registry,
        environment: Environment,
        plugins: Vec<Arc<dyn Plugin>>,
    ) -> Self {
        Self {
            registry,
            environment,
            plugins,
            aliases: Aliases::default(),
            hub: EventHub::default(),
            shared: Shared::default(),
            container: Container::default(),
            modules: Vec::new(),
            slots: HashMap::new(),
            stack: Vec::new(),
            mistakes: Mistakes::default(),
            deferred: Vec::new(),
        }
    }

    pub(crate) fn plan_slot(
        &mut self,
        declared: Declared,
        module: usize,
        label: String,
        role: Role,
    ) -> Option<Arc<Slot>> {
        let frame = (
            label.clone(),
            declared.config.origin().clone(),
            module,
            declared.class.type_id,
        );
        if let Some(start) = self.stack.iter().position(|other| *other == frame) {
            let chain = self.stack[start..]
                .iter()
                .chain([&frame])
                .map(|(label, ..)| label.as_str());
            let message = format!(
                "circular dependency: {}",
                chain.collect::<Vec<_>>().join(" -> ")
            );
            self.mistakes.push(Mistake::new(&frame.1, message));
            return None;
        }
        self.stack.push(frame);
        let slot = self.plan_object(declared, module, label, role);
        self.stack.pop();
        slot.map(Arc::new)
    }

    fn plan_object(
        &mut self,
        Declared { class, config }: Declared,
        module: usize,
        label: String,
        role: Role,
    ) -> Option<Slot> {
        let plan_class = class.plan.clone()?;
        let config = self.with_defaults(&class, config);
        let title = if role == Role::Module {
            label.clone()
        } else {
            format!("`{}`", class.name())
        };
        let mut plan = Plan::new(self, module, &title, config);
        plan.class = Some(class.clone());
        plan.is_partial = role == Role::Defaults;

        let recipe = plan_class(&mut plan);
        let mut attachments = plan.attachments(&class);
        let lifetime = if role == Role::Module {
            let keys = &plan.planner.modules[module].keys;
            plan.known_keys
                .extend(keys.iter().map(|key| (*key).to_owned()));
            if module == ROOT {
                attachments.extend(plan.global_handlers());
            }
            Some(Lifetime::Singleton)
        } else if plan.known_keys.iter().any(|key| key == "lifetime") {
            // The class has a property of that name.
            class.lifetime
        } else {
            plan.optional("lifetime", || class.lifetime)
        };
        plan.report_unknown_keys();
        let lifetime = plan.settle_lifetime(lifetime, role, &label);

        let types: Vec<TypeId> = class
            .provides
            .iter()
            .map(|provided| provided.type_id)
            .collect();
        let has_events = plan.uses_events || !class.events.is_empty();
        let make_events = self.hub.factory(&types, class.events.clone());
        let events = match role {
            Role::Module => EventSource::Fixed(make_events(), AtomicBool::new(false)),
            _ if has_events => EventSource::PerObject(Box::new(make_events)),
            _ => EventSource::None,
        };
        Some(Slot::new(
            label,
            class,
            lifetime,
            recipe,
            events,
            attachments.into_iter().collect(),
        ))
    }

    /// The value, or `None` after recording the mistake.
    pub(crate) fn checked<T>(&mut self, result: Result<T, Mistake>) -> Option<T> {
        result.map_err(|mistake| self.mistakes.push(mistake)).ok()
    }

    pub(crate) fn entries<'c>(&mut self, table: &'c Config) -> Vec<(&'c str, &'c Config)> {
        if !table.is_table() && !table.is_null() {
            self.mistakes.extend(table.unexpected("a table"));
        }
        table.entries().collect()
    }

    pub(crate) fn items(&mut self, list: &Config) -> Vec<Config> {
        let embedded = list.embedded_json(&mut self.mistakes);
        let list = embedded.as_ref().unwrap_or(list);
        if list.as_list().is_none() && !list.is_null() {
            self.mistakes.extend(list.unexpected("a list"));
        }
        list.as_list().unwrap_or_default().to_vec()
    }

    /// Resolves the alias in a config value, and takes a relative path from `@app`.
    pub(crate) fn path(&mut self, value: &Config) -> Option<PathBuf> {
        let text: String = value.read(&mut self.mistakes)?;
        let path = self.checked(
            self.aliases
                .get(&text)
                .map_err(|error| error.at(value.origin())),
        )?;
        Some(self.app_path().join(path))
    }

    /// The folder of `@app`. An alias has no trailing slash, so that of the root folder is empty.
    pub(crate) fn app_path(&self) -> PathBuf {
        let path = self.aliases.get("@app").ok().filter(|it| !it.is_empty());
        path.as_deref().unwrap_or("/").into()
    }
}

impl Plan<'_> {
    /// Decides the lifetime, and what it passes on to the object's holders.
    fn settle_lifetime(
        &mut self,
        stated: Option<Lifetime>,
        role: Role,
        label: &str,
    ) -> (Lifetime, Needs) {
        let Needs { request, transient } = std::mem::take(&mut self.needs);
        let lifetime = stated.unwrap_or(match role {
            Role::Part | Role::Defaults => Lifetime::Transient,
            Role::Controller if request.is_some() || transient => Lifetime::Request,
            Role::Controller | Role::Service | Role::Module => Lifetime::Singleton,
        });
        let needs = match lifetime {
            Lifetime::Request => Needs {
                request: Some(label.to_owned()),
                transient: false,
            },
            Lifetime::Transient => Needs {
                request: request.map(|way| format!("{label} -> {way}")),
                transient: transient || stated.is_some(),
            },
            Lifetime::Singleton => {
                if let Some(way) = request {
                    let message = format!(
                        "a singleton cannot hold what lives for one request: {label} -> {way}"
                    );
                    self.report(Mistake::new(self.config.origin(), message));
                }
                Needs::default()
            }
        };
        (lifetime, needs)
    }
}
