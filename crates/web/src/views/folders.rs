//! The templates of one folder, compiled once for each theme.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use compact_str::CompactString;
use indexmap::IndexMap;
use parking_lot::Mutex;
use tera::Tera;
use yiron_core::Result;
use yiron_core::application::Application;
use yiron_core::check::{Mistake, Mistakes, Origin};

use super::files::{self, Files, Source};
use super::theme::Theme;
use crate::server::Site;

/// The name is usually empty, and an empty `String` is [slow to compare](crate::url::encoding::after).
pub(super) type ByName<T> = HashMap<CompactString, T, ahash::RandomState>;

/// What the component `view` says about templates.
#[derive(Clone, Default)]
pub(super) struct Setup {
    pub(super) themes: IndexMap<String, Theme>,
    pub(super) theme: Option<String>,
    /// The folders that an alias can lead to, beside those of modules.
    pub(super) paths: Vec<PathBuf>,
    pub(super) widgets: Vec<String>,
}

/// Each folder has a Tera of its own, so a module's includes work under whatever id it is mounted.
pub(super) struct Folder {
    views: PathBuf,
    layouts: PathBuf,
    /// By the name of the theme, which is empty for none.
    variants: ByName<Variant>,
}

struct Variant {
    theme: Theme,
    at_boot: Arc<Tera>,
    sources: Vec<Source>,
    /// Those templates with the URLs that never change written into them.
    linked: OnceLock<Arc<Tera>>,
    /// The files as they last were, for a debug build to see that they have changed.
    latest: Mutex<(Files, Arc<Tera>)>,
}

fn compile(
    app: &Application,
    setup: &Setup,
    sources: &[Source],
    mistakes: &mut Mistakes,
) -> Arc<Tera> {
    let mut tera = super::functions::engine(app);
    if let Err(error) = crate::widgets::declare(&mut tera, &setup.widgets) {
        mistakes.push(Mistake::new(
            &Origin::new("view.widgets"),
            error.to_string(),
        ));
    }
    Arc::new(files::compile(tera, sources, mistakes))
}

impl Folder {
    pub(super) fn load(
        app: &Application,
        setup: &Setup,
        [views, layouts]: [&Path; 2],
        mistakes: &mut Mistakes,
    ) -> (Self, Vec<Source>) {
        let mut folder = Self {
            views: views.to_owned(),
            layouts: layouts.to_owned(),
            variants: HashMap::default(),
        };
        let mut all = Vec::new();
        for (name, theme) in [(String::new(), Theme::default())]
            .into_iter()
            .chain(setup.themes.clone())
        {
            let files = folder.list(&theme);
            let sources = files::read(app, &files, mistakes);
            let tera = compile(app, setup, &sources, mistakes);
            folder.variants.insert(
                name.into(),
                Variant {
                    theme,
                    at_boot: tera.clone(),
                    sources: sources.clone(),
                    linked: OnceLock::new(),
                    latest: Mutex::new((files, tera)),
                },
            );
            all.extend(sources);
        }
        (folder, all)
    }

    fn list(&self, theme: &Theme) -> Files {
        let mut found = Files::new();
        for (root, prefix) in [(&self.views, ""), (&self.layouts, "layouts/")] {
            // The layouts are those of `layout_path` alone, wherever it is.
            found.retain(|name, _| !name.starts_with("layouts/"));
            for (folder, start) in [(root.clone(), String::new())]
                .into_iter()
                .chain(theme.over(root))
            {
                files::list(
                    &mut found,
                    &folder,
                    &[prefix, &start].concat(),
                    [".html", ".xml"],
                );
            }
        }
        found
    }

    /// The name of the template at `path`, if that is in this folder.
    pub(super) fn name_of(&self, path: &Path) -> Option<String> {
        let below = |(root, prefix): (&PathBuf, &str)| {
            Some(prefix.to_owned() + &path.strip_prefix(root).ok()?.to_str()?.replace('\\', "/"))
        };
        [(&self.layouts, "layouts/"), (&self.views, "")]
            .into_iter()
            .find_map(below)
    }

    pub(super) fn missing(&self, theme: &str, name: &str, at: &Origin) -> Option<Mistake> {
        let files = &self.variants.get(theme)?.latest.lock().0;
        let place = if name.starts_with("layouts/") {
            &self.layouts
        } else {
            &self.views
        };
        let message = format!(
            "there is no template `{name}`; it belongs in {}",
            place.display()
        );
        (!files.contains_key(name)).then(|| Mistake::new(at, message).suggest(name, files.keys()))
    }

    /// A debug build reads the templates again if a file has changed.
    pub(super) fn tera(&self, site: &Site, setup: &Setup, theme: &str) -> Result<Arc<Tera>> {
        let variant = self
            .variants
            .get(&CompactString::new(theme))
            .ok_or_else(|| yiron_core::Error::internal("there is no such theme"))?;
        if cfg!(debug_assertions) {
            let (files, mut latest) = (self.list(&variant.theme), variant.latest.lock());
            if files != latest.0 {
                let mut mistakes = Mistakes::default();
                let sources = files::read(site.app(), &files, &mut mistakes);
                let tera = compile(site.app(), setup, &sources, &mut mistakes);
                *latest = (files, mistakes.or(tera)?);
            }
            if !Arc::ptr_eq(&latest.1, &variant.at_boot) {
                return Ok(latest.1.clone());
            }
        }
        Ok(variant
            .linked
            .get_or_init(|| {
                variant
                    .link(site, setup)
                    .unwrap_or_else(|| variant.at_boot.clone())
            })
            .clone())
    }
}

impl Variant {
    /// A layout has many links, and each call of a function costs a tenth of a small page. This cannot be
    /// done at boot, when no URL manager is built yet.
    fn link(&self, site: &Site, setup: &Setup) -> Option<Arc<Tera>> {
        if site.0.languages.as_ref().is_some_and(|it| it.is_in_urls()) {
            return None;
        }
        let (mut sources, mut mistakes, mut has_changed) =
            (self.sources.clone(), Mistakes::default(), false);
        for source in &mut sources {
            has_changed |= source.link(|route| site.fixed_url(route));
        }
        let tera = has_changed.then(|| compile(site.app(), setup, &sources, &mut mistakes))?;
        mistakes.or(tera).ok()
    }
}
