//! What a validator sees and answers.

use std::any::Any;
use std::borrow::Cow;

use parking_lot::Mutex;
use serde::Serialize;
use serde_json::Value;

use crate::Result;
use crate::di::Services;
use crate::model::convert::{is_empty, text_of};
use crate::model::state::AnyModel;
use crate::model::{UploadedFile, ValidationError};

/// One attribute on its way through one validator. Changes apply when the validator has finished.
pub struct Check<'a> {
    model: &'a dyn AnyModel,
    services: &'a Services,
    /// Several for a joint rule.
    attributes: &'a [&'a str],
    value: Value,
    outcome: Mutex<Outcome>,
}

#[derive(Default)]
pub(crate) struct Outcome {
    pub(crate) errors: Vec<(String, ValidationError)>,
    pub(crate) changes: Vec<(String, Value)>,
}

impl<'a> Check<'a> {
    pub(crate) fn new(
        model: &'a dyn AnyModel,
        services: &'a Services,
        attributes: &'a [&'a str],
    ) -> Self {
        let value = attributes
            .first()
            .map(|name| model.value_of(name))
            .unwrap_or_default();
        Self {
            model,
            services,
            attributes,
            value,
            outcome: Mutex::default(),
        }
    }

    /// The check of one item of the value.
    pub(super) fn of_item(&self, value: Value) -> Self {
        Self {
            value,
            outcome: Mutex::default(),
            ..*self
        }
    }

    pub(crate) fn finish(self) -> Outcome {
        self.outcome.into_inner()
    }

    pub(crate) fn reword(&self, message: &str) {
        for (_, error) in &mut self.outcome.lock().errors {
            error.template = Cow::Owned(message.to_owned());
        }
    }

    #[doc(hidden)]
    pub fn any_model(&self) -> &'a dyn AnyModel {
        self.model
    }

    /// The model, if it is an `M`.
    pub fn model<M: Any>(&self) -> Option<&'a M> {
        self.model.upcast()
    }

    /// The application's components.
    pub fn services(&self) -> &'a Services {
        self.services
    }

    /// The name of the attribute.
    pub fn attribute(&self) -> &'a str {
        self.attributes.first().copied().unwrap_or_default()
    }

    /// Its value, or the input that its type could not hold.
    pub fn value(&self) -> &Value {
        &self.value
    }

    /// Its value as text, unless it is null, a list or a table.
    pub fn text(&self) -> Option<String> {
        text_of(&self.value)
    }

    /// Its uploaded files.
    pub fn files(&self) -> &'a [UploadedFile] {
        self.model.files(self.attribute()).unwrap_or_default()
    }

    /// Whether nothing was entered: null, no text or no items.
    pub fn is_empty(&self) -> bool {
        let mut others = self.attributes.iter().skip(1);
        is_empty(&self.value) && others.all(|name| is_empty(&self.value_of(name)))
    }

    /// Whether the value is input that the attribute's type could not hold.
    pub(super) fn is_rejected(&self) -> bool {
        self.model.rejected(self.attribute()).is_some()
    }

    /// The value of another attribute.
    pub fn value_of(&self, attribute: impl AsRef<str>) -> Value {
        self.model.value_of(attribute.as_ref())
    }

    /// Reports an error: a message, or a [`ValidationError`].
    pub fn fail(&self, error: impl Into<ValidationError>) {
        let error = error.into();
        for attribute in self.attributes {
            self.fail_on(attribute, error.clone());
        }
    }

    /// Reports an error of another attribute.
    pub fn fail_on(&self, attribute: impl AsRef<str>, error: impl Into<ValidationError>) {
        self.outcome
            .lock()
            .errors
            .push((attribute.as_ref().to_owned(), error.into()));
    }

    /// Changes the value.
    pub fn set(&self, value: impl Serialize) {
        self.set_on(self.attribute(), value);
    }

    /// Changes the value of another attribute.
    pub fn set_on(&self, attribute: impl AsRef<str>, value: impl Serialize) {
        let value = serde_json::to_value(value).unwrap_or_default();
        self.outcome
            .lock()
            .changes
            .push((attribute.as_ref().to_owned(), value));
    }

    /// Ends a validator that finds at most one error.
    pub(super) fn conclude(&self, verdict: Result<(), ValidationError>) -> Result<()> {
        if let Err(error) = verdict {
            self.fail(error);
        }
        Ok(())
    }

    /// Ends a validator that only says yes or no.
    pub(super) fn expect(&self, is_valid: bool, message: &'static str) -> Result<()> {
        self.conclude(if is_valid {
            Ok(())
        } else {
            Err(message.into())
        })
    }
}

/// Whether two values are the same, or unless `is_strict` would be sent as the same text.
pub(super) fn is_same(a: &Value, b: &Value, is_strict: bool) -> bool {
    a == b || (!is_strict && text_of(a).is_some_and(|a| Some(a) == text_of(b)))
}
