//! The application's source, as a generator changes it.

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::Arc;

use serde_json::{Value, json};
use tera::{Delimiters, Tera};
use yiron_core::__private::read_text;
use yiron_core::application::Application;
use yiron_core::config::Config;
use yiron_core::{Error, Result};
use yiron_orm::__private::RecordClass;

use crate::draft::{Change, Draft};

/// Where an application keeps the templates that it has changed.
pub(crate) const OWN_TEMPLATES: &str = "templates/gii";

macro_rules! templates {
    ($($name:literal)*) => {
        pub(crate) const TEMPLATES: &[(&str, &str)] = &[$(($name, include_str!(concat!("../templates/gii/", $name, ".tera")))),*];
    };
}

templates! {
    "controller.rs" "controller.html" "crud.rs" "crud-index.html" "crud-view.html"
    "crud-form.html" "form.rs" "form-controller.rs" "form.html" "migration.rs"
    "model.rs" "module.rs" "rest.rs"
}

pub(crate) struct Project<'a> {
    pub(crate) app: &'a Application,
    pub(crate) draft: Draft,
}

impl Project<'_> {
    pub(crate) fn records(&self) -> Vec<Arc<RecordClass>> {
        self.app.plan(self.app, |plan| {
            plan.classes()
                .filter_map(|class| {
                    class
                        .fact::<RecordClass>()
                        .filter(|it| it.path == class.path())
                })
                .collect()
        })
    }

    pub(crate) fn note(&mut self, note: impl Into<String>) {
        self.draft.notes.push(note.into());
    }

    /// A file as it will be.
    pub(crate) fn read(&self, name: impl AsRef<Path>) -> Option<String> {
        let path = self.app.base_path().join(name);
        let drafted = self.draft.changes.iter().find(|it| it.path == path);
        drafted
            .map(|it| it.new.clone())
            .or_else(|| std::fs::read_to_string(path).ok())
    }

    pub(crate) fn put(&mut self, name: impl AsRef<Path>, new: String, is_registration: bool) {
        let path = self.app.base_path().join(name);
        if let Some(change) = self.draft.changes.iter_mut().find(|it| it.path == path) {
            return change.new = new;
        }
        let name = path
            .strip_prefix(self.app.base_path())
            .unwrap_or(&path)
            .to_string_lossy()
            .replace('\\', "/");
        let old = std::fs::read(&path)
            .ok()
            .map(|it| String::from_utf8_lossy(&it).into_owned());
        // What could not be read has not been extended either.
        let is_registration =
            is_registration && (old.is_none() || std::fs::read_to_string(&path).is_ok());
        self.draft.changes.push(Change {
            path,
            name,
            old,
            new,
            is_registration,
        });
    }

    /// Writes a file from a template. Views are templates themselves, so these have square brackets.
    pub(crate) fn render(
        &mut self,
        template: &str,
        to: impl AsRef<Path>,
        mut data: Value,
    ) -> Result<()> {
        let own = self
            .app
            .base_path()
            .join(OWN_TEMPLATES)
            .join(format!("{template}.tera"));
        let usual = TEMPLATES
            .iter()
            .find(|it| it.0 == template)
            .map_or("", |it| it.1);
        let has_app = self
            .read("src/lib.rs")
            .is_some_and(|it| it.contains("fn app("));
        data["has_test_kit"] = json!(
            has_app
                && self
                    .read("Cargo.toml")
                    .is_some_and(|it| it.contains("tokio"))
        );
        let render = || {
            let (mut tera, text) = (
                Tera::new(),
                if own.exists() {
                    read_text(&own)?
                } else {
                    usual.to_owned()
                },
            );
            let [
                block_start,
                block_end,
                variable_start,
                variable_end,
                comment_start,
                comment_end,
            ] = ["[%", "%]", "[[", "]]", "[#", "#]"].map(Into::into);
            tera.set_delimiters(Delimiters {
                block_start,
                block_end,
                variable_start,
                variable_end,
                comment_start,
                comment_end,
            })?;
            Ok(tera.render_str(&text, &tera::Context::from_serialize(&data)?, false)?)
        };
        let text =
            render().map_err(|error: Error| error.context(format!("the template `{template}`")))?;
        let text = if template.ends_with(".rs") {
            self.formatted(text)
        } else {
            text
        };
        self.put(to, text, false);
        Ok(())
    }

    /// Rust as `rustfmt` writes it, if that is installed and can read it.
    pub(crate) fn formatted(&self, code: String) -> String {
        let run = || {
            let mut rustfmt = Command::new("rustfmt");
            rustfmt
                .args(["--edition", "2024"])
                .current_dir(self.app.base_path())
                .stdin(Stdio::piped())
                .stdout(Stdio::piped())
                .stderr(Stdio::null());
            let mut process = rustfmt.spawn().ok()?;
            process.stdin.take()?.write_all(code.as_bytes()).ok()?;
            String::from_utf8(
                process
                    .wait_with_output()
                    .ok()
                    .filter(|it| it.status.success())?
                    .stdout,
            )
            .ok()
        };
        run().unwrap_or(code)
    }

    /// Declares the Rust module at `path`, such as `src/models/post`, and any above it that is new.
    pub(crate) fn declare(&mut self, path: &str, export: Option<&str>) {
        let Some((folder, name)) = path.rsplit_once('/') else {
            return;
        };
        let files = if folder == "src" {
            ["src/lib.rs".to_owned(), "src/main.rs".to_owned()]
        } else {
            [format!("{folder}/mod.rs"), format!("{folder}.rs")]
        };
        let existing = files
            .iter()
            .find_map(|file| Some((file.clone(), self.read(file)?)));
        let (file, old) = existing.unwrap_or_else(|| {
            self.declare(folder, None);
            (
                files[0].clone(),
                format!("//! The {}.\n", folder.rsplit('/').next().unwrap_or(folder)),
            )
        });
        let is_public = path.starts_with("src/models");
        let mut new = with_line(&old, if is_public { "pub mod" } else { "mod" }, name, ";");
        if let Some(class) = export {
            new = with_line(&new, "pub use", name, &format!("::{class};"));
        }
        if new != old {
            self.put(file, new, true);
        }
    }

    /// Adds tables to the end of `config/app.toml`, or says so where they do not fit.
    pub(crate) fn configure(&mut self, tables: &str) {
        let old = self.read("config/app.toml");
        let new = old
            .as_ref()
            .map(|old| format!("{}\n\n{tables}", old.trim_end()));
        match new.filter(|it| Config::toml(it).is_ok()) {
            _ if old.is_some_and(|it| it.replace("\r\n", "\n").contains(tables)) => {}
            Some(new) => self.put("config/app.toml", new, true),
            None => self.note(format!("Add this to the config:\n{tables}")),
        }
    }
}

