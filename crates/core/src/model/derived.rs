//! Runs the rules that a struct declares with `#[derive(Validate)]`.

use validator::{Validate, ValidationErrors, ValidationErrorsKind};

use super::ValidationError;
use crate::validators::messages;

/// Asks a struct for its verdict if it has one. The inherent method wins where its bound holds.
pub struct Derived<'a, T>(pub &'a T);

impl<T: Validate> Derived<'_, T> {
    /// The errors of the struct.
    pub fn errors(&self) -> Option<ValidationErrors> {
        self.0.validate().err()
    }
}

/// Answers for a struct without such rules.
pub trait DerivedFallback {
    /// None.
    fn errors(&self) -> Option<ValidationErrors> {
        None
    }
}

impl<T> DerivedFallback for Derived<'_, T> {}

/// The key under which the `validator` crate reports on the struct as a whole.
pub(super) const WHOLE: &str = "__all__";

/// The errors of one field, those of a nested struct or list included.
pub(super) fn errors_of(kind: &ValidationErrorsKind) -> Vec<ValidationError> {
    let nested = |errors: &ValidationErrors| -> Vec<_> {
        let mut fields: Vec<_> = errors.errors().iter().collect();
        fields.sort_by_key(|(name, _)| *name);
        fields
            .into_iter()
            .flat_map(|(_, kind)| errors_of(kind))
            .collect()
    };
    match kind {
        ValidationErrorsKind::Field(errors) => errors.iter().map(convert).collect(),
        ValidationErrorsKind::Struct(errors) => nested(errors),
        ValidationErrorsKind::List(items) => items.values().flat_map(|it| nested(it)).collect(),
    }
}

fn convert(error: &validator::ValidationError) -> ValidationError {
    let has = |name: &str| error.params.contains_key(name);
    let standard = match &*error.code {
        "required" => messages::REQUIRED,
        "email" => messages::EMAIL,
        "url" => messages::URL,
        "length" if has("equal") => "The length of {attribute} must be {equal}.",
        "length" if !has("max") => "The length of {attribute} must be at least {min}.",
        "length" if !has("min") => "The length of {attribute} must be at most {max}.",
        "length" => "The length of {attribute} must be from {min} to {max}.",
        "range" if has("min") && has("max") => "{attribute} must be from {min} to {max}.",
        "range" if has("min") => messages::TOO_SMALL,
        "range" if has("max") => messages::TOO_BIG,
        _ => messages::INVALID,
    };
    let message = error.message.clone().unwrap_or(standard.into());
    // These two hold what was entered, which may be secret.
    let params = error
        .params
        .iter()
        .filter(|(name, _)| !matches!(&***name, "value" | "other"));
    params.fold(
        ValidationError::new(error.code.clone(), message),
        |error, (name, value)| error.with(name.clone(), value.clone()),
    )
}
