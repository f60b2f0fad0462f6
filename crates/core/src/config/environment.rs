//! The variables an application sees, and the name of its environment.

use std::collections::BTreeMap;
use std::fmt;
use std::path::Path;
use std::sync::Arc;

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
        let vars = vars.unwrap_or_else(|| process_vars(mistakes));
        let mut environment = Self {
            name: Arc::default(),
            vars: Arc::new(vars),
        };
        if let Some(base_path) = base_path {
            super::dot_env::read(base_path, &mut environment, mistakes);
        }

        let default = if cfg!(debug_assertions) {
            "dev"
        } else {
            "prod"
        };
        let name = environment.var("APP_ENV").filter(|name| !name.is_empty());
        environment.name = name.unwrap_or(default).into();
        environment
    }

    pub(super) fn set(&mut self, name: String, value: String) {
        Arc::make_mut(&mut self.vars).insert(name, value);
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
