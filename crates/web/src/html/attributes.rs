//! The attributes of an element.

use std::fmt;

use indexmap::IndexMap;
use serde::Deserialize;
use serde_json::Value;

use super::Html;

/// The attributes of an element. They display with a space before each.
///
/// True gives a bare name, and false or null nothing. `class` can be a list, `style`, `data` and
/// `aria` can be tables, and any other list or table is written as JSON.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(try_from = "IndexMap<String, Value>")]
#[must_use]
pub struct Attributes(IndexMap<String, Value>);

pub(super) fn is_name(name: &str) -> bool {
    !name.is_empty()
        && name
            .chars()
            .all(|c| c.is_alphanumeric() || "-_:.@".contains(c))
}

fn text(value: &Value) -> String {
    value
        .as_str()
        .map_or_else(|| value.to_string(), str::to_owned)
}

impl TryFrom<IndexMap<String, Value>> for Attributes {
    type Error = String;

    fn try_from(entries: IndexMap<String, Value>) -> Result<Self, String> {
        let all = entries
            .into_iter()
            .fold(Self::new(), |all, (name, value)| all.with(&name, value));
        match all.0.keys().find(|name| !is_name(name)) {
            Some(name) => Err(format!("{name:?} is not the name of an attribute")),
            None => Ok(all),
        }
    }
}

/// Only a class.
impl From<&str> for Attributes {
    fn from(class: &str) -> Self {
        Self::new().with("class", class)
    }
}

impl Attributes {
    /// None.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets an attribute. Classes add up, unless the value is false. A name that HTML does not
    /// allow is left out.
    pub fn with(mut self, name: &str, value: impl Into<Value>) -> Self {
        let value = match (name, value.into()) {
            ("data" | "aria", Value::Object(entries)) => {
                return entries.into_iter().fold(self, |all, (key, value)| {
                    all.with(&format!("{name}-{key}"), value)
                });
            }
            ("style", Value::Object(entries)) => {
                let each = entries.iter().filter(|(_, it)| !it.is_null());
                each.map(|(key, it)| format!("{key}: {};", text(it)))
                    .collect::<Vec<_>>()
                    .join(" ")
                    .into()
            }
            ("class", added) if added != false => {
                let added = added
                    .as_array()
                    .map_or(std::slice::from_ref(&added), Vec::as_slice);
                let lists = self
                    .0
                    .get(name)
                    .into_iter()
                    .chain(added)
                    .filter_map(Value::as_str);
                let classes: indexmap::IndexSet<_> =
                    lists.flat_map(str::split_whitespace).collect();
                (!classes.is_empty())
                    .then(|| Vec::from_iter(classes).join(" "))
                    .into()
            }
            (_, Value::Bool(flag)) if name.starts_with("aria-") => flag.to_string().into(),
            (_, value) => value,
        };
        self.0.insert(name.to_owned(), value);
        self
    }

    /// Lays others over these.
    pub fn merged(self, others: &Self) -> Self {
        others
            .0
            .iter()
            .fold(self, |all, (name, value)| all.with(name, value.clone()))
    }

    /// The text of an attribute that would be written.
    pub fn get(&self, name: &str) -> Option<String> {
        self.0
            .get(name)
            .filter(|it| !it.is_null() && **it != false)
            .map(text)
    }
}

impl fmt::Display for Attributes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0
            .iter()
            .filter(|(name, _)| is_name(name))
            .try_for_each(|(name, value)| match value {
                Value::Null | Value::Bool(false) => Ok(()),
                Value::Bool(true) => write!(f, " {name}"),
                Value::Array(_) | Value::Object(_) => {
                    write!(f, " {name}='{}'", Html::json(value).unwrap_or_default())
                }
                _ => write!(f, " {name}=\"{}\"", Html::escape(&text(value))),
            })
    }
}
