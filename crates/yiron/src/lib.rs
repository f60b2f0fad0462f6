//! A web framework for server-rendered sites, after Yii 2.

mod guide;

pub use async_trait::async_trait;
pub use serde_json::json;
pub use yiron_core::application::{AppBuilder, Application};
pub use yiron_core::{Error, OrNotFound, Result, behaviors};
pub use yiron_core::{
    aliases, application, check, class, config, data, di, events, inflector, model,
};
pub use yiron_macros::{Component, action, controller, handler, record};

/// What most files of an application use.
pub mod prelude {
    pub use std::sync::Arc;

    pub use crate::application::{Bootstrap, Module};
    pub use crate::class::{Component, Init};
    pub use crate::di::{Definition, Lifetime};
    pub use crate::events::{Behavior, Behaviors, Event, Events, Handlers};
    pub use crate::{Application, Component, Error, OrNotFound, Result};
    pub use crate::{action, async_trait, behaviors, controller, handler, json};
}

/// A builder that reads no files: the application gets all its config from code.
pub fn builder() -> AppBuilder {
    AppBuilder::default()
}

/// A builder for the calling crate, which reads that crate's `config/` and `.env`.
#[macro_export]
macro_rules! app {
    () => {
        $crate::builder().package(
            ::core::module_path!(),
            ::core::env!("CARGO_PKG_VERSION"),
            ::core::env!("CARGO_MANIFEST_DIR"),
        )
    };
}

#[doc(hidden)]
pub mod __private {
    pub use yiron_core::__private::*;
}
