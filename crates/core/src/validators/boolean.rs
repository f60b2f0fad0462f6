//! `boolean`.

use async_trait::async_trait;
use serde_json::Value;

use super::check::is_same;
use super::{BrowserField, BrowserRule, Check, Validator};
use crate::Result;

/// The value must be yes or no: by default `1` or `0`.
pub fn boolean() -> BooleanValidator {
    BooleanValidator {
        values: ["1".into(), "0".into()],
        is_strict: false,
    }
}

/// Made by [`boolean`].
#[must_use]
pub struct BooleanValidator {
    values: [Value; 2],
    is_strict: bool,
}

impl BooleanValidator {
    /// What stands for yes and for no.
    pub fn values(mut self, yes: impl Into<Value>, no: impl Into<Value>) -> Self {
        self.values = [yes.into(), no.into()];
        self
    }

    /// The type must be the same too.
    pub fn strict(mut self) -> Self {
        self.is_strict = true;
        self
    }
}

#[async_trait]
impl Validator for BooleanValidator {
    async fn validate(&self, check: &Check<'_>) -> Result<()> {
        let is_flag = check.any_model().holds::<bool>(check.attribute());
        let found = self
            .values
            .iter()
            .position(|it| is_same(check.value(), it, self.is_strict));
        if let Some(position) = found.filter(|_| is_flag && check.is_rejected()) {
            check.set(position == 0);
        }
        let is_valid = found.is_some() || (is_flag && check.value().is_boolean());
        check.expect(is_valid, super::messages::BOOLEAN)
    }

    fn in_browser(&self, _: &BrowserField) -> Option<BrowserRule> {
        Some(
            BrowserRule::new("boolean")
                .option("values", &self.values)
                .option("strict", self.is_strict)
                .error(super::messages::BOOLEAN),
        )
    }
}
