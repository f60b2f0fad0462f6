//! Generic actions over any record.
//!
//! A controller that implements [`Resource`] takes its actions from [`pages`] or from [`rest`].
//! [`OpenApiController`] describes the REST ones.

extern crate self as yiron;

#[macro_use]
mod access;
mod listing;
mod openapi;
pub mod pages;
mod resource;
pub mod rest;
mod writing;

pub use openapi::OpenApiController;
pub use resource::Resource;

mod __private {
    pub(crate) use yiron_core::__private::*;
    pub(crate) use yiron_web::__private as web;
}
