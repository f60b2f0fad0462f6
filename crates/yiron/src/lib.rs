//! A web framework for server-rendered sites, after Yii 2.
//!
//! ```no_run
//! use yiron::prelude::*;
//!
//! mod controllers {
//!     use yiron::prelude::*;
//!
//!     #[derive(Component)]
//!     pub struct SiteController {
//!         #[config(default = "Hello")]
//!         greeting: String,
//!     }
//!
//!     #[controller]
//!     impl SiteController {
//!         #[action]
//!         async fn index(&self, #[default("world")] name: String) -> String {
//!             format!("{}, {name}!", self.greeting)
//!         }
//!     }
//! }
//!
//! fn main() -> std::process::ExitCode {
//!     yiron::app!().run()
//! }
//! ```
//!
//! The cargo features `postgres` and `mysql` add those databases to SQLite.

mod guide;
pub mod test;

pub use async_trait::async_trait;
pub use serde_json::json;
pub use tracing;
pub use yiron_core::application::{AppBuilder, Application};
pub use yiron_core::{Error, OrNotFound, Result, behaviors};
pub use yiron_core::{
    aliases, application, check, class, config, data, di, events, inflector, log, model,
};
pub use yiron_macros::{Component, action, controller, handler, record};
pub use yiron_web::{context, route};

/// Requests, URLs, controllers, filters, responses and views.
pub mod web {
    pub use actix_web;
    pub use yiron_web::{
        Context, controllers, errors, filters, http, request, response, server, url, views,
    };
}

/// Connections, active records and migrations.
pub mod orm {
    pub use yiron_orm::{Db, Transaction, behaviors, migrations, record, sea_orm};

    /// What the file of a record uses: SeaORM's entity prelude, and Yiron's part.
    pub mod prelude {
        pub use serde::Serialize;
        pub use yiron_orm::sea_orm::entity::prelude::*;
        pub use yiron_orm::sea_orm::{self, QueryOrder, QuerySelect};

        pub use super::Db;
        pub use super::behaviors::SluggableBehavior;
        pub use super::record::{ActiveRecord, Query};
        pub use crate::events::Behaviors;
        pub use crate::slug::SlugTable;
        pub use crate::{Result, behaviors, record};
    }
}

/// Slug URL rules and the shared slug table.
pub mod slug {
    pub use yiron_slug::*;
}

/// What most files of an application use.
pub mod prelude {
    pub use std::sync::Arc;

    pub use yiron_console::Run;

    pub use crate::application::{Bootstrap, Module};
    pub use crate::class::{Component, Init};
    pub use crate::di::{Definition, Lifetime};
    pub use crate::events::{Behavior, Behaviors, Event, Events, Handlers};
    pub use crate::orm::Db;
    pub use crate::orm::migrations::WithMigrations;
    pub use crate::orm::record::ActiveRecord;
    pub use crate::web::Context;
    pub use crate::web::filters::ActionFilter;
    pub use crate::web::http::{Method, StatusCode};
    pub use crate::web::response::Response;
    pub use crate::{AppBuilder, Application, Component, Error, OrNotFound, Result};
    pub use crate::{action, async_trait, behaviors, context, controller, handler, json, route};
}

/// A builder that reads no files: the application gets all its config from code.
pub fn builder() -> AppBuilder {
    // Makes sure that the linker keeps the slug rules, which only config may name.
    let builder = AppBuilder::default().class::<slug::rules::CompositeSlugUrlRule>();
    builder
        .plugin(yiron_web::__private::WebPlugin)
        .plugin(yiron_orm::__private::OrmPlugin)
}

/// A builder for the calling crate, which reads that crate's `config/` and `.env`.
///
/// The application's controllers are those in the module `controllers` beside the call.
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
    pub use yiron_orm::__private as orm;
    pub use yiron_web::__private as web;
}
