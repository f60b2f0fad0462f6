//! Reads the tree of modules from config.
//!
//! All modules are declared before any is planned, so that every alias and component is known
//! whatever the order in the file.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::aliases::define_aliases;
use super::boot::APPLICATION_KEYS;
use super::builder::Package;
use super::handle::{ModuleHandle, Node};
use super::module::{ModuleDefaults, PlainModule};
use crate::check::{Mistake, Mistakes};
use crate::class::Class;
use crate::config::{Config, Params};
use crate::di::Lifetime;
use crate::di::declarations::{Declared, Wanted, is_id};
use crate::di::planner::{ModuleTable, Planner, ROOT};

const MODULE_KEYS: [&str; 11] = [
    "aliases",
    "base_path",
    "components",
    "controller_namespace",
    "default_route",
    "layout",
    "layout_path",
    "modules",
    "params",
    "version",
    "view_path",
];

pub(super) struct Tree {
    package: Package,
    /// In the order of `Planner::modules`.
    drafts: Vec<Draft>,
}

struct Draft {
    id: String,
    /// The module's keys that are not its class's properties.
    settings: Config,
    /// The Rust module and the source folder that its defaults follow from.
    namespace: String,
    folder: PathBuf,
    children: Vec<usize>,
}

impl Tree {
    /// `overridden` names the application's components that code replaces.
    pub(super) fn declare(
        planner: &mut Planner,
        config: Config,
        package: Package,
        overridden: &[&str],
    ) -> Self {
        let mut tree = Self {
            package,
            drafts: Vec::new(),
        };
        let class = Arc::new(Class::of::<PlainModule>());
        tree.declare_module(planner, None, "", Declared { class, config });
        for (module, draft) in tree.drafts.iter().enumerate() {
            let components = draft
                .settings
                .get("components")
                .cloned()
                .unwrap_or_default();
            for (id, config) in planner.entries(&components) {
                if module != ROOT || !overridden.contains(&id) {
                    let declared = declare_component(planner, id, config);
                    planner.modules[module]
                        .components
                        .insert(id.to_owned(), declared);
                }
            }
        }
        tree
    }

    fn declare_module(
        &mut self,
        planner: &mut Planner,
        parent: Option<usize>,
        id: &str,
        declared: Declared,
    ) {
        let Declared { class, mut config } = declared;
        let index = self.drafts.len();
        let mut keys = MODULE_KEYS.to_vec();
        let mut class = Class::clone(&class);
        for plugin in &planner.plugins {
            keys.extend(plugin.module_keys());
            class.events.extend(plugin.module_events(parent.is_none()));
        }
        let mut settings = Config::empty(config.origin());
        for key in &keys {
            settings.merge(
                config
                    .remove(key)
                    .map(|value| value.under(key))
                    .unwrap_or_default(),
            );
        }
        if parent.is_none() {
            keys.extend(APPLICATION_KEYS);
        }
        keys.extend(["as", "on"]);

        define_aliases(
            planner,
            &settings.get("aliases").cloned().unwrap_or_default(),
            None,
        );
        let params = settings
            .get("params")
            .cloned()
            .unwrap_or_else(|| Config::empty(&config.origin().child("params")));
        planner.entries(&params);
        let (namespace, folder) = self.home(planner, parent, id, &class);
        let unique_id = match parent {
            None | Some(ROOT) => id.to_owned(),
            Some(parent) => format!("{}/{id}", planner.modules[parent].unique_id),
        };
        planner.modules.push(ModuleTable {
            unique_id,
            parent,
            own: Declared {
                class: Arc::new(class),
                config,
            },
            keys,
            components: Default::default(),
            params: Params::new(params),
        });
        let modules = settings.get("modules").cloned().unwrap_or_default();
        self.drafts.push(Draft {
            id: id.to_owned(),
            settings,
            namespace,
            folder,
            children: Vec::new(),
        });

        for (id, config) in planner.entries(&modules) {
            let is_above =
                |above: usize| planner.modules[above].own.config.origin() == config.origin();
            if planner.lineage(index).any(is_above) {
                planner.mistakes.push(Mistake::new(
                    config.origin(),
                    "the module mounts itself, without end",
                ));
                continue;
            }
            if let Some(declared) = declare_class(planner, id, config) {
                let child = self.drafts.len();
                self.drafts[index].children.push(child);
                self.declare_module(planner, Some(index), id, declared);
            }
        }
    }

    /// The Rust module and the source folder of a module.
    fn home(
        &self,
        planner: &Planner,
        parent: Option<usize>,
        id: &str,
        class: &Class,
    ) -> (String, PathBuf) {
        let app = planner.app_path();
        let Some(parent) = parent else {
            return (self.package.namespace.to_owned(), app);
        };
        if class.fact::<ModuleDefaults>().is_none() {
            let name = id.replace('-', "_");
            let above = &self.drafts[parent];
            let source = if above.namespace.contains("::") && parent != ROOT {
                ""
            } else {
                "src"
            };
            let folder = above.folder.join(source).join("modules").join(&name);
            return (format!("{}::modules::{name}", above.namespace), folder);
        }
        // The application's own crate may have been moved since it was compiled.
        let crate_dir = class
            .crate_dir
            .filter(|dir| Some(*dir) != self.package.dir)
            .map_or(app, PathBuf::from);
        let folder = match class.module_path().split_once("::") {
            Some((_, inner)) => crate_dir.join("src").join(inner.replace("::", "/")),
            None => crate_dir,
        };
        (class.module_path().to_owned(), folder)
    }

