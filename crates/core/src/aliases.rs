//! Path aliases: short names such as `@runtime` for folders and URLs.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use crate::check::{Mistake, Origin};

/// A set of aliases. An application's own is fixed at boot, and a component can inject it.
#[derive(Clone, Debug, Default)]
pub struct Aliases(Arc<BTreeMap<String, String>>);

impl Aliases {
    /// Defines `name`, with or without its `@`. An alias that `path` starts with is resolved now.
    pub fn set(&mut self, name: &str, path: &str) -> Result<(), UnknownAlias> {
        let path = self.get(path)?.trim_end_matches(['/', '\\']).to_owned();
        Arc::make_mut(&mut self.0).insert(with_at_sign(name), path);
        Ok(())
    }

    /// Removes `name`. Longer names that start with it stay.
    pub fn remove(&mut self, name: &str) {
        Arc::make_mut(&mut self.0).remove(&with_at_sign(name));
    }

    /// Replaces the longest alias that `path` starts with. Text without a leading `@` is unchanged.
    pub fn get(&self, path: &str) -> Result<String, UnknownAlias> {
        if !path.starts_with('@') {
            return Ok(path.to_owned());
        }
        let mut name = path;
        loop {
            if let Some(target) = self.0.get(name) {
                return Ok(format!("{target}{}", &path[name.len()..]));
            }
            match name.rsplit_once('/') {
                Some((shorter, _)) => name = shorter,
                None => {
                    return Err(UnknownAlias {
                        name: name.to_owned(),
                        known: self.0.keys().cloned().collect(),
                    });
                }
            }
        }
    }
}

pub(crate) fn with_at_sign(name: &str) -> String {
    format!("@{}", name.strip_prefix('@').unwrap_or(name))
}

/// A path starts with an alias that is not defined.
#[derive(Clone, Debug)]
pub struct UnknownAlias {
    name: String,
    known: Vec<String>,
}

impl UnknownAlias {
    /// This error as a mistake in the config value at `origin`.
    pub fn at(&self, origin: &Origin) -> Mistake {
        Mistake::new(origin, self.to_string()).suggest_or_list(&self.name, &self.known)
    }
}

impl fmt::Display for UnknownAlias {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "there is no alias `{}`", self.name)
    }
}

impl std::error::Error for UnknownAlias {}
