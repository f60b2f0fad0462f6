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
//! The cargo features `postgres` and `mysql` add those databases to SQLite. `redis`, `mail` and `smtp` add
//! those components, and `locales` the dates and currencies of other languages than American English.

mod guide;
pub mod test;

pub use async_trait::async_trait;
pub use chrono;
pub use serde_json::{Value, json};
pub use tracing;
pub use validator;
pub use yiron_core::application::{AppBuilder, Application};
#[cfg(feature = "mail")]
pub use yiron_core::mail;
#[cfg(feature = "redis")]
pub use yiron_core::redis;
pub use yiron_core::{Error, OrNotFound, Result, behaviors, fields, scenarios, t};
pub use yiron_core::{
    actor, aliases, application, cache, check, class, config, data, di, events, i18n, inflector,
    log, model, mutex, rate_limit, rbac, security,
};
pub use yiron_macros::{Component, action, controller, form, handler, identity, record};
pub use yiron_web::{asset_bundle, context, route};

/// Requests, URLs, controllers, filters, responses and views.
pub mod web {
    pub use actix_web;
    pub use yiron_web::{
        Context, Languages, assets, captcha, controllers, errors, filters, html, http, request,
        response, server, session, url, user, views, widgets,
    };
}

/// Console controllers: the terminal, and the events of a command.
pub mod console {
    pub use yiron_console::{AfterCommand, BeforeCommand, Color, Console, Progress, Run};
}

/// The built-in validators, and the trait for your own. Inside [`rules!`] they need no import.
pub mod validators {
    pub use yiron_core::validators::*;
    pub use yiron_orm::validators::*;
    pub use yiron_web::captcha::{CaptchaValidator, captcha};
}

/// Connections, active records, queries, migrations and fixtures.
pub mod orm {
    pub use yiron_orm::{
        Constraint, Db, DbFailure, Isolation, Transaction, TransactionOptions, behaviors, fixtures,
        migrations, query, record, relations, sea_orm, stores,
    };

    /// What the file of a record uses: SeaORM's entity prelude, and Yiron's part.
    pub mod prelude {
        pub use serde::{Deserialize, Serialize};
        pub use yiron_orm::sea_orm::entity::prelude::*;
        pub use yiron_orm::sea_orm::{self, QueryOrder, QuerySelect};

        pub use super::Db;
        pub use super::behaviors::{
            AttributeBehavior, BlameableBehavior, SluggableBehavior, TimestampBehavior,
        };
        pub use super::query::{Query, Where};
        pub use super::record::{
            ActiveRecord, AfterCommit, AfterDelete, AfterSave, BeforeDelete, BeforeSave,
        };
        pub use crate::record;
        pub use crate::shared_prelude::*;
        pub use crate::slug::SlugTable;
    }
}

/// What both preludes have.
mod shared_prelude {
    // Only the derive: the trait's `validate` would be found before the model's.
    pub use validator_derive::Validate;

    pub use crate::events::{Behaviors, Event, on};
    // Without its name, which is that of the struct in the file of a record.
    pub use crate::di::Services;
    pub use crate::model::Model as _;
    pub use crate::model::{Fields, Rules, Scenarios, UploadedFile};
    pub use crate::security::Security;
    pub use crate::validators::Check;
    pub use crate::web::user::Identity;
    pub use crate::{Result, behaviors, fields, identity, rules, scenarios, t};
}

/// Slug URL rules and the shared slug table.
pub mod slug {
    pub use yiron_slug::*;
}

/// Generic actions over any record: pages, and REST.
pub mod crud {
    pub use yiron_crud::*;
}

/// What most files of an application use.
pub mod prelude {
    pub use std::sync::Arc;

    pub use crate::application::{Bootstrap, Module};
    pub use crate::class::{Component, Init};
    pub use crate::console::{Console, Run};
    pub use crate::crud::Resource;
    pub use crate::data::{Pagination, Sort};
    pub use crate::di::{Definition, Lifetime};
    pub use crate::events::{Behavior, Events, Handlers};
    pub use crate::model::Form;
    pub use crate::orm::Db;
    pub use crate::orm::migrations::WithMigrations;
    pub use crate::orm::query::Query;
    pub use crate::orm::record::ActiveRecord;
    pub use crate::shared_prelude::*;
    pub use crate::web::Context;
    pub use crate::web::controllers::Actions;
    pub use crate::web::filters::{
        AccessControl, AccessRule, ActionFilter, RateLimiter, VerbFilter,
    };
    pub use crate::web::http::{Method, StatusCode};
    pub use crate::web::response::Response;
    pub use crate::web::session::Session;
    pub use crate::web::user::User;
    pub use crate::web::views::ViewData;
    pub use crate::{AppBuilder, Application, Component, Error, OrNotFound};
    pub use crate::{action, async_trait, context, controller, form, handler, json, route};
    #[cfg(feature = "mail")]
    pub use crate::{mail::Mailer, web::views::Compose};
}