    pub(super) fn plan(self, planner: &mut Planner) -> ModuleHandle {
        self.plan_module(planner, ROOT, None, self.package.version)
    }

    fn plan_module(
        &self,
        planner: &mut Planner,
        index: usize,
        parent: Option<&ModuleHandle>,
        version: &str,
    ) -> ModuleHandle {
        let Draft {
            id,
            settings,
            namespace,
            folder,
            children,
        } = &self.drafts[index];
        let mut path = |key: &str, default: &Path| {
            settings
                .get(key)
                .and_then(|value| planner.path(value))
                .unwrap_or_else(|| default.to_owned())
        };
        let base_path = path("base_path", folder);
        let view_path = path("view_path", &base_path.join("views"));
        let layout_path = path("layout_path", &view_path.join("layouts"));
        let mut text = |key: &str, default: &str| {
            settings
                .get(key)
                .and_then(|value| value.read(&mut planner.mistakes))
                .unwrap_or_else(|| default.to_owned())
        };
        let version = text("version", version);
        let default_route = text(
            "default_route",
            if index == ROOT { "site" } else { "default" },
        );
        let controller_namespace =
            text("controller_namespace", &format!("{namespace}::controllers"));

        let mut components = parent
            .map(|parent| parent.0.components.clone())
            .unwrap_or_default();
        for id in planner.modules[index]
            .components
            .keys()
            .cloned()
            .collect::<Vec<_>>()
        {
            components.extend(planner.component(index, &id).map(|slot| (id, slot)));
        }
        let slot = planner.module(index);
        let table = &planner.modules[index];
        let module = ModuleHandle(Arc::new(crate::opaque::Opaque::new(Node {
            index,
            id: id.clone(),
            unique_id: table.unique_id.clone(),
            params: table.params.clone(),
            events: slot
                .as_ref()
                .and_then(|slot| slot.fixed_events().cloned())
                .unwrap_or_default(),
            settings: settings.clone(),
            children: Default::default(),
            version,
            base_path,
            view_path,
            layout_path,
            default_route,
            controller_namespace,
            components,
            slot,
        })));
        let children = children
            .iter()
            .map(|child| self.plan_module(planner, *child, Some(&module), module.version()));
        let children = children.collect();
        module.0.children.get_or_init(|| children);
        module
    }
}

/// Reads the class of the module `id` and lays `config` over that class's own.
fn declare_class(planner: &mut Planner, id: &str, config: &Config) -> Option<Declared> {
    if id.is_empty()
        || !id
            .chars()
            .all(|c| c.is_alphanumeric() || matches!(c, '-' | '_'))
    {
        let message = "a module's id is made of letters, digits, `-` and `_`";
        return planner.checked(Err(Mistake::new(config.origin(), message)));
    }
    let mut wanted = Wanted::matching("module class", |class| {
        class.fact::<ModuleDefaults>().is_some()
    });
    wanted.default = Some(Arc::new(Class::of::<PlainModule>()));
    let Declared { class, config } = planner.declare(config, &wanted)?;
    let mut defaults = match class.fact::<ModuleDefaults>().map(|defaults| defaults.0()) {
        None => Config::default(),
        Some(Ok(defaults)) => defaults,
        Some(Err(error)) => {
            let own = || Mistake::new(&class.origin, error.to_string()).into();
            planner.mistakes.extend(
                error
                    .downcast_ref::<Mistakes>()
                    .cloned()
                    .unwrap_or_else(own),
            );
            return None;
        }
    };
    if !defaults.is_table() {
        planner.mistakes.extend(defaults.unexpected("a table"));
        return None;
    }
    if class.lifetime.is_some_and(|it| it != Lifetime::Singleton) {
        let message = "a module lives as long as the application, so it takes no `lifetime`";
        planner.mistakes.push(Mistake::new(&class.origin, message));
    }
    defaults.refuse_includes(&mut planner.mistakes);
    defaults.interpolate(&planner.environment, &mut planner.mistakes);
    Some(Declared {
        class,
        config: config.over(&defaults),
    })
}

fn declare_component(planner: &mut Planner, id: &str, config: &Config) -> Option<Declared> {
    let core = planner.container.core.get(id).cloned();
    if !is_id(id) {
        let mistake = Mistake::new(config.origin(), "a component's id starts in lower case");
        return planner.checked(Err(mistake.suggest(id, planner.container.core.keys())));
    }
    let mut wanted = match core
        .as_ref()
        .and_then(|class| Some((class.type_id?, class.path())))
    {
        Some((type_id, path)) => Wanted::of_type(type_id, path),
        None => Wanted::any(),
    };
    wanted.default = core;
    planner.declare(config, &wanted)
}
