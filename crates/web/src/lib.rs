//! The web side of Yiron: a request comes in at the [`server`], the [`url`] manager finds its
//! route, [`filters`] and one of the [`controllers`] run, and a [`response`] goes out, often made
//! from [`views`].
//!
//! Applications depend on the `yiron` crate, which re-exports this one as `yiron::web`.

extern crate self as yiron;

pub mod assets;
mod cache;
pub mod captcha;
mod context;
pub mod controllers;
mod cookies;
pub mod errors;
pub mod filters;
pub mod html;
pub mod http;
mod languages;
mod plugin;
pub mod request;
pub mod response;
pub mod server;
pub mod session;
#[doc(hidden)]
pub mod tools;
pub mod url;
pub mod user;
pub mod views;
pub mod widgets;

pub use context::Context;
pub use languages::Languages;

/// What macros and the other Yiron crates call. Not part of the public API.
#[doc(hidden)]
pub mod __private {
    pub use yiron_core::__private::*;

    pub use crate::assets::bundle::Embedded;
    pub use crate::controllers::action::{ActionSource, Planned};
    pub use crate::controllers::class::{ControllerClass, ViewUse, inline_action};
    pub use crate::controllers::mount::{check_id, conventional_id};
    pub use crate::controllers::rest::{RestOperation, usual_verbs};
    pub use crate::plugin::{WebPlugin, all_modules};
    pub use crate::request::bind::bind;
    pub use crate::response::IntoResponse;
    pub use crate::url::addresses::{Address, actions, rules};

    /// App data by which the test kit says that a request came over TLS.
    pub struct OverTls;
}
