//! The messages that are needed in more than one place.

pub(crate) const REQUIRED: &str = "{attribute} is required.";
pub(crate) const INVALID: &str = "{attribute} is not valid.";
pub(crate) const INTEGER: &str = "{attribute} must be a whole number.";
pub(crate) const NUMBER: &str = "{attribute} must be a number.";
pub(crate) const EMAIL: &str = "{attribute} must be an email address.";
pub(crate) const URL: &str = "{attribute} must be a web address.";
pub(crate) const TOO_SMALL: &str = "{attribute} must be at least {min}.";
pub(crate) const TOO_BIG: &str = "{attribute} must be at most {max}.";
pub(crate) const CHOICE: &str = "{attribute} is not one of the choices.";
pub(crate) const BOOLEAN: &str = "{attribute} must be yes or no.";
pub(crate) const LIST: &str = "{attribute} must be a list.";
pub(crate) const TEXT: &str = "{attribute} must be text.";
