//! `string` and `matches`.

use async_trait::async_trait;
use regex::Regex;
use validator::ValidateLength;

use super::{Check, Validator, messages};
use crate::Result;
use crate::model::ValidationError;

/// The value must be text. Lengths count Unicode code points, as databases do.
pub fn string() -> StringValidator {
    StringValidator {
        min: None,
        max: None,
        length: None,
        is_strict: true,
    }
}

/// Made by [`string`].
#[must_use]
pub struct StringValidator {
    min: Option<u64>,
    max: Option<u64>,
    length: Option<u64>,
    is_strict: bool,
}

impl StringValidator {
    /// The fewest characters.
    pub fn min(mut self, min: u64) -> Self {
        self.min = Some(min);
        self
    }

    /// The most characters.
    pub fn max(mut self, max: u64) -> Self {
        self.max = Some(max);
        self
    }

    /// The exact number of characters.
    pub fn length(mut self, length: u64) -> Self {
        self.length = Some(length);
        self
    }

    /// With `false`, a number counts as its digits.
    pub fn strict(mut self, is_strict: bool) -> Self {
        self.is_strict = is_strict;
        self
    }
}

#[async_trait]
impl Validator for StringValidator {
    async fn validate(&self, check: &Check<'_>) -> Result<()> {
        let Some(text) = check
            .text()
            .filter(|_| check.value().is_string() || !self.is_strict)
        else {
            return check.expect(false, "{attribute} must be text.");
        };
        let fail = |code, message, name, limit: Option<u64>| {
            check.fail(ValidationError::new(code, message).with(name, limit));
        };
        if !text.validate_length(self.min, None, None) {
            fail(
                "too_short",
                "{attribute} needs at least {min} characters.",
                "min",
                self.min,
            );
        }
        if !text.validate_length(None, self.max, None) {
            fail(
                "too_long",
                "{attribute} can have at most {max} characters.",
                "max",
                self.max,
            );
        }
        if !text.validate_length(None, None, self.length) {
            let message = "{attribute} needs exactly {length} characters.";
            fail("not_equal", message, "length", self.length);
        }
        Ok(())
    }
}

/// The value must contain a match of a regular expression. Anchor it with `^` and `$`.
pub fn matches(pattern: &str) -> MatchValidator {
    MatchValidator {
        regex: Regex::new(pattern),
        is_negated: false,
    }
}

/// Made by [`matches()`].
#[must_use]
pub struct MatchValidator {
    regex: Result<Regex, regex::Error>,
    is_negated: bool,
}

impl MatchValidator {
    /// It must contain none.
    pub fn negate(mut self) -> Self {
        self.is_negated = true;
        self
    }
}

#[async_trait]
impl Validator for MatchValidator {
    async fn validate(&self, check: &Check<'_>) -> Result<()> {
        let regex = self.regex.as_ref().map_err(Clone::clone)?;
        let is_valid = check
            .text()
            .is_some_and(|text| regex.is_match(&text) != self.is_negated);
        check.expect(is_valid, messages::INVALID)
    }

    fn mistake(&self, _: &str, _: &[&str]) -> Option<String> {
        self.regex.as_ref().err().map(ToString::to_string)
    }
}
