//! What a list offers.

use serde_json::Value;
use yiron_core::__private::text_of;
use yiron_core::{Error, Result};

use super::Attributes;

/// An option of a `select` or a list of boxes, or a group of them.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Choice {
    pub(super) value: String,
    pub(super) label: String,
    pub(super) attributes: Attributes,
    pub(super) members: Option<Vec<Choice>>,
}

impl Choice {
    /// An option.
    pub fn new(value: impl ToString, label: impl ToString) -> Self {
        Self {
            value: value.to_string(),
            label: label.to_string(),
            ..Self::default()
        }
    }

    /// Options under a heading.
    pub fn group(label: impl ToString, members: impl IntoIterator<Item = Self>) -> Self {
        Self {
            members: Some(members.into_iter().collect()),
            ..Self::new("", label)
        }
    }

    /// Sets its attributes, such as `disabled`.
    pub fn attrs(self, attributes: &Attributes) -> Self {
        Self {
            attributes: attributes.clone(),
            ..self
        }
    }

    /// Reads a table from value to label, in which a table or list is a group, or a list of values or
    /// of records. `keys` say where a record has its value and its label.
    pub(crate) fn list(items: &Value, keys: [&str; 2]) -> Result<Vec<Self>> {
        let entry = |(key, item): (&String, &Value)| match text_of(item) {
            Some(label) => Ok(Self::new(key, label)),
            None => Ok(Self::group(key, Self::list(item, keys)?)),
        };
        let item = |item: &Value| {
            let part = |key: &str| {
                let found = text_of(item)
                    .or_else(|| text_of(key.split('.').fold(item, |it, key| &it[key])));
                found.ok_or_else(|| {
                    Error::internal(format!(
                        "an item has no `{key}`; set `item_value` and `item_label`"
                    ))
                })
            };
            Ok(Self::new(part(keys[0])?, part(keys[1])?)
                .attrs(&Attributes::new().with("disabled", item["disabled"] == true)))
        };
        match items {
            Value::Object(entries) => entries.iter().map(entry).collect(),
            Value::Array(items) => items.iter().map(item).collect(),
            _ => Err(Error::internal("items are a list or a table")),
        }
    }
}