/// A builder that reads no files: the application gets all its config from code.
pub fn builder() -> AppBuilder {
    // Makes sure that the linker keeps these crates, whose classes only config may name.
    let builder = AppBuilder::default()
        .class::<slug::rules::CompositeSlugUrlRule>()
        .class::<crud::OpenApiController>();
    #[cfg(feature = "debug")]
    let builder = yiron_debug::install(builder);
    #[cfg(feature = "gii")]
    let builder = yiron_gii::install(builder);
    builder
        .plugin(yiron_web::__private::WebPlugin)
        .plugin(yiron_orm::__private::OrmPlugin)
        .plugin(__private::console::ConsolePlugin)
}

/// A builder for the calling crate, which reads that crate's `config/` and `.env`.
///
/// The application's controllers are those in the module `controllers` beside the call.
///
/// A release build takes in the crate's `config`, `views`, `assets`, `web`, `messages`, `mail`, `themes`
/// and `fixtures`. `app!(embed = ["dist"])` adds further folders.
#[macro_export]
macro_rules! app {
    ($(embed = [$($folder:literal),* $(,)?])?) => {
        $crate::builder().package(
            ::core::module_path!(),
            ::core::env!("CARGO_PKG_VERSION"),
            ::core::env!("CARGO_MANIFEST_DIR"),
            $crate::__files!($($($folder),*)?),
        )
    };
}

/// Builds the views and other files of a library crate into release executables, as [`app!`] does
/// for an application. A module that ships as a crate calls it once, perhaps with further folders.
#[macro_export]
macro_rules! embed {
    ($($folder:literal),* $(,)?) => {
        $crate::__private::inventory::submit!($crate::__private::Library(::core::env!("CARGO_MANIFEST_DIR"), $crate::__files!($($folder),*)));
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! __files {
    ($($folder:literal),*) => {{
        #[cfg(debug_assertions)]
        const FILES: &[$crate::__private::BuiltIn] = &[];
        #[cfg(not(debug_assertions))]
        const FILES: &[$crate::__private::BuiltIn] = $crate::__private::crate_files!($($folder),*);
        FILES
    }};
}

/// Lists the rules of a model: `rules![[title, body] => required(), title => string().max(255)]`.
///
/// The names are fields, which the compiler checks. One with `!` before it is validated but never
/// loaded.
#[macro_export]
macro_rules! rules {
    (@add $list:expr;) => { $list };
    (@add $list:expr; [$($names:tt)+] => $rule:expr $(, $($rest:tt)*)?) => {
        $crate::rules!(@add $list.and($crate::__private::attribute_list!([] $($names)+), $rule); $($($rest)*)?)
    };
    (@add $list:expr; ! $name:ident => $($rest:tt)+) => { $crate::rules!(@add $list; [!$name] => $($rest)+) };
    (@add $list:expr; $name:ident => $($rest:tt)+) => { $crate::rules!(@add $list; [$name] => $($rest)+) };
    (@add $list:expr; $($other:tt)+) => {
        ::core::compile_error!("list rules with commas between: `title => required()` or `[title, body] => trim()`")
    };
    ($($rules:tt)*) => {{
        #[allow(unused_imports, reason = "the rules may all be the user's own")]
        use $crate::validators::*;
        $crate::rules!(@add $crate::model::Rules::<Self>::default(); $($rules)*)
    }};
}

/// Defines `Migrator`, with the `Migration` of each of these modules, oldest first.
#[macro_export]
macro_rules! migrations {
    ($($module:ident),* $(,)?) => {
        /// The migrations, oldest first.
        pub struct Migrator;

        impl $crate::orm::migrations::prelude::MigratorTrait for Migrator {
            fn migrations() -> ::std::vec::Vec<::std::boxed::Box<dyn $crate::orm::migrations::prelude::MigrationTrait>> {
                ::std::vec![$(::std::boxed::Box::new($module::Migration)),*]
            }
        }
    };
}

#[doc(hidden)]
pub mod __private {
    pub use yiron_console::__private::console;
    pub use yiron_core::__private::*;
    pub use yiron_core::attribute_list;
    pub use yiron_macros::crate_files;
    pub use yiron_orm::__private as orm;
    pub use yiron_web::__private as web;
}
