//! `integer` and `number`.

use std::cmp::Ordering;

use async_trait::async_trait;
use rust_decimal::Decimal;
use serde_json::Value;
use validator::ValidateRange;

use super::{BrowserField, BrowserRule, Check, Validator, messages};
use crate::Result;
use crate::model::ValidationError;
use crate::model::convert::text_of;

/// The value must be a whole number.
pub fn integer() -> NumberValidator {
    NumberValidator {
        is_whole: true,
        ..number()
    }
}

/// The value must be a number, with a point before any fraction.
pub fn number() -> NumberValidator {
    NumberValidator {
        is_whole: false,
        min: None,
        max: None,
    }
}

/// Made by [`integer`] and [`number`].
#[must_use]
pub struct NumberValidator {
    is_whole: bool,
    min: Option<f64>,
    max: Option<f64>,
}

impl NumberValidator {
    /// For what is no number, for one too small and for one too big.
    fn errors(&self) -> [ValidationError; 3] {
        [
            if self.is_whole {
                messages::INTEGER
            } else {
                messages::NUMBER
            }
            .into(),
            ValidationError::new("too_small", messages::TOO_SMALL).with("min", self.min),
            ValidationError::new("too_big", messages::TOO_BIG).with("max", self.max),
        ]
    }

    /// The lowest value.
    pub fn min(mut self, min: impl Into<f64>) -> Self {
        self.min = Some(min.into());
        self
    }

    /// The highest value.
    pub fn max(mut self, max: impl Into<f64>) -> Self {
        self.max = Some(max.into());
        self
    }
}

pub(crate) fn is_integer(text: &str) -> bool {
    let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
    !digits.is_empty() && digits.bytes().all(|c| c.is_ascii_digit())
}

/// A finite number, or text that is one and has digits after any point.
pub(super) fn number_in(value: &Value) -> Option<f64> {
    let is_plain = |text: &&str| {
        text.split_once('.')
            .is_none_or(|(_, rest)| rest.starts_with(|c: char| c.is_ascii_digit()))
    };
    let parsed = || value.as_str().filter(is_plain)?.parse().ok();
    value
        .as_f64()
        .or_else(parsed)
        .filter(|number| number.is_finite())
}

/// `None` unless both are numbers.
pub(super) fn numeric_order(value: &Value, other: &Value) -> Option<Ordering> {
    let exact = |value| Decimal::from_str_exact(&text_of(value)?).ok();
    let rounded = number_in(value)?.partial_cmp(&number_in(other)?)?;
    // A float has only 15 digits, so amounts that differ can round to the same one.
    Some(rounded.then_with(|| {
        let both = exact(value).zip(exact(other));
        both.map_or(Ordering::Equal, |(value, other)| value.cmp(&other))
    }))
}

#[async_trait]
impl Validator for NumberValidator {
    fn mistake(&self, _: &str, _: &[&str]) -> Option<String> {
        (self.min? > self.max?).then(|| "its `min` is above its `max`".to_owned())
    }

    async fn validate(&self, check: &Check<'_>) -> Result<()> {
        let is_right = !self.is_whole || check.text().is_some_and(|text| is_integer(&text));
        let [invalid, too_small, too_big] = self.errors();
        check.conclude(match number_in(check.value()).filter(|_| is_right) {
            None => Err(invalid),
            Some(number) if !number.validate_range(self.min, None, None, None) => Err(too_small),
            Some(number) if !number.validate_range(None, self.max, None, None) => Err(too_big),
            Some(_) => Ok(()),
        })
    }

    fn in_browser(&self, _: &BrowserField) -> Option<BrowserRule> {
        let rule = BrowserRule::new("number")
            .option("whole", self.is_whole)
            .option("min", self.min)
            .option("max", self.max);
        let errors = self
            .errors()
            .into_iter()
            .zip([true, self.min.is_some(), self.max.is_some()]);
        Some(rule.errors(errors.map(|(error, can_occur)| can_occur.then_some(error))))
    }
}
