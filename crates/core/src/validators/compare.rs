//! `compare`.

use std::cmp::Ordering::{self, Equal, Greater, Less};

use async_trait::async_trait;
use chrono::DateTime;
use rust_decimal::Decimal;
use serde_json::Value;

use super::number::numeric_order;
use super::{BrowserField, BrowserRule, Check, Validator};
use crate::Result;
use crate::model::convert::text_of;
use crate::model::view::{Kind, kind_of};
use crate::model::{Attribute, ValidationError};

/// The value must equal that of the attribute `<name>_repeat`, unless a method says otherwise.
///
/// If either value is a number or a `Decimal` they compare as numbers. A `DateTime` compares as a
/// moment, whatever its offset. Everything else compares as text.
pub fn compare() -> CompareValidator {
    CompareValidator {
        tests: Vec::new(),
        is_numeric: false,
    }
}

/// Made by [`compare`]. Each of its comparisons must hold.
#[must_use]
pub struct CompareValidator {
    tests: Vec<Test>,
    is_numeric: bool,
}

#[derive(Clone)]
struct Test {
    other: Operand,
    passes: &'static [Ordering],
    message: &'static str,
}

impl Test {
    /// The attributes whose types decide how the values are ordered.
    fn attributes<'a>(&'a self, own: &'a str) -> impl Iterator<Item = &'a str> {
        let other = self.other.value.as_ref().err().map(String::as_str);
        std::iter::once(own).chain(other)
    }
}

/// What a value is compared with: another attribute, a number or text.
#[derive(Clone)]
pub struct Operand {
    /// A constant, or else the name of an attribute.
    value: Result<Value, String>,
    is_decimal: bool,
}

impl Operand {
    fn new(value: Result<Value, String>) -> Self {
        Self {
            value,
            is_decimal: false,
        }
    }
}

impl<M> From<Attribute<M>> for Operand {
    fn from(attribute: Attribute<M>) -> Self {
        Self::new(Err(attribute.name.into_owned()))
    }
}

impl From<Decimal> for Operand {
    fn from(value: Decimal) -> Self {
        Self {
            value: Ok(value.to_string().into()),
            is_decimal: true,
        }
    }
}

macro_rules! constants {
    ($($type:ty),*) => {$(
        impl From<$type> for Operand {
            fn from(value: $type) -> Self {
                Self::new(Ok(value.into()))
            }
        }
    )*};
}

constants!(&str, String, i32, i64, f64);

macro_rules! comparisons {
    ($($(#[$doc:meta])* $name:ident $passes:expr, $message:literal;)*) => {$(
        $(#[$doc])*
        pub fn $name(mut self, other: impl Into<Operand>) -> Self {
            self.tests.push(Test { other: other.into(), passes: &$passes, message: $message });
            self
        }
    )*};
}

impl CompareValidator {
    comparisons! {
        /// It must equal `other`.
        equal_to [Equal], "{attribute} must be the same as {other}.";
        /// It must differ from `other`.
        not_equal_to [Less, Greater], "{attribute} must differ from {other}.";
        /// It must come after `other`.
        greater_than [Greater], "{attribute} must be above {other}.";
        /// It must not come before `other`.
        at_least [Greater, Equal], "{attribute} must not be below {other}.";
        /// It must come before `other`.
        less_than [Less], "{attribute} must be below {other}.";
        /// It must not come after `other`.
        at_most [Less, Equal], "{attribute} must not be above {other}.";
    }

    /// Compares as numbers even where a value is text.
    pub fn as_numbers(mut self) -> Self {
        self.is_numeric = true;
        self
    }

    fn tests(&self, attribute: &str) -> Vec<Test> {
        match self.tests.is_empty() {
            true => {
                compare()
                    .equal_to(Operand::new(Err(format!("{attribute}_repeat"))))
                    .tests
            }
            false => self.tests.clone(),
        }
    }

    fn order(&self, test: &Test, check: &Check, other: &Value) -> Option<Ordering> {
        let value = check.value();
        let holds = |kind| {
            test.attributes(check.attribute())
                .any(|name| kind_of(check.any_model(), name) == kind)
        };
        let moment = |value: &Value| DateTime::parse_from_rfc3339(value.as_str()?).ok();
        let is_decimal = test.other.is_decimal || holds(Kind::Decimal);
        if self.is_numeric || is_decimal || value.is_number() || other.is_number() {
            let zero = Value::from(0);
            numeric_order(value, if other.is_null() { &zero } else { other })
        } else if let Some((value, other)) = moment(value).zip(moment(other))
            && holds(Kind::Moment)
        {
            Some(value.cmp(&other))
        } else {
            Some(text_of(value)?.cmp(&text_of(other).unwrap_or_default()))
        }
    }

    fn judge(&self, test: &Test, check: &Check) -> Result<(), ValidationError> {
        // The message names another attribute and never its value, which may be secret.
        let (other, shown) = match &test.other.value {
            Ok(value) => (value.clone(), value.clone()),
            Err(name) => (
                check.value_of(name),
                check.any_model().definition().label(name).into(),
            ),
        };
        match self.order(test, check, &other) {
            Some(order) if test.passes.contains(&order) => Ok(()),
            _ => Err(ValidationError::from(test.message).with("other", shown)),
        }
    }
}

#[async_trait]
impl Validator for CompareValidator {
    async fn validate(&self, check: &Check<'_>) -> Result<()> {
        let tests = self.tests(check.attribute());
        check.conclude(tests.iter().try_for_each(|test| self.judge(test, check)))
    }

    fn mistake(&self, attribute: &str, attributes: &[&str]) -> Option<String> {
        let mut names = self
            .tests(attribute)
            .into_iter()
            .filter_map(|test| test.other.value.err());
        let missing = names.find(|name| !attributes.contains(&name.as_str()))?;
        Some(format!(
            "there is no attribute `{missing}` to compare it with"
        ))
    }

    fn in_browser(&self, field: &BrowserField) -> Option<BrowserRule> {
        let mut rule = BrowserRule::new("compare").option("numeric", self.is_numeric);
        let mut tests = Vec::new();
        for (at, test) in self.tests(field.attribute()).into_iter().enumerate() {
            let holds = |kind| {
                test.attributes(field.attribute())
                    .any(|name| field.holds(name, kind))
            };
            // The script reads no dates.
            if holds(Kind::Moment) {
                return None;
            }
            let passes: Vec<i8> = test.passes.iter().map(|order| *order as i8).collect();
            let other = &test.other.value;
            tests.push(serde_json::json!({
                "passes": passes,
                "value": other.as_ref().ok(),
                "attribute": other.as_ref().err(),
                "numeric": test.other.is_decimal || holds(Kind::Decimal),
            }));
            let shown = other
                .clone()
                .unwrap_or_else(|name| field.label(&name).into());
            let error = ValidationError::from(test.message).with("other", shown);
            rule = rule.error_as(at.to_string(), error);
        }
        Some(rule.option("tests", tests))
    }
}
