//! Finds, reads and compiles the templates in a folder.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;
use yiron_core::sources::{self, Stamp};

use regex::Regex;
use tera::Tera;
use yiron_core::__private::read_text;
use yiron_core::application::{Application, ModuleHandle};
use yiron_core::check::{Mistake, Mistakes, Origin};
use yiron_core::di::Plan;

use super::templates::{Layout, Template, Templates};
use crate::controllers::Routes;
use crate::url::rules::join;

/// Each template's file, with its time and length.
pub(super) type Files = BTreeMap<String, (PathBuf, Stamp)>;

/// Adds the templates in `folder` that have one of the extensions, with `prefix` before their names.
pub(super) fn list(files: &mut Files, folder: &Path, prefix: &str, extensions: [&str; 2]) {
    for (name, stamp) in sources::list(folder) {
        if extensions.iter().any(|it| name.ends_with(it)) {
            files.insert(format!("{prefix}{name}"), (folder.join(name), stamp));
        }
    }
}

/// Comments and raw blocks.
const NOT_CODE: &str = r"\{#.*?#\}|\{%-?\s*raw\s*-?%\}.*?\{%-?\s*endraw\s*-?%\}";

#[derive(Clone)]
pub(super) struct Source {
    name: String,
    origin: Origin,
    text: String,
}

pub(super) fn read(app: &Application, files: &Files, mistakes: &mut Mistakes) -> Vec<Source> {
    let mut sources = Vec::new();
    for (name, (path, _)) in files {
        let origin = Origin::new(
            path.strip_prefix(app.base_path())
                .unwrap_or(path)
                .display()
                .to_string(),
        );
        let text = read_text(path).map_err(|error| {
            mistakes.push(Mistake::new(
                &origin,
                format!("cannot read the file: {error}"),
            ))
        });
        sources.push(Source {
            name: name.clone(),
            origin,
            text: text.unwrap_or_default(),
        });
    }
    sources
}

/// Tera stops at the first syntax error, so each such file is reported, emptied, and the rest retried.
pub(super) fn compile(mut tera: Tera, sources: &[Source], mistakes: &mut Mistakes) -> Tera {
    let mut texts: BTreeMap<&str, &str> = sources
        .iter()
        .map(|it| (it.name.as_str(), it.text.as_str()))
        .collect();
    while let Err(error) = tera.add_raw_templates(texts.iter()) {
        let text = error.to_string();
        for report in text.split("\n\n") {
            let source = sources
                .iter()
                .find(|it| report.contains(&format!("--> {}:", it.name)));
            let origin = source.map_or_else(|| Origin::new("views"), |it| it.origin.clone());
            let mistake = Mistake::new(&origin, report.trim_start_matches("error: ").trim_end());
            let unknown = report
                .split('`')
                .nth(1)
                .filter(|_| report.contains("Unknown"))
                .unwrap_or_default();
            mistakes.push(
                mistake.suggest(
                    unknown,
                    texts
                        .keys()
                        .copied()
                        .chain(super::functions::names())
                        .chain(tera.get_component_names())
                        .filter(|_| !unknown.is_empty()),
                ),
            );
        }
        match error.kind() {
            tera::ErrorKind::SyntaxError(report)
                if texts
                    .get_mut(report.filename())
                    .is_some_and(|it| !std::mem::take(it).is_empty()) => {}
            _ => break,
        }
    }
    tera
}

impl Source {
    /// Writes in the URL of each `{{ url(route='/a/b') }}` for which `fixed` has one, and tells whether there was any.
    pub(super) fn link(&mut self, fixed: impl Fn(&str) -> Option<String>) -> bool {
        static TAG: LazyLock<Option<Regex>> = LazyLock::new(|| {
            let link = r#"\{\{ *url\(route=["']/([\w/-]+)["']\) *\}\}"#;
            let other = r#"\{[{%](?:"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|`[^`]*`|.)*?[}%]\}"#;
            Regex::new(&format!("(?s){NOT_CODE}|{link}|{other}")).ok()
        });
        let write = |tag: &regex::Captures| {
            let url = tag
                .get(1)
                .and_then(|route| fixed(route.as_str()))
                .filter(|url| !url.contains(['"', '\\']));
            url.map_or_else(|| tag[0].to_owned(), |url| format!("{{{{ \"{url}\" }}}}"))
        };
        let linked = TAG
            .as_ref()
            .map(|tag| tag.replace_all(&self.text, write).into_owned());
        linked
            .filter(|it| *it != self.text)
            .map(|it| self.text = it)
            .is_some()
    }

    /// Checks the routes, bundles and views that calls spell out. `folder` is the id of its own.
    pub(super) fn expect_names(
        &self,
        plan: &mut Plan,
        module: &ModuleHandle,
        folder: Option<&str>,
    ) {
        static CALL: LazyLock<Option<Regex>> = LazyLock::new(|| {
            let calls = r"url\(\s*route|render(?:_dynamic)?\(\s*view|set_layout\(\s*name|register_bundle\(\s*name|asset_url\(\s*bundle";
            Regex::new(&format!(
                r#"(?s){NOT_CODE}|\b({calls})\s*=\s*["']([\w/.@-]+)["']\s*[,)]"#
            ))
            .ok()
        });
        let calls = CALL.iter().flat_map(|call| call.captures_iter(&self.text));
        for (call, name) in calls.filter_map(|it| it.get(1).zip(it.get(2))) {
            let (line, name) = (self.text[..name.start()].split('\n').count(), name.as_str());
            let at = Origin::new(format!("{}:{line}", self.origin.source()));
            // What depends on the running controller or module cannot be checked: a template names neither.
            let is_relative_to_module = name.starts_with('/') && !name.starts_with("//");
            let template = match (call.as_str().split('(').next(), folder) {
                (Some("url"), _) => {
                    let start = if name.starts_with('/') {
                        ""
                    } else {
                        module.unique_id()
                    };
                    if name.contains('/') && !name.starts_with('@') {
                        Routes::expect(plan, &join(start, name), &at);
                    }
                    None
                }
                (Some("render" | "render_dynamic"), Some(folder)) if !is_relative_to_module => {
                    Some(
                        Template {
                            module: folder.into(),
                            name: self.name.as_str().into(),
                        }
                        .resolve(name, folder),
                    )
                }
                (Some("set_layout"), Some(folder)) => Layout::of(folder, Some(name)).0,
                (Some("register_bundle" | "asset_url"), _) => {
                    crate::assets::expect_bundle(plan, name, &at);
                    None
                }
                _ => None,
            };
            if let Some(template) = template {
                let templates = plan.shared::<Templates>();
                plan.defer(move |_, mistakes| {
                    mistakes.extend(templates.missing_everywhere(&template, &at))
                });
            }
        }
    }
}
