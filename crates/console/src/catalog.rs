//! Every command of an application, by its route.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use indexmap::IndexMap;
use parking_lot::Mutex;
use yiron_core::__private::{EventType, Plugin};
use yiron_core::application::{Application, ModuleHandle};
use yiron_core::check::{Mistake, Origin};
use yiron_core::class::Class;
use yiron_core::config::Config;
use yiron_core::di::{Plan, Provider};
use yiron_web::__private::{check_id, conventional_id};

use crate::class::{ConsoleClass, ConsoleController, Method, Runner};
use crate::{AfterCommand, BeforeCommand};

pub(crate) struct Command {
    /// What it is listed as: its route, or for `index` its controller's id.
    pub(crate) name: String,
    pub(crate) method: Method,
    pub(crate) runner: Runner,
    pub(crate) bootstraps: bool,
    /// From the application down to its own module.
    pub(crate) modules: Vec<ModuleHandle>,
    pub(crate) controller: Arc<Provider<dyn ConsoleController>>,
}

type Commands = BTreeMap<String, Arc<Command>>;

/// The empty route is the default one.
#[derive(Default)]
pub(crate) struct Catalog(OnceLock<Commands>);

impl Catalog {
    pub(crate) fn of(app: &Application) -> Commands {
        app.shared::<Self>().0.get().cloned().unwrap_or_default()
    }
}

/// The Rust modules in which the framework's crates have controllers for every application.
#[derive(Default)]
pub struct Provided(pub Mutex<Vec<&'static str>>);

/// Adds console controllers to an application.
pub struct ConsolePlugin;

impl Plugin for ConsolePlugin {
    fn module_keys(&self) -> &'static [&'static str] {
        &["console"]
    }

    fn module_events(&self, _: bool) -> Vec<EventType> {
        vec![
            EventType::of::<BeforeCommand>(),
            EventType::of::<AfterCommand>(),
        ]
    }

    fn assemble(&self, app: &Application) {
        app.shared::<Catalog>()
            .0
            .get_or_init(|| commands(app, &[ModuleHandle::clone(app)]));
    }
}

fn join(first: &str, second: &str) -> String {
    format!("{first}/{second}").trim_matches('/').to_owned()
}

/// The commands of the last of `modules` and of those in it, by their full routes.
fn commands(app: &Application, modules: &[ModuleHandle]) -> Commands {
    let module = &modules[modules.len() - 1];
    let mut all = Commands::new();
    for child in module.modules() {
        all.extend(commands(
            app,
            &[modules, std::slice::from_ref(child)].concat(),
        ));
    }
    let config = module.setting("console").cloned().unwrap_or_default();
    let read = |plan: &mut Plan| {
        plan.entries(&config);
        for (id, (class, config)) in controllers(plan, module) {
            all.extend(
                mount(plan, modules, &join(module.unique_id(), &id), class, config)
                    .unwrap_or_default(),
            );
        }
        let usual = || (modules.len() == 1 && all.contains_key("help")).then(|| "help".to_owned());
        if let Some(route) = plan
            .optional("default_route", usual)
            .map(|it| join(module.unique_id(), &it))
        {
            match all.get(&route).cloned() {
                Some(command) => drop(all.insert(module.unique_id().to_owned(), command)),
                None => plan.report(unknown(&route, &plan.origin_of("default_route"), &all)),
            }
        }
    };
    app.plan(module, |plan| {
        plan.nested("`console`", config.clone(), read)
    });
    all
}

pub(crate) fn unknown(route: &str, at: &Origin, all: &Commands) -> Mistake {
    Mistake::new(at, format!("there is no command `{route}`"))
        .suggest(route, all.keys().filter(|it| !it.is_empty()))
}

/// By id: the built-in ones, over them those in the namespace, and over those `controller_map`.
fn controllers(
    plan: &mut Plan,
    module: &ModuleHandle,
) -> IndexMap<String, (Option<Arc<Class>>, Config)> {
    let beside = module
        .controller_namespace()
        .rsplit_once("::")
        .map_or("", |it| it.0);
    let namespace: Option<String> = plan.optional("controller_namespace", || None);
    let own = namespace
        .clone()
        .unwrap_or_else(|| format!("{beside}::commands"));
    let mut namespaces = [
        &["yiron_console::commands"],
        &plan.shared::<Provided>().0.lock()[..],
    ]
    .concat();
    namespaces.retain(|_| module.id().is_empty());

    let classes: Vec<_> = plan
        .classes()
        .filter(|it| it.fact::<ConsoleClass>().is_some())
        .cloned()
        .collect();
    if namespace.is_some()
        && classes
            .iter()
            .all(|class| conventional_id(class, &own).is_none())
    {
        plan.report(Mistake::new(
            &plan.origin_of("controller_namespace"),
            format!("there is no console controller in `{own}`"),
        ));
    }
    let mut found = IndexMap::new();
    for namespace in namespaces.into_iter().chain([own.as_str()]) {
        let entry = |class: &Arc<Class>| {
            Some((
                conventional_id(class, namespace)?,
                (Some(class.clone()), Config::empty(class.origin())),
            ))
        };
        found.extend(classes.iter().filter_map(entry));
    }
    for (id, config) in plan.table("controller_map") {
        check_id(plan, &id, true, config.origin());
        let is_off = matches!(config.deserialize(), Ok(false));
        match (
            found.shift_remove(&id),
            is_off || (config.is_table() && config.get("class").is_none()),
        ) {
            (None, true) => plan.report(
                Mistake::new(
                    config.origin(),
                    format!("there is no console controller `{id}`"),
                )
                .suggest(&id, found.keys()),
            ),
            _ if is_off => {}
            (old, is_classless) => drop(found.insert(
                id,
                (old.filter(|_| is_classless).and_then(|it| it.0), config),
            )),
        }
    }
    found
}

fn mount(
    plan: &mut Plan,
    modules: &[ModuleHandle],
    id: &str,
    class: Option<Arc<Class>>,
    mut config: Config,
) -> Option<Commands> {
    let chosen = config.remove("default_action");
    let controller = Arc::new(plan.controller::<dyn ConsoleController>(class, &config)?);
    let (info, mut all) = (controller.class().fact::<ConsoleClass>()?, Commands::new());
    let default = chosen
        .as_ref()
        .map_or_else(|| Some(info.default_action.to_owned()), |it| plan.read(it))?;
    for method in &info.methods {
        let (route, is_default) = (join(id, method.id), method.id == default);
        let command = Arc::new(Command {
            name: if is_default && method.id == "index" {
                id.to_owned()
            } else {
                route.clone()
            },
            method: *method,
            runner: (method.plan)(plan),
            bootstraps: info.bootstraps,
            modules: modules.to_vec(),
            controller: controller.clone(),
        });
        all.extend(is_default.then(|| (id.to_owned(), command.clone())));
        all.insert(route, command);
    }
    if let Some(chosen) = chosen.filter(|_| !all.contains_key(id)) {
        let mistake = Mistake::new(chosen.origin(), format!("there is no action `{default}`"));
        plan.report(mistake.suggest_or_list(&default, info.methods.iter().map(|it| it.id)));
    }
    Some(all)
}
