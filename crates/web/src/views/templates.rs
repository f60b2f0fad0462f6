//! Finds the template that a name stands for.

use std::path::Path;
use std::sync::{Arc, OnceLock};

use compact_str::CompactString;
use parking_lot::Mutex;
use tera::Tera;
use yiron_core::aliases::Aliases;
use yiron_core::application::{Application, ModuleHandle};
use yiron_core::check::{Mistake, Mistakes, Origin};
use yiron_core::config::Config;
use yiron_core::di::Plan;
use yiron_core::{Error, Result};

use super::folders::{ByName, Folder, Setup};
use crate::controllers::table::Mounted;

/// Every template of the application. No name leads to any other file.
#[derive(Default)]
pub(crate) struct Templates {
    pub(super) setup: Mutex<Setup>,
    loaded: OnceLock<Loaded>,
}

struct Loaded {
    setup: Setup,
    aliases: Aliases,
    /// By the unique id of the module, or for one of `view.paths` by `@` and its number.
    folders: ByName<Folder>,
    layouts: ByName<Layout>,
}

/// A template: the unique id of its module and its name there, or a name that starts with an alias.
#[derive(Clone, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) struct Template {
    pub(crate) module: CompactString,
    pub(crate) name: CompactString,
}

/// The layout that a controller or a module chose: one, or none.
#[derive(Clone)]
pub(crate) struct Layout(pub(super) Option<Template>);

impl Template {
    /// `//name` is the application's, `/name` is `module`'s, and any other without an alias is in `folder` of `owner`.
    fn of(name: &str, module: &str, [owner, folder]: [&str; 2]) -> Self {
        let (module, folder, name) = match name.strip_prefix('/') {
            Some(name) if name.starts_with('/') => ("", "", name.trim_matches('/')),
            Some(name) => (module, "", name),
            None if name.starts_with('@') => ("", "", name),
            None => (owner, folder, name.trim_end_matches('/')),
        };
        let mut path = CompactString::new(folder);
        if !folder.is_empty() && !name.is_empty() {
            path.push('/');
        }
        path.push_str(name);
        if !name.ends_with(".html") && !name.ends_with(".xml") {
            path.push_str(".html");
        }
        Self {
            module: module.into(),
            name: path,
        }
    }

    /// The template that this one means by `name`.
    pub(super) fn resolve(&self, name: &str, module: &str) -> Self {
        let folder = self.name.rsplit_once('/').map_or("", |it| it.0);
        Self::of(name, module, [&self.module, folder])
    }

    /// The view `name` of a controller, or of the application.
    pub(crate) fn view(controller: Option<&Mounted>, name: &str) -> Self {
        let (module, id) =
            controller.map_or(("", ""), |it| (it.module().unique_id(), it.id.as_str()));
        Self::of(name, module, [module, id])
    }
}

impl Layout {
    /// `/name` is one of the application's layouts, and any other one of `module`'s.
    pub(super) fn of(module: &str, name: Option<&str>) -> Self {
        Self(name.map(|name| {
            let module = if name.starts_with('/') { "" } else { module };
            Template::of(name.trim_start_matches('/'), module, [module, "layouts"])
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
        let templates = app.shared::<Self>();
        let (setup, aliases) = (templates.setup.lock().clone(), app.aliases().clone());
        let (mut folders, mut layouts, modules) = (
            ByName::default(),
            ByName::default(),
            crate::plugin::all_modules(app),
        );
        let own = modules.iter().map(|it| {
            (
                it.unique_id().to_owned(),
                it,
                [it.view_path(), it.layout_path()].map(Path::to_owned),
            )
        });
        let further = setup
            .paths
            .iter()
            .enumerate()
            .map(|(at, it)| (format!("@{at}"), &**app, [it.clone(), it.join("layouts")]));
        for (id, module, [views, layout_path]) in own.chain(further) {
            let mut mistakes = Mistakes::default();
            let (folder, sources) =
                Folder::load(app, &setup, [&views, &layout_path], &mut mistakes);
            app.plan(module, |plan| {
                mistakes
                    .into_iter()
                    .for_each(|mistake| plan.report(mistake));
                sources
                    .iter()
                    .for_each(|source| source.expect_names(plan, module, Some(&id)));
                let layout = module
                    .setting("layout")
                    .and_then(|value| Layout::read(plan, module, value));
                layouts.extend(layout.map(|layout| (id.as_str().into(), layout)));
            });
            folders.insert(id.into(), folder);
        }
        templates.loaded.get_or_init(|| Loaded {
            setup,
            aliases,
            folders,
            layouts,
        });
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

    /// The folder of a template, and its name there.
    pub(super) fn locate(&self, template: Template) -> Result<Template, String> {
        let Some(loaded) = self.loaded.get().filter(|_| template.name.starts_with('@')) else {
            return Ok(template);
        };
        let path = loaded
            .aliases
            .get(&template.name)
            .map_err(|unknown| unknown.to_string())?;
        let fitting = loaded
            .folders
            .iter()
            .filter_map(|(id, it)| Some((it.name_of(Path::new(&path))?, id)));
        let found = fitting
            .min_by_key(|(name, id)| (name.len(), *id))
            .map(|(name, id)| Template {
                module: id.clone(),
                name: name.into(),
            });
        found.ok_or_else(|| {
            format!(
                "`{}` is in no folder of views; add its folder to `view.paths`",
                template.name
            )
        })
    }

    /// The theme that a request has unless it chooses one. Empty for none.
    pub(super) fn default_theme(&self) -> &str {
        self.loaded
            .get()
            .and_then(|it| it.setup.theme.as_deref())
            .unwrap_or_default()
    }

    pub(super) fn has_theme(&self, name: &str) -> bool {
        self.loaded
            .get()
            .is_some_and(|it| it.setup.themes.contains_key(name))
    }

    pub(super) fn missing(&self, template: &Template, at: &Origin) -> Option<Mistake> {
        self.missing_in(self.default_theme(), template, at)
    }

    /// For a name in a template, which may itself be a theme's.
    pub(super) fn missing_everywhere(&self, template: &Template, at: &Origin) -> Option<Mistake> {
        let mut themes = self.loaded.get()?.setup.themes.keys();
        self.missing(template, at)
            .filter(|_| themes.all(|theme| self.missing_in(theme, template, at).is_some()))
    }

    pub(super) fn missing_in(
        &self,
        theme: &str,
        template: &Template,
        at: &Origin,
    ) -> Option<Mistake> {
        match self.locate(template.clone()) {
            Ok(Template { module, name }) => self
                .loaded
                .get()?
                .folders
                .get(&*module)?
                .missing(theme, &name, at),
            Err(why) => Some(Mistake::new(at, why)),
        }
    }

    fn chosen_layout<'t>(&'t self, controller: Option<&'t Mounted>) -> Option<&'t Layout> {
        let modules = controller
            .into_iter()
            .flat_map(|it| it.modules.iter().rev())
            .map(ModuleHandle::unique_id);
        let mut inherited = modules
            .chain([""])
            .filter_map(|id| self.loaded.get()?.layouts.get(&CompactString::new(id)));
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

    pub(super) fn tera(
        &self,
        site: &crate::server::Site,
        folder: &str,
        theme: &str,
    ) -> Result<Arc<Tera>> {
        let found = self
            .loaded
            .get()
            .and_then(|it| Some((it.folders.get(folder)?, &it.setup)));
        let (folder, setup) = found.ok_or_else(|| Error::internal("the module has no views"))?;
        folder.tera(site, setup, theme)
    }
}
