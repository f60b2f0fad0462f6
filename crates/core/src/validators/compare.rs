//! `compare`.

use std::cmp::Ordering::{self, Equal, Greater, Less};

use async_trait::async_trait;
use serde_json::Value;

use super::number::number_in;
use super::{BrowserField, BrowserRule, Check, Validator};
use crate::Result;
use crate::model::convert::text_of;
use crate::model::{Attribute, ValidationError};

/// The value must equal that of the attribute `<name>_repeat`, unless a method says otherwise.
///
/// If either value is a number they compare as numbers, and otherwise as text.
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

/// What a value is compared with: another attribute, a number or text.
#[derive(Clone)]
pub struct Operand(Result<Value, String>);

impl<M> From<Attribute<M>> for Operand {
    fn from(attribute: Attribute<M>) -> Self {
        Self(Err(attribute.name.into_owned()))
    }
}

macro_rules! constants {
    ($($type:ty),*) => {$(
        impl From<$type> for Operand {
            fn from(value: $type) -> Self {
                Self(Ok(value.into()))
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
                    .equal_to(Operand(Err(format!("{attribute}_repeat"))))
                    .tests
            }
            false => self.tests.clone(),
        }
    }

    fn order(&self, value: &Value, other: &Value) -> Option<Ordering> {
        if let Some((a, b)) = value.as_i64().zip(other.as_i64()) {
            Some(a.cmp(&b))
        } else if self.is_numeric || value.is_number() || other.is_number() {
            number_in(value)?.partial_cmp(&if other.is_null() {
                0.0
            } else {
                number_in(other)?
            })
        } else {
            Some(text_of(value)?.cmp(&text_of(other).unwrap_or_default()))
        }
    }
}

#[async_trait]
impl Validator for CompareValidator {
    async fn validate(&self, check: &Check<'_>) -> Result<()> {
        check.conclude(
            self.tests(check.attribute())
                .into_iter()
                .try_for_each(|test| {
                    // The message names another attribute and never its value, which may be secret.
                    let (other, shown) = match test.other.0 {
                        Ok(value) => (value.clone(), value),
                        Err(name) => (
                            check.value_of(&name),
                            check.any_model().definition().label(&name).into(),
                        ),
                    };
                    match self.order(check.value(), &other) {
                        Some(order) if test.passes.contains(&order) => Ok(()),
                        _ => Err(ValidationError::from(test.message).with("other", shown)),
                    }
                }),
        )
    }

    fn mistake(&self, attribute: &str, attributes: &[&str]) -> Option<String> {
        let mut names = self
            .tests(attribute)
            .into_iter()
            .filter_map(|test| test.other.0.err());
        let missing = names.find(|name| !attributes.contains(&name.as_str()))?;
        Some(format!(
            "there is no attribute `{missing}` to compare it with"
        ))
    }

    fn in_browser(&self, field: &BrowserField) -> Option<BrowserRule> {
        let (mut rule, mut tests) = (
            BrowserRule::new("compare").option("numeric", self.is_numeric),
            Vec::new(),
        );
        for (
            at,
            Test {
                other,
                passes,
                message,
            },
        ) in self.tests(field.attribute()).into_iter().enumerate()
        {
            let passes: Vec<i8> = passes.iter().map(|order| *order as i8).collect();
            tests.push(serde_json::json!({ "passes": passes, "value": other.0.as_ref().ok(), "attribute": other.0.as_ref().err() }));
            let shown = other.0.unwrap_or_else(|name| field.label(&name).into());
            rule = rule.error_as(
                at.to_string(),
                ValidationError::from(message).with("other", shown),
            );
        }
        Some(rule.option("tests", tests))
    }
}
