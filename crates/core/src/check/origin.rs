//! Where a value was written.

use std::fmt;
use std::sync::Arc;

/// A file, an environment variable or a place in code, with the key path inside it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Origin {
    source: Arc<str>,
    key: Arc<str>,
}

impl Origin {
    /// The whole of `source`.
    pub fn new(source: impl Into<Arc<str>>) -> Self {
        Self {
            source: source.into(),
            key: Arc::default(),
        }
    }

    /// The line that called the function this is called from.
    #[track_caller]
    pub(crate) fn caller() -> Self {
        let caller = std::panic::Location::caller();
        Self::new(format!("{}:{}", caller.file(), caller.line()))
    }

    /// The entry `key` of the table at this place.
    #[must_use]
    pub fn child(&self, key: &str) -> Self {
        let dot = if self.key.is_empty() { "" } else { "." };
        self.with_key(format!("{}{dot}{key}", self.key))
    }

    pub(crate) fn item(&self, index: usize) -> Self {
        self.with_key(format!("{}[{index}]", self.key))
    }

    fn with_key(&self, key: String) -> Self {
        Self {
            source: self.source.clone(),
            key: key.into(),
        }
    }

    /// The file, variable or place in code.
    pub fn source(&self) -> &str {
        &self.source
    }

    /// The key path, such as `components.url_manager.rules[1].route`.
    pub fn key(&self) -> &str {
        &self.key
    }
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.source(), self.key()) {
            ("", "") => f.write_str("config"),
            (only, "") | ("", only) => f.write_str(only),
            (source, key) => write!(f, "{source}: {key}"),
        }
    }
}
