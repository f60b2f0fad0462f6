//! The code generators. They run inside an application, as its commands `gii/*` and as a web page,
//! since they need its connections and records. The `yiron` executable hands over to them.
#![cfg(feature = "generators")]

extern crate self as yiron;

mod console;
mod controllers;
mod draft;
mod generators;
mod module;
mod names;
mod project;
mod schema;

pub use module::install;

mod __private {
    pub(crate) use yiron_console::__private::console;
    pub(crate) use yiron_core::__private::*;
    pub(crate) use yiron_web::__private as web;
}
