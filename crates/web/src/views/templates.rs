//! Loads and checks the templates of each module, and finds the one that a name stands for.

use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use parking_lot::Mutex;
use tera::Tera;
use yiron_core::Result;
use yiron_core::application::{Application, ModuleHandle};
use yiron_core::check::{Mistake, Mistakes, Origin};
use yiron_core::config::Config;
use yiron_core::di::Plan;

use super::files::{Files, compile, read};
use super::functions::engine;
use crate::controllers::table::Mounted;
use crate::url::rules::join;

/// Each module has a Tera of its own, so its includes work under whatever id it is mounted.
#[derive(Default)]
pub(crate) struct Templates(OnceLock<HashMap<String, Folder>>);

struct Folder {
    module: ModuleHandle,
    layout: Option<Layout>,
    at_boot: Arc<Tera>,
    /// The files as they last were, for a debug build to see that they have changed.
    latest: Mutex<(Files, Arc<Tera>)>,
}

/// A template: the unique id of its module, and its name there.
#[derive(Clone)]
pub(crate) struct Template {
    pub(super) module: String,
    pub(super) name: String,
}

/// The layout that a controller or a module chose: one, or none.
#[derive(Clone)]
pub(crate) struct Layout(pub(super) Option<Template>);

impl Template {
    /// `//name` is the application's, `/name` the module's, and any other is beside `self`.
    pub(super) fn resolve(&self, name: &str, module: &str) -> Self {
        let (module, name) = match name.strip_prefix('/') {
            Some(name) if name.starts_with('/') => ("", join("", &name[1..])),
            Some(name) => (module, name.to_owned()),
            None => (
                self.module.as_str(),
                join(self.name.rsplit_once('/').map_or("", |it| it.0), name),
            ),
        };
        let extension = if name.ends_with(".html") || name.ends_with(".xml") {
            ""
        } else {
            ".html"
        };
        Self {
            module: module.to_owned(),
            name: name + extension,
        }
    }

    /// The view `name` of a controller, or of the application.
    pub(super) fn view(controller: Option<&Mounted>, name: &str) -> Self {
        let (module, id) =
            controller.map_or(("", ""), |it| (it.module().unique_id(), it.id.as_str()));
        Self {
            module: module.to_owned(),
            name: format!("{id}/"),
        }
        .resolve(name, module)
    }
}

impl Layout {
    /// `/name` is one of the application's layouts, and any other one of `module`'s.
    pub(super) fn of(module: &str, name: Option<&str>) -> Self {
        Self(name.map(|name| {
            let module = if name.starts_with('/') { "" } else { module };
            Template {
                module: module.to_owned(),
                name: "layouts/".to_owned(),
            }
            .resolve(name.trim_start_matches('/'), module)
        }))
    }

    pub(crate) fn named(
        plan: &mut Plan,
        module: &ModuleHandle,
        name: Option<&str>,
        at: &Origin,
    ) -> Self {
        let (layout, templates, at) = (
            Self::of(module.unique_id(), name),
            plan.shared::<Templates>(),
            at.clone(),
        );
        let template = layout.0.clone();
        plan.defer(move |_, mistakes| {
            mistakes.extend(template.and_then(|it| templates.missing(&it, &at)))
        });
        layout
    }

    pub(crate) fn read(plan: &mut Plan, module: &ModuleHandle, value: &Config) -> Option<Self> {
        let name: Option<String> = if matches!(value.deserialize(), Ok(false)) {
            None
        } else {
            plan.read(value)?
        };
        Some(Self::named(plan, module, name.as_deref(), value.origin()))
    }
}

