//! The config tree.

use std::fmt;

use indexmap::IndexMap;
use serde::de::DeserializeOwned;

use crate::check::{Mistake, Mistakes, Origin};

/// A config value: usually a table, with more values inside. The default is an empty table.
#[derive(Clone)]
pub struct Config {
    pub(super) kind: Kind,
    pub(super) origin: Origin,
    /// Set by `$replace`. It outlives the merge, because class and module defaults are laid under
    /// a value only after the files have been merged.
    pub(super) replaces: bool,
    /// The text that this table was laid over. Where the table is an object's, that text named its
    /// class, which must survive; anywhere else it is gone.
    pub(super) covered: Option<Box<Config>>,
}

#[derive(Clone)]
pub(super) enum Kind {
    Null,
    Bool(bool),
    Integer(i128),
    Float(f64),
    Text(String),
    /// Text from a file whose `${...}` references are still to be filled in.
    Template(String),
    List(Vec<Config>),
    Table(IndexMap<String, Config>),
    /// Left by `$unset`, for the same reason as `replaces`. Readers never see it.
    Unset,
    /// A value whose mistake has been reported, so that readers do not report it again.
    Broken,
}

impl Config {
    pub(super) fn new(kind: Kind, origin: Origin) -> Self {
        Self {
            kind,
            origin,
            replaces: false,
            covered: None,
        }
    }

    /// An empty table that messages attribute to `origin`.
    pub fn empty(origin: &Origin) -> Self {
        Self::new(Kind::Table(IndexMap::new()), origin.clone())
    }

    pub(crate) fn text(text: &str, origin: &Origin) -> Self {
        Self::new(Kind::Text(text.to_owned()), origin.clone())
    }

    /// Text that is taken as it is.
    #[doc(hidden)]
    pub fn literal(text: &str, origin: &Origin) -> Self {
        Self::text(text, origin)
    }

    /// Where this value was written. For a merged table, the first layer that has it.
    pub fn origin(&self) -> &Origin {
        &self.origin
    }

    /// The entry `key` of a table.
    pub fn get(&self, key: &str) -> Option<&Config> {
        match &self.kind {
            Kind::Table(table) => table.get(key).filter(|value| value.is_set()),
            _ => None,
        }
    }

    /// The value at a dotted path, such as `components.db.url`.
    pub fn find(&self, path: &str) -> Option<&Config> {
        path.split('.').try_fold(self, Config::get)
    }

    /// The entries of a table in the order written; none for any other value.
    pub fn entries(&self) -> impl Iterator<Item = (&str, &Config)> {
        let table = match &self.kind {
            Kind::Table(table) => Some(table),
            _ => None,
        };
        let entries = table.into_iter().flatten();
        entries.filter_map(|(key, value)| value.is_set().then_some((key.as_str(), value)))
    }

    /// The items, if this is a list.
    pub fn as_list(&self) -> Option<&[Config]> {
        match &self.kind {
            Kind::List(items) => Some(items),
            _ => None,
        }
    }

    /// The text, if this is text.
    pub fn as_str(&self) -> Option<&str> {
        match &self.kind {
            Kind::Text(text) | Kind::Template(text) => Some(text),
            _ => None,
        }
    }

    /// The class that an object's config names, before it is planned.
    #[doc(hidden)]
    pub fn class_name(&self) -> Option<&str> {
        self.get("class")
            .or(self.covered())
            .unwrap_or(self)
            .as_str()?
            .rsplit("::")
            .next()
    }

    /// Whether this is a table.
    pub fn is_table(&self) -> bool {
        matches!(self.kind, Kind::Table(_))
    }

    /// Reads the value as a `T`. Keys that `T` does not have are mistakes.
    pub fn deserialize<T: DeserializeOwned>(&self) -> Result<T, Mistakes> {
        let mut mistakes = Mistakes::default();
        match self.read(&mut mistakes) {
            Some(value) => mistakes.or(value),
            None => Err(mistakes),
        }
    }

    /// Removes the entry `key` of a table.
    pub fn remove(&mut self, key: &str) -> Option<Config> {
        match &mut self.kind {
            Kind::Table(table) => table.shift_remove(key).filter(Config::is_set),
            _ => None,
        }
    }

    /// A table with this value as its only entry.
    #[must_use]
    pub fn under(self, key: &str) -> Config {
        let origin = self.origin.clone();
        Self::new(Kind::Table([(key.to_owned(), self)].into()), origin)
    }

    pub(crate) fn is_null(&self) -> bool {
        matches!(self.kind, Kind::Null)
    }

    /// The text that an earlier layer had in place of this table.
    pub(crate) fn covered(&self) -> Option<&Config> {
        self.covered.as_deref()
    }

    /// The keys of a table that `$unset` removed.
    pub(crate) fn unset_keys(&self) -> Vec<&str> {
        let Kind::Table(table) = &self.kind else {
            return Vec::new();
        };
        let unset = table.iter().filter(|(_, value)| !value.is_set());
        unset.map(|(key, _)| key.as_str()).collect()
    }

    fn is_set(&self) -> bool {
        !matches!(self.kind, Kind::Unset)
    }

    /// The mistake of writing this value where `wanted` belongs, unless it has been reported.
    pub(crate) fn unexpected(&self, wanted: &str) -> Option<Mistake> {
        let message = format!("expected {wanted}, found {}", self.describe());
        (!matches!(self.kind, Kind::Broken)).then(|| Mistake::new(&self.origin, message))
    }

    pub(super) fn describe(&self) -> String {
        match &self.kind {
            Kind::Null | Kind::Unset | Kind::Broken => "nothing".to_owned(),
            Kind::Bool(value) => value.to_string(),
            Kind::Integer(value) => format!("the number {value}"),
            Kind::Float(value) => format!("the number {value}"),
            Kind::Text(text) | Kind::Template(text) => format!("the text {text:?}"),
            Kind::List(_) => "a list".to_owned(),
            Kind::Table(_) => "a table".to_owned(),
        }
    }

    pub(super) fn children_mut(&mut self) -> Vec<&mut Config> {
        match &mut self.kind {
            Kind::List(items) => items.iter_mut().collect(),
            Kind::Table(table) => table.values_mut().collect(),
            _ => Vec::new(),
        }
    }
}

impl Default for Config {
    fn default() -> Self {
        Self::empty(&Origin::default())
    }
}

/// Leaves the values out: config holds passwords.
impl fmt::Debug for Config {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Config({})", self.origin)
    }
}
