//! The debug module: a toolbar, and the history of the latest requests.
//!
//! All that it shows comes from the application's log, where secrets have been taken out already.

extern crate self as yiron;

mod controllers;
mod history;
mod module;
mod panels;

pub use module::install;

mod __private {
    pub(crate) use yiron_core::__private::*;
    pub(crate) use yiron_web::__private as web;
}