/// The source with `{start} {name}{end}` among the lines of its kind, in the order of `rustfmt`.
fn with_line(source: &str, start: &str, name: &str, end: &str) -> String {
    let word = start.rsplit(' ').next().unwrap_or(start);
    let rest_of = |line: &str| {
        Some(
            line.trim_start_matches("pub(crate) ")
                .trim_start_matches("pub ")
                .strip_prefix(word)?
                .strip_prefix(' ')?
                .to_owned(),
        )
    };
    let mut lines: Vec<String> = source.lines().map(str::to_owned).collect();
    let is_kin = |line: &str| line.ends_with(';') && (word == "mod" || line.starts_with(start));
    let kin: Vec<_> = lines
        .iter()
        .enumerate()
        .filter(|(_, line)| is_kin(line))
        .filter_map(|(at, line)| Some((at, rest_of(line)?)))
        .collect();
    let own = format!("{name}{end}");
    if kin.iter().any(|(_, rest)| *rest == own) {
        return source.to_owned();
    }
    let later = kin
        .iter()
        .find(|(_, rest)| rest.split([';', ':']).next() > Some(name));
    let mut at = later
        .map(|it| it.0)
        .or_else(|| Some(kin.last()?.0 + 1))
        .unwrap_or_else(|| {
            lines.push(String::new());
            lines.len()
        });
    // An attribute or a comment stays with the line that it is about.
    while later.is_some()
        && at > 0
        && (lines[at - 1].starts_with("#[") || lines[at - 1].starts_with("///"))
    {
        at -= 1;
    }
    lines.insert(at, format!("{start} {own}"));
    let newline = if source.contains("\r\n") {
        "\r\n"
    } else {
        "\n"
    };
    lines.join(newline) + newline
}
