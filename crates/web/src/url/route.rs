//! The place that a link points to.

use std::fmt;

use serde::Serialize;
use serde_json::{Map, Value};
use yiron_core::model::Addressable;

use super::encoding::{push_query, text_of};

/// An action, such as `post/view`, with parameters. Usually made by [`route!`](crate::route).
#[derive(Clone, Default)]
#[must_use]
pub struct Route<'a> {
    pub(crate) path: String,
    pub(crate) params: Map<String, Value>,
    pub(crate) anchor: Option<String>,
    record: Option<&'a dyn Addressable>,
}

impl<'a> Route<'a> {
    /// A route without parameters.
    pub fn new(path: impl Into<String>) -> Self {
        Self {
            path: path.into(),
            ..Self::default()
        }
    }

    /// Sets a parameter. `None` leaves it out of the URL.
    pub fn with(mut self, name: &str, value: impl Serialize) -> Self {
        self.params.insert(
            name.to_owned(),
            serde_json::to_value(value).unwrap_or_default(),
        );
        self
    }

    /// Points at a loaded record. Its key becomes parameters; its other attributes, such as a
    /// slug, are used only by a rule that asks for them.
    pub fn with_record(mut self, record: &'a dyn Addressable) -> Self {
        for name in record.key_attributes() {
            self.params
                .entry(name)
                .or_insert_with(|| record.attribute(name).into());
        }
        self.record = Some(record);
        self
    }

    /// Sets what comes after `#`.
    pub fn with_anchor(mut self, anchor: impl Into<String>) -> Self {
        self.anchor = Some(anchor.into());
        self
    }

    /// The route without its parameters.
    pub fn path(&self) -> &str {
        &self.path
    }

    /// The parameters, in the order they were set.
    pub fn params(&self) -> &Map<String, Value> {
        &self.params
    }

    /// The record that it points at.
    pub fn record(&self) -> Option<&dyn Addressable> {
        self.record
    }

    /// The parameter `name` as text, or else that attribute of the record.
    pub fn text(&self, name: &str) -> Option<String> {
        match self.params.get(name) {
            Some(value) if !value.is_null() => text_of(value),
            _ => self.record?.attribute(name),
        }
    }

    /// The running action, with changes laid over these parameters.
    pub(crate) fn overlaid(params: &Map<String, Value>, changes: Value) -> Self {
        let mut all = Value::Object(params.clone());
        overlay(&mut all, changes);
        Self {
            params: all.as_object_mut().map(std::mem::take).unwrap_or_default(),
            ..Self::default()
        }
    }

    /// The query string of the parameters that are not in `used`.
    pub(crate) fn query(&self, used: &[impl AsRef<str>]) -> String {
        let mut query = String::new();
        for (name, value) in &self.params {
            if !used.iter().any(|used| used.as_ref() == name) {
                push_query(&mut query, name, value);
            }
        }
        query
    }
}

fn overlay(value: &mut Value, changes: Value) {
    match (value, changes) {
        (Value::Object(entries), Value::Object(changes)) => {
            for (name, change) in changes {
                overlay(entries.entry(name).or_insert(Value::Null), change);
            }
        }
        (value, change) => *value = change,
    }
}

/// As `post/view?id=23`.
impl fmt::Display for Route<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let query = self.query(&[""; 0]);
        write!(
            f,
            "{}{}{query}",
            self.path,
            if query.is_empty() { "" } else { "?" }
        )
    }
}

impl fmt::Debug for Route<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Route({self})")
    }
}

/// Makes a [`Route`]: `route!("post/view", id = 7)`, or `route!("view", post, page = 2)` for a record.
#[macro_export]
macro_rules! route {
    ($path:expr $(, $name:ident = $value:expr)* $(,)?) => {
        $crate::url::Route::new($path)$(.with(::core::stringify!($name).trim_start_matches("r#"), &$value))*
    };
    ($path:expr, $record:expr $(, $name:ident = $value:expr)* $(,)?) => {
        $crate::url::Route::new($path)
            .with_record(&$record)
            $(.with(::core::stringify!($name).trim_start_matches("r#"), &$value))*
    };
}
