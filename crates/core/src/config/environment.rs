//! The variables an application sees, and the name of its environment.

use std::collections::BTreeMap;
use std::fmt;
use std::io::ErrorKind;
use std::path::Path;
use std::sync::Arc;

use super::text::read_text;
use crate::check::{Mistake, Mistakes, Origin};

/// The process's variables laid over those of `.env`. A component can inject it.
///
/// It is a copy: the process's own environment is never changed, so that applications in one test
/// process do not affect each other.
#[derive(Clone)]
pub struct Environment {
    name: Arc<str>,
    vars: Arc<BTreeMap<String, String>>,
}

impl Environment {
    /// `vars` stands in for the process's variables when given.
    pub(crate) fn load(
        base_path: Option<&Path>,
        vars: Option<BTreeMap<String, String>>,
        mistakes: &mut Mistakes,
    ) -> Self {
        let mut all = base_path.map_or_else(BTreeMap::new, |base| dot_env(base, mistakes));
        all.extend(vars.unwrap_or_else(|| process_vars(mistakes)));

        let default = if cfg!(debug_assertions) {
            "dev"
        } else {
            "prod"
        };
        let name = all.get("APP_ENV").filter(|name| !name.is_empty());
        Self {
            name: name.map_or(default, String::as_str).into(),
            vars: Arc::new(all),
        }
    }

    /// `APP_ENV`: by default `dev` in a debug build and `prod` in a release build.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The value of a variable.
    pub fn var(&self, name: &str) -> Option<&str> {
        self.vars.get(name).map(String::as_str)
    }

    pub(super) fn vars(&self) -> impl Iterator<Item = (&str, &str)> {
        self.vars
            .iter()
            .map(|(name, value)| (name.as_str(), value.as_str()))
    }
}

impl fmt::Debug for Environment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Environment({})", self.name)
    }
}

fn process_vars(mistakes: &mut Mistakes) -> BTreeMap<String, String> {
    let mut vars = BTreeMap::new();
    for (name, value) in std::env::vars_os() {
        let name = name.to_string_lossy().into_owned();
        match value.into_string() {
            Ok(value) => drop(vars.insert(name, value)),
            Err(_) if name.starts_with("APP_") => {
                mistakes.push(Mistake::new(&Origin::new(name), "the value is not UTF-8"));
            }
            Err(_) => {}
        }
    }
    vars
}

fn dot_env(base_path: &Path, mistakes: &mut Mistakes) -> BTreeMap<String, String> {
    let mut report = |message: String| mistakes.push(Mistake::new(&Origin::new(".env"), message));
    let mut vars = BTreeMap::new();
    let text = match read_text(&base_path.join(".env")) {
        Ok(text) => text,
        Err(error) if error.kind() == ErrorKind::NotFound => return vars,
        Err(error) => {
            report(format!("cannot read the file: {error}"));
            return vars;
        }
    };
    for entry in dotenvy::from_read_iter(text.as_bytes()) {
        match entry {
            Ok((name, value)) => drop(vars.insert(name, value)),
            // The parser's own message quotes the line, which may hold a password.
            Err(dotenvy::Error::LineParse(part, _)) => {
                let before = text.split(part.trim()).next().unwrap_or_default();
                let line = before.split('\n').count();
                report(format!(
                    "line {line} is not NAME=value; a value with spaces needs quotes around it"
                ));
            }
            Err(error) => report(error.to_string()),
        }
    }
    vars
}
