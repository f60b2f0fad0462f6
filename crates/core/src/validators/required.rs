//! `required`.

use async_trait::async_trait;
use serde_json::Value;

use super::check::is_same;
use super::{BrowserField, BrowserRule, Check, Validator, messages};
use crate::Result;
use crate::model::ValidationError;

/// The value must be there, and be more than spaces.
pub fn required() -> RequiredValidator {
    RequiredValidator {
        value: None,
        is_strict: false,
    }
}

/// Made by [`required`].
#[must_use]
pub struct RequiredValidator {
    value: Option<Value>,
    is_strict: bool,
}

impl RequiredValidator {
    fn error(&self) -> ValidationError {
        match &self.value {
            None | Some(Value::Bool(true)) => ValidationError::new("required", messages::REQUIRED),
            Some(wanted) => ValidationError::new("required", "{attribute} must be “{required}”.")
                .with("required", wanted.clone()),
        }
    }

    /// It must be this value, as a box that has to be ticked must be `true`.
    pub fn value(mut self, value: impl Into<Value>) -> Self {
        self.value = Some(value.into());
        self
    }

    /// Only null is missing, and a wanted value must have the same type too.
    pub fn strict(mut self) -> Self {
        self.is_strict = true;
        self
    }
}

#[async_trait]
impl Validator for RequiredValidator {
    async fn validate(&self, check: &Check<'_>) -> Result<()> {
        let value = check.value();
        let is_missing = match &self.value {
            Some(wanted) => !is_same(value, wanted, self.is_strict),
            None if self.is_strict => value.is_null(),
            None => check.is_empty() || value.as_str().is_some_and(|it| it.trim().is_empty()),
        };
        check.conclude(if is_missing {
            Err(self.error())
        } else {
            Ok(())
        })
    }

    fn skips_empty(&self) -> bool {
        false
    }

    fn in_browser(&self, _: &BrowserField) -> Option<BrowserRule> {
        let values = self.value.as_ref().map(std::slice::from_ref);
        Some(
            BrowserRule::new("required")
                .option("values", values)
                .option("strict", self.is_strict)
                .error(self.error()),
        )
    }
}
