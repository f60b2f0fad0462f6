//! `one_of`, which Yii calls `in`.

use std::cmp::Ordering;

use async_trait::async_trait;
use serde::Serialize;
use serde_json::Value;

use super::check::is_same;
use super::number::numeric_order;
use super::{BrowserField, BrowserRule, Check, Validator};
use crate::Result;
use crate::model::view::{Kind, kind_of};

/// The value must be one of these.
pub fn one_of(choices: impl IntoIterator<Item = impl Serialize>) -> OneOfValidator {
    let values = choices
        .into_iter()
        .map(|it| serde_json::to_value(it).unwrap_or_default());
    OneOfValidator {
        choices: values.collect(),
        is_strict: false,
        is_negated: false,
        allows_list: false,
    }
}

/// Made by [`one_of`].
#[must_use]
pub struct OneOfValidator {
    choices: Vec<Value>,
    is_strict: bool,
    is_negated: bool,
    allows_list: bool,
}

impl OneOfValidator {
    /// The type must be the same too.
    pub fn strict(mut self) -> Self {
        self.is_strict = true;
        self
    }

    /// It must be none of them.
    pub fn negate(mut self) -> Self {
        self.is_negated = true;
        self
    }

    /// A list of such values will do too.
    pub fn allow_list(mut self) -> Self {
        self.allows_list = true;
        self
    }
}

#[async_trait]
impl Validator for OneOfValidator {
    async fn validate(&self, check: &Check<'_>) -> Result<()> {
        // A `Decimal` keeps the zeros that it was written with, and 7.50 is 7.5.
        let is_decimal = kind_of(check.any_model(), check.attribute()) == Kind::Decimal;
        let accepts = |value: &Value| {
            let is_listed = self.choices.iter().any(|it| {
                is_same(value, it, self.is_strict)
                    || (is_decimal && numeric_order(value, it) == Some(Ordering::Equal))
            });
            !value.is_array() && is_listed != self.is_negated
        };
        let is_valid = match check.value() {
            Value::Array(items) if self.allows_list => items.iter().all(accepts),
            value => accepts(value),
        };
        check.expect(is_valid, super::messages::CHOICE)
    }

    fn in_browser(&self, field: &BrowserField) -> Option<BrowserRule> {
        let rule = BrowserRule::new("one_of")
            .option("values", &self.choices)
            .option("numeric", field.holds(field.attribute(), Kind::Decimal))
            .option("strict", self.is_strict);
        Some(
            rule.option("negate", self.is_negated)
                .option("allow_list", self.allows_list)
                .error(super::messages::CHOICE),
        )
    }
}
