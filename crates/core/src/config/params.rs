//! The free-form `params` table.

use std::sync::Arc;

use serde::de::DeserializeOwned;

use super::Config;
use crate::Result;
use crate::check::Mistake;

/// The `params` of the application or of a module. A component can inject its module's.
#[derive(Clone, Debug, Default)]
pub struct Params(Arc<Config>);

impl Params {
    pub(crate) fn new(config: Config) -> Self {
        Self(Arc::new(config))
    }

    /// Reads the value at a dotted path. A missing one is an error unless `T` is an `Option`.
    pub fn get<T: DeserializeOwned>(&self, path: &str) -> Result<T> {
        let (folder, key) = path.rsplit_once('.').unwrap_or(("", path));
        let value = self.0.get(path).or_else(|| self.0.find(path));
        match value {
            Some(value) => Ok(value.deserialize()?),
            None => Config::absent().ok_or_else(|| {
                let table = self.0.find(folder).unwrap_or(&self.0);
                let mistake = Mistake::new(self.0.origin(), format!("there is no param `{path}`"));
                let mistake = mistake.suggest(key, table.entries().map(|(key, _)| key));
                crate::Error::internal(mistake.to_string())
            }),
        }
    }

    /// Reads the whole table.
    pub fn all<T: DeserializeOwned>(&self) -> Result<T> {
        Ok(self.0.deserialize()?)
    }
}
