//! Turns URLs into routes, and routes into URLs.

pub(crate) mod addresses;
pub(crate) mod encoding;
mod helper;
mod index;
pub(crate) mod manager;
mod normalizer;
pub(crate) mod pattern;
mod rest;
mod route;
mod rule;
pub(crate) mod rules;

pub use helper::{Target, Urls};
pub use manager::{Resolution, UrlManager};
pub use route::Route;
pub use rule::{Link, Parsed, UrlRequest, UrlRule};
