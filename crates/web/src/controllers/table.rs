//! The table from routes to actions, built once so that finding an action is one lookup.

use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use serde::Deserialize;
use serde_json::{Map, Value};
use yiron_core::application::{Application, ModuleHandle};
use yiron_core::check::Mistake;
use yiron_core::config::Config;
use yiron_core::di::{Plan, Provider};

use super::class::{Controller, Run};
use super::{Routes, mount};
use crate::url::Route;
use crate::url::rules::join;
use crate::views::templates::Layout;

/// One action.
pub(crate) struct Endpoint {
    pub(crate) route: String,
    /// The parameters that it takes from the URL.
    pub(crate) params: &'static [&'static str],
    /// The methods that it takes. None stands for all.
    pub(crate) verbs: &'static [crate::http::Method],
    pub(super) description: Option<Arc<dyn std::any::Any + Send + Sync>>,
    pub(crate) controller: Arc<Mounted>,
    pub(crate) checks_csrf: bool,
    pub(super) run: Run,
    /// Its URL without parameters, if that can never change. Layouts ask for such URLs on every page.
    pub(crate) fixed_url: OnceLock<Option<String>>,
}

/// A controller under one id.
pub(crate) struct Mounted {
    pub(crate) id: String,
    pub(crate) unique_id: String,
    /// From the application down to its own module, so never empty.
    pub(crate) modules: Vec<ModuleHandle>,
    /// `None` leaves the choice to its module.
    pub(crate) layout: Option<Layout>,
    pub(crate) is_rest: bool,
    pub(super) provider: Provider<dyn Controller>,
}

impl Mounted {
    pub(crate) fn class(&self) -> &str {
        self.provider.class().path()
    }

    pub(crate) fn module(&self) -> &ModuleHandle {
        &self.modules[self.modules.len() - 1]
    }
}

type Endpoints = HashMap<String, Arc<Endpoint>, ahash::RandomState>;

#[derive(Default)]
pub(crate) struct Table {
    endpoints: OnceLock<Endpoints>,
    /// The paths below which an error is data, even if no rule matches.
    pub(super) rest_paths: OnceLock<Vec<String>>,
    pub(crate) catch_all: OnceLock<Route<'static>>,
}

impl Table {
    pub(crate) fn find(&self, route: &str) -> Option<&Arc<Endpoint>> {
        self.endpoints.get()?.get(route.trim_matches('/'))
    }

    /// Each action once, in the order of their routes.
    pub(crate) fn all(&self) -> Vec<&Arc<Endpoint>> {
        let all = self.endpoints.get().into_iter().flatten();
        let mut all: Vec<_> = all
            .filter(|(route, it)| **route == it.route)
            .map(|it| it.1)
            .collect();
        all.sort_by_key(|it| &it.route);
        all
    }
}

#[derive(Deserialize)]
struct CatchAll {
    route: String,
    params: Option<Map<String, Value>>,
}

pub(crate) fn assemble(app: &Application) {
    let table = app.shared::<Table>();
    let endpoints = table
        .endpoints
        .get_or_init(|| endpoints(app, &[ModuleHandle::clone(app)]));
    app.shared::<Routes>().set(
        endpoints
            .iter()
            .map(|(route, it)| (route.clone(), it.route.clone()))
            .collect(),
    );

    let Some(setting) = app
        .setting("catch_all")
        .filter(|it| it.as_str() != Some(""))
    else {
        return;
    };
    app.plan(app, |plan| {
        let config = if setting.is_table() {
            setting.clone()
        } else {
            setting.clone().under("route")
        };
        if let Some(CatchAll { route, params }) = plan.read(&config) {
            Routes::expect(plan, &route, setting.origin());
            let mut route = Route::new(route);
            route.params = params.unwrap_or_default();
            table.catch_all.get_or_init(|| route);
        }
    });
}

/// The routes of the last of `modules`, relative to it. As in Yii, an id belongs to
/// `controller_map` first, then to a module, then to a controller found by convention.
fn endpoints(app: &Application, modules: &[ModuleHandle]) -> Endpoints {
    let module = &modules[modules.len() - 1];
    let (mut all, mapped) = app.plan(module, |plan| controllers(plan, modules));
    for child in module
        .modules()
        .iter()
        .filter(|child| !mapped.iter().any(|id| id == child.id()))
    {
        let below = endpoints(app, &[modules, std::slice::from_ref(child)].concat());
        all.extend(
            below
                .into_iter()
                .map(|(route, endpoint)| (join(child.id(), &route), endpoint)),
        );
    }
    let default = module.default_route().trim_matches('/');
    match (all.get(default).cloned(), module.setting("default_route")) {
        (Some(endpoint), _) => drop(all.insert(String::new(), endpoint)),
        (None, Some(setting)) => app.plan(module, |plan| {
            plan.report(
                Mistake::new(setting.origin(), format!("there is no route `{default}`"))
                    .suggest(default, all.keys()),
            );
        }),
        (None, None) => {}
    }
    all
}

/// The routes of the module's own controllers, and the ids in its `controller_map`.
fn controllers(plan: &mut Plan, modules: &[ModuleHandle]) -> (Endpoints, Vec<String>) {
    let module = &modules[modules.len() - 1];
    let mut found = mount::by_convention(plan, module);
    let (mut all, mut mapped) = (Endpoints::default(), Vec::new());
    for (id, config) in module
        .setting("controller_map")
        .map(|map| plan.entries(map))
        .unwrap_or_default()
    {
        mount::check_id(plan, &id, true, config.origin());
        let is_classless = config.is_table() && config.get("class").is_none();
        let class = found.shift_remove(&id).filter(|_| is_classless);
        if is_classless && class.is_none() {
            let message = format!("there is no controller `{id}`, so the key `class` is required");
            plan.report(Mistake::new(config.origin(), message).suggest(&id, found.keys()));
            continue;
        }
        all.extend(mount::plan(plan, modules, &id, class, config).unwrap_or_default());
        mapped.push(id);
    }
    for (id, class) in found {
        let first = id.split('/').next().unwrap_or_default();
        if module.module(first).is_none() && !mapped.iter().any(|it| it == first) {
            let config = Config::empty(class.origin());
            for (route, endpoint) in
                mount::plan(plan, modules, &id, Some(class), config).unwrap_or_default()
            {
                all.entry(route).or_insert(endpoint);
            }
        }
    }
    (all, mapped)
}
