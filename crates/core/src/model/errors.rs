//! What validation found.

use std::borrow::Cow;
use std::fmt;

use serde::ser::{Serialize, Serializer};
use serde_json::Value;

use crate::i18n::Translator;

/// One thing that is wrong with an attribute. It displays as its message.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct ValidationError {
    pub(crate) attribute: String,
    code: Cow<'static, str>,
    pub(crate) template: Cow<'static, str>,
    params: Vec<(Cow<'static, str>, Value)>,
    /// The message in the language that it was added in.
    pub(crate) text: Option<String>,
}

impl ValidationError {
    /// An error with a `code` for programs and a message for people.
    ///
    /// In the message, `{attribute}` stands for the label, `{value}` for what was entered unless
    /// it is secret, and `{name}` for a parameter.
    pub fn new(code: impl Into<Cow<'static, str>>, message: impl Into<Cow<'static, str>>) -> Self {
        Self {
            attribute: String::new(),
            code: code.into(),
            template: message.into(),
            params: Vec::new(),
            text: None,
        }
    }

    /// Sets a parameter of the message, unless it is set.
    pub fn with(mut self, name: impl Into<Cow<'static, str>>, value: impl Into<Value>) -> Self {
        self.params.push((name.into(), value.into()));
        self
    }

    /// The attribute that it is about.
    pub fn attribute(&self) -> &str {
        &self.attribute
    }

    /// What kind of error it is, such as `required` or `too_long`.
    pub fn code(&self) -> &str {
        &self.code
    }
}

/// A message with the code `invalid`.
impl From<&'static str> for ValidationError {
    fn from(message: &'static str) -> Self {
        Self::new("invalid", message)
    }
}

/// A message with the code `invalid`.
impl From<String> for ValidationError {
    fn from(message: String) -> Self {
        Self::new("invalid", message)
    }
}

impl fmt::Display for ValidationError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.text {
            Some(text) => f.write_str(text),
            None => f.write_str(
                &Translator::current()
                    .any_text(&self.template, &self.params.iter().rev().cloned().collect()),
            ),
        }
    }
}

/// The errors of a model, in the order they were found. They serialise as messages by attribute.
#[derive(Clone, Default, PartialEq)]
pub struct Errors(pub(crate) Vec<ValidationError>);

impl Errors {
    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// All of them.
    pub fn iter(&self) -> impl Iterator<Item = &ValidationError> {
        self.0.iter()
    }

    /// The messages for one attribute.
    pub fn of(&self, attribute: impl AsRef<str>) -> Vec<String> {
        let own = self.iter().filter(|it| it.attribute == attribute.as_ref());
        own.map(ToString::to_string).collect()
    }

    /// Whether an attribute has any.
    pub fn has(&self, attribute: impl AsRef<str>) -> bool {
        self.iter().any(|it| it.attribute == attribute.as_ref())
    }

    fn by_attribute(&self) -> indexmap::IndexMap<&str, Vec<String>> {
        let mut messages = indexmap::IndexMap::<_, Vec<_>>::new();
        for error in self.iter() {
            messages
                .entry(error.attribute())
                .or_default()
                .push(error.to_string());
        }
        messages
    }
}

impl Serialize for Errors {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.by_attribute().serialize(serializer)
    }
}

/// The messages, with a space between them.
impl fmt::Display for Errors {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(
            &self
                .iter()
                .map(ToString::to_string)
                .collect::<Vec<_>>()
                .join(" "),
        )
    }
}

impl fmt::Debug for Errors {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.by_attribute().fmt(f)
    }
}
