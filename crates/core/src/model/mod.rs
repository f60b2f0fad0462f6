//! Models: attributes with labels, rules and errors, filled from input and exported again.
//!
//! A [`Form`] and an active record are both a [`Model`]. The macros that define them only list
//! their attributes; loading, validating and exporting are the same code for all.

mod addressable;
mod attribute;
mod base;
pub(crate) mod convert;
pub(crate) mod definition;
pub(crate) mod derived;
mod dynamic;
mod errors;
mod events;
pub(crate) mod export;
mod fields;
pub(crate) mod form;
mod input;
pub(crate) mod rules;
mod scenarios;
mod schema;
pub(crate) mod state;
mod upload;
pub(crate) mod validation;
pub(crate) mod view;

pub use addressable::Addressable;
pub use attribute::Attribute;
pub use base::Model;
pub use dynamic::DynamicModel;
pub use errors::{Errors, ValidationError};
pub use events::{AfterValidate, BeforeValidate};
pub use fields::Fields;
pub use form::Form;
pub use input::{Input, Posted};
pub use rules::{IntoRule, Rule, Rules};
pub use scenarios::{DEFAULT_SCENARIO, Scenarios};
pub use upload::UploadedFile;