impl Templates {
    pub(crate) fn assemble(app: &Application) {
        let mut folders = HashMap::new();
        for module in crate::plugin::all_modules(app) {
            let (files, mut mistakes) = (list(&module), Mistakes::default());
            let sources = read(app, &files, &mut mistakes);
            let tera = Arc::new(compile(engine(app), &sources, &mut mistakes));
            let layout = app.plan(&module, |plan| {
                mistakes
                    .into_iter()
                    .for_each(|mistake| plan.report(mistake));
                sources
                    .iter()
                    .for_each(|source| source.expect_routes(plan, &module));
                module
                    .setting("layout")
                    .and_then(|value| Layout::read(plan, &module, value))
            });
            let id = module.unique_id().to_owned();
            folders.insert(
                id,
                Folder {
                    module,
                    layout,
                    at_boot: tera.clone(),
                    latest: Mutex::new((files, tera)),
                },
            );
        }
        app.shared::<Self>().0.get_or_init(|| folders);
    }

    /// Reports at the end of the boot check if the view, or its layout, does not exist.
    pub(crate) fn expect(
        plan: &mut Plan,
        controller: Option<&Arc<Mounted>>,
        name: &str,
        has_layout: bool,
        at: &Origin,
    ) {
        let (templates, controller, at) = (plan.shared::<Self>(), controller.cloned(), at.clone());
        let view = Template::view(controller.as_deref(), name);
        plan.defer(move |_, mistakes| {
            // A layout that is named somewhere is checked there.
            let default = has_layout && templates.chosen_layout(controller.as_deref()).is_none();
            let layout = default.then(|| templates.layout(None)).flatten();
            mistakes.extend(templates.missing(&view, &at));
            mistakes.extend(
                layout.and_then(|layout| templates.missing(&layout, &Origin::new("layout"))),
            );
        });
    }

    fn folder(&self, module: &str) -> Option<&Folder> {
        self.0.get()?.get(module)
    }

    pub(super) fn missing(&self, template: &Template, at: &Origin) -> Option<Mistake> {
        let folder = self.folder(&template.module)?;
        let files = &folder.latest.lock().0;
        let is_layout = template.name.starts_with("layouts/");
        let place = if is_layout {
            folder.module.layout_path()
        } else {
            folder.module.view_path()
        };
        let message = format!(
            "there is no template `{}`; it belongs in {}",
            template.name,
            place.display()
        );
        (!files.contains_key(&template.name))
            .then(|| Mistake::new(at, message).suggest(&template.name, files.keys()))
    }

    fn chosen_layout<'t>(&'t self, controller: Option<&'t Mounted>) -> Option<&'t Layout> {
        let modules = controller
            .into_iter()
            .flat_map(|it| it.modules.iter().rev())
            .map(ModuleHandle::unique_id);
        let mut inherited = modules
            .chain([""])
            .filter_map(|id| self.folder(id)?.layout.as_ref());
        controller
            .and_then(|it| it.layout.as_ref())
            .or_else(|| inherited.next())
    }

    /// The controller's layout, else the nearest module's, else the application's `main`.
    pub(super) fn layout(&self, controller: Option<&Mounted>) -> Option<Template> {
        self.chosen_layout(controller)
            .cloned()
            .unwrap_or_else(|| Layout::of("", Some("main")))
            .0
    }

    /// The templates of a module. A debug build reads them again if a file has changed.
    pub(super) fn tera(&self, app: &Application, module: &str) -> Result<Arc<Tera>> {
        let folder = self
            .folder(module)
            .ok_or_else(|| yiron_core::Error::internal("the module has no views"))?;
        if !cfg!(debug_assertions) {
            return Ok(folder.at_boot.clone());
        }
        let (files, mut latest) = (list(&folder.module), folder.latest.lock());
        if files != latest.0 {
            let mut mistakes = Mistakes::default();
            let tera = compile(
                engine(app),
                &read(app, &files, &mut mistakes),
                &mut mistakes,
            );
            *latest = (files, Arc::new(mistakes.or(tera)?));
        }
        Ok(latest.1.clone())
    }
}

fn list(module: &ModuleHandle) -> Files {
    let mut found = Files::new();
    for (folder, prefix) in [(module.view_path(), ""), (module.layout_path(), "layouts/")] {
        // The layouts are those of `layout_path` alone, wherever it is.
        found.retain(|name, _| !name.starts_with("layouts/"));
        super::files::list(&mut found, folder, prefix, [".html", ".xml"]);
    }
    found
}
