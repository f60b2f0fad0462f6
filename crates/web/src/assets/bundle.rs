//! A bundle as code and config describe it.

use std::collections::BTreeMap;
use std::path::PathBuf;
use yiron_core::sources::{self, Stamp};

use indexmap::IndexMap;
use serde::Deserialize;
use yiron_core::__private::inventory;
use yiron_core::check::{Mistake, Origin};
use yiron_core::config::Config;
use yiron_core::di::Plan;

use crate::html::Attributes;
use crate::views::Position;

/// What `asset_bundle!` registers.
#[allow(missing_docs, reason = "the macro's own parts")]
pub struct Embedded {
    pub name: &'static str,
    pub place: &'static str,
    pub files: &'static [(&'static str, &'static [u8])],
    pub config: fn() -> serde_json::Value,
}

inventory::collect!(Embedded);

#[derive(Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Bundle {
    source_path: Option<String>,
    pub(super) css: Vec<Entry>,
    pub(super) js: Vec<Entry>,
    pub(super) depends: Vec<String>,
    pub(super) css_options: Attributes,
    pub(super) js_options: Attributes,
    pub(super) js_position: Position,
    #[serde(skip)]
    pub(super) embedded: &'static [(&'static str, &'static [u8])],
    #[serde(skip)]
    pub(super) folder: Option<PathBuf>,
}

#[derive(Clone, Deserialize)]
#[serde(
    untagged,
    expecting = "expected a file or a URL, or a table with `file` and `options`"
)]
pub(super) enum Entry {
    Plain(String),
    WithOptions { file: String, options: Attributes },
}

impl Entry {
    pub(super) fn file(&self) -> &str {
        let (Self::Plain(file) | Self::WithOptions { file, .. }) = self;
        file
    }

    pub(super) fn is_url(&self) -> bool {
        self.file().starts_with(['/', '@']) || self.file().contains("://")
    }
}

impl Bundle {
    /// The files in its folder that are not hidden, by name.
    pub(super) fn in_folder(&self) -> BTreeMap<String, Stamp> {
        self.folder
            .as_deref()
            .map(sources::list)
            .unwrap_or_default()
    }

    /// A key in config takes the place of that key in code, and `false` of the whole bundle.
    fn read(
        plan: &mut Plan,
        embedded: Option<&Embedded>,
        config: Option<&Config>,
        at: &Origin,
    ) -> Option<Self> {
        if config.is_some_and(|it| matches!(it.deserialize(), Ok(false))) {
            return Some(Self::default());
        }
        let (files, mut keys) = embedded.map_or((&[][..], serde_json::json!({})), |it| {
            (it.files, (it.config)())
        });
        for kind in ["css", "js"] {
            let own = files
                .iter()
                .map(|it| it.0)
                .filter(|name| name.rsplit('.').next() == Some(kind));
            keys.as_object_mut()?
                .entry(kind)
                .or_insert_with(|| own.collect());
        }
        keys.as_object_mut()?
            .retain(|key, _| config.is_none_or(|it| it.get(key).is_none()));
        let mut all = config.cloned().unwrap_or_else(|| Config::empty(at));
        if all.is_table() {
            all.merge(Config::json(keys).ok()?);
        }
        let mut bundle = Self {
            embedded: files,
            ..plan.read(&all)?
        };
        bundle.folder = bundle
            .source_path
            .as_ref()
            .and_then(|path| crate::views::folder(plan, path, at));
        if let Some(folder) = bundle.folder.as_ref().filter(|it| !sources::is_dir(it)) {
            plan.report(Mistake::new(
                at,
                format!("there is no folder {}", folder.display()),
            ));
            return None;
        }
        let known: Vec<_> = bundle
            .in_folder()
            .into_keys()
            .chain(files.iter().map(|it| it.0.to_owned()))
            .collect();
        for entry in bundle.css.iter().chain(&bundle.js) {
            let file = entry.file();
            match plan.aliases().get(file) {
                Err(unknown) => plan.report(unknown.at(at)),
                _ if entry.is_url() || known.iter().any(|it| it == file) => {}
                _ => plan.report(
                    Mistake::new(at, format!("its `source_path` has no file `{file}`"))
                        .suggest(file, &known),
                ),
            }
        }
        Some(bundle)
    }

    /// Those in code and those under `bundles`, with their dependencies checked.
    pub(super) fn read_all(plan: &mut Plan) -> IndexMap<String, Self> {
        let mut written: BTreeMap<String, (Option<&Embedded>, Option<Config>)> = BTreeMap::new();
        for it in inventory::iter::<Embedded> {
            if let Some((Some(other), _)) = written.insert(it.name.to_owned(), (Some(it), None)) {
                plan.report(Mistake::new(
                    &Origin::new(it.place),
                    format!("{} has the bundle `{}` too", other.place, it.name),
                ));
            }
        }
        for (name, config) in plan.table("bundles") {
            written.entry(name).or_default().1 = Some(config);
        }
        let (mut all, mut origins) = (IndexMap::new(), Vec::new());
        for (name, (embedded, config)) in &written {
            let at = config.as_ref().map_or_else(
                || Origin::new(embedded.map_or("", |it| it.place)),
                |it| it.origin().clone(),
            );
            if embedded.is_none()
                && config
                    .as_ref()
                    .is_some_and(|it| matches!(it.deserialize(), Ok(false)))
            {
                let in_code = inventory::iter::<Embedded>().map(|it| it.name);
                // It may be one that another layer of config has, so only a near miss is a mistake.
                let mistake = Mistake::new(&at, format!("no crate has a bundle `{name}`"))
                    .suggest(name, in_code);
                Some(mistake)
                    .filter(|it| it.suggestion().is_some())
                    .into_iter()
                    .for_each(|it| plan.report(it));
            }
            all.insert(
                name.clone(),
                Self::read(plan, *embedded, config.as_ref(), &at).unwrap_or_default(),
            );
            origins.push(at);
        }
        for ((name, bundle), at) in all.iter().zip(origins) {
            bundle
                .depends
                .iter()
                .for_each(|other| super::expect_bundle(plan, other, &at));
            if in_order(&bundle.depends, &|name| {
                all.get(name).map(|it| &it.depends[..])
            })
            .contains(&name.as_str())
            {
                plan.report(Mistake::new(&at, format!("`{name}` depends on itself")));
            }
        }
        all
    }
}

type Depends<'a> = dyn Fn(&str) -> Option<&'a [String]> + 'a;

/// These bundles and all that they depend on, each after its dependencies.
pub(super) fn in_order<'a>(
    names: impl IntoIterator<Item = &'a String>,
    depends: &Depends<'a>,
) -> Vec<&'a str> {
    fn visit<'a>(
        name: &'a str,
        depends: &Depends<'a>,
        seen: &mut Vec<&'a str>,
        done: &mut Vec<&'a str>,
    ) {
        if !seen.contains(&name) {
            seen.push(name);
            depends(name)
                .into_iter()
                .flatten()
                .for_each(|other| visit(other, depends, seen, done));
            done.push(name);
        }
    }

    let (mut seen, mut done) = (Vec::new(), Vec::new());
    names
        .into_iter()
        .for_each(|name| visit(name, depends, &mut seen, &mut done));
    done
}
