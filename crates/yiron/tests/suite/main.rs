//! The integration tests, as one binary so that they link once. They use the public API only.
//!
//! Every derived class here is in one registry, so each needs a name that no other test has.

mod auth;
mod console;
mod data;
#[cfg(feature = "debug")]
mod debug;
#[cfg(feature = "gii")]
mod gii;
mod i18n;
mod inflector;
mod kernel;
mod log;
mod macros;
#[cfg(feature = "smtp")]
mod mail;
mod models;
mod security;
mod seeded;
mod ui;
mod url_properties;
mod web;
