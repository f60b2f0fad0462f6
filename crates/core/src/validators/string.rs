//! `string` and `matches`.

use async_trait::async_trait;
use regex::Regex;
use validator::ValidateLength;

use super::{BrowserField, BrowserRule, Check, Validator, messages};
use crate::Result;
use crate::model::ValidationError;

/// The value must be text. Lengths count Unicode code points, as databases do.
///
/// A line break counts once, though a browser sends it as `\r\n`. If the text fits only when it is
/// counted so, its line breaks become `\n`, so that it also fits a column of that length.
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
    /// For each of its three limits that it has.
    fn errors(&self) -> [Option<ValidationError>; 3] {
        [
            (
                "too_short",
                "min",
                self.min,
                "{attribute} needs at least {min, plural, one{# character} other{# characters}}.",
            ),
            (
                "too_long",
                "max",
                self.max,
                "{attribute} can have at most {max, plural, one{# character} other{# characters}}.",
            ),
            (
                "not_equal",
                "length",
                self.length,
                "{attribute} needs exactly {length, plural, one{# character} other{# characters}}.",
            ),
        ]
        .map(|(code, name, limit, message)| {
            Some(ValidationError::new(code, message).with(name, limit?))
        })
    }

    /// Whether the text keeps each of the three limits.
    fn fits(&self, text: &str) -> [bool; 3] {
        [
            text.validate_length(self.min, None, None),
            text.validate_length(None, self.max, None),
            text.validate_length(None, None, self.length),
        ]
    }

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

    /// Lets a number count as its digits.
    pub fn allow_numbers(mut self) -> Self {
        self.is_strict = false;
        self
    }
}

#[async_trait]
impl Validator for StringValidator {
    fn mistake(&self, _: &str, _: &[&str]) -> Option<String> {
        (self.min? > self.max?).then(|| "its `min` is above its `max`".to_owned())
    }

    async fn validate(&self, check: &Check<'_>) -> Result<()> {
        let Some(text) = check
            .text()
            .filter(|_| check.value().is_string() || !self.is_strict)
        else {
            return check.expect(false, messages::TEXT);
        };
        let counted = text.replace("\r\n", "\n");
        let fits = self.fits(&counted);
        if fits.contains(&false) {
            let errors = self
                .errors()
                .into_iter()
                .zip(fits)
                .filter_map(|(error, fits)| error.filter(|_| !fits));
            errors.for_each(|error| check.fail(error));
        } else if counted != text && self.fits(&text).contains(&false) {
            check.set(counted);
        }
        Ok(())
    }

    fn in_browser(&self, _: &BrowserField) -> Option<BrowserRule> {
        let rule = BrowserRule::new("string")
            .option("min", self.min)
            .option("max", self.max)
            .option("length", self.length);
        Some(
            rule.option("strict", self.is_strict)
                .error(messages::TEXT)
                .errors(self.errors()),
        )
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

    fn in_browser(&self, _: &BrowserField) -> Option<BrowserRule> {
        let source = super::regex_source::for_javascript(self.regex.as_ref().ok()?.as_str())?;
        Some(
            BrowserRule::new("matches")
                .option("pattern", source)
                .option("negate", self.is_negated)
                .error(messages::INVALID),
        )
    }
}
