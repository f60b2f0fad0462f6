//! The validators that change a value and never object to it.

use async_trait::async_trait;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::{BrowserField, BrowserRule, Check, Validator};
use crate::Result;

type Change = dyn Fn(&Check) + Send + Sync;

/// Made by [`filter`], [`trim`], [`default_value`] and [`safe`].
#[must_use]
pub struct FilterValidator {
    change: Box<Change>,
    /// The function that does the same in a browser, and its value.
    in_browser: Option<(&'static str, Value)>,
    changes_value: bool,
}

impl FilterValidator {
    fn new(change: Box<Change>) -> Self {
        Self {
            change,
            in_browser: None,
            changes_value: true,
        }
    }

    fn like(self, kind: &'static str, value: Value) -> Self {
        Self {
            in_browser: Some((kind, value)),
            ..self
        }
    }
}

/// Passes the value through a function: `filter(|text: String| text.to_lowercase())`.
///
/// A value of another type than the function takes stays as it is.
pub fn filter<T: DeserializeOwned, U: Serialize>(
    change: impl Fn(T) -> U + Send + Sync + 'static,
) -> FilterValidator {
    FilterValidator::new(Box::new(move |check| {
        if let Ok(value) = T::deserialize(check.value()) {
            check.set(change(value));
        }
    }))
}

/// Drops white space from both ends of text.
pub fn trim() -> FilterValidator {
    filter(|text: String| text.trim().to_owned()).like("trim", Value::Null)
}

/// Drops these characters from both ends of text.
pub fn trim_chars(chars: &str) -> FilterValidator {
    let list: Vec<char> = chars.chars().collect();
    filter(move |text: String| text.trim_matches(&list[..]).to_owned()).like("trim", chars.into())
}

/// Puts this in the place of an empty value.
pub fn default_value(value: impl Serialize) -> FilterValidator {
    let value: Value = serde_json::to_value(value).unwrap_or_default();
    let values = vec![value.clone()].into();
    default_with(move || value.clone()).like("default_value", values)
}

/// Puts what a function returns in the place of an empty value.
pub fn default_with<T: Serialize>(make: impl Fn() -> T + Send + Sync + 'static) -> FilterValidator {
    FilterValidator::new(Box::new(move |check| {
        if check.is_empty() {
            check.set(make());
        }
    }))
}

/// Lets the attribute be loaded, and checks only that its type can hold the input.
pub fn safe() -> FilterValidator {
    FilterValidator {
        changes_value: false,
        ..FilterValidator::new(Box::new(|_| {}))
    }
}

#[async_trait]
impl Validator for FilterValidator {
    async fn validate(&self, check: &Check<'_>) -> Result<()> {
        (self.change)(check);
        Ok(())
    }

    fn skips_empty(&self) -> bool {
        false
    }

    fn in_browser(&self, _: &BrowserField) -> Option<BrowserRule> {
        self.in_browser
            .as_ref()
            .map(|(kind, value)| BrowserRule::new(kind).option("with", value))
    }

    fn changes_value(&self) -> bool {
        self.changes_value
    }
}
