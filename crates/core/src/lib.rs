//! The kernel of Yiron: everything that needs neither HTTP nor SQL.
//!
//! An application comes to life in two steps. *Planning* reads the [`config`], looks up each
//! [`class`] it names and links their dependencies ([`di`]); it builds nothing, so it can report
//! every mistake at once ([`check`]). *Building* follows the plan, one object at a time, when
//! something first asks for it.
//!
//! Applications depend on the `yiron` crate, which re-exports these modules.

extern crate self as yiron;

pub mod actor;
pub mod aliases;
pub mod application;
pub mod cache;
pub mod check;
pub mod class;
mod clock;
pub mod config;
pub mod data;
pub mod di;
mod error;
pub mod events;
mod files;
pub mod i18n;
pub mod identity;
pub mod inflector;
pub mod log;
#[cfg(feature = "mail")]
pub mod mail;
pub mod model;
pub mod mutex;
mod opaque;
pub mod rate_limit;
pub mod rbac;
#[cfg(feature = "redis")]
pub mod redis;
#[doc(hidden)]
pub mod replication;
pub mod security;
pub mod session;
#[doc(hidden)]
pub mod sources;
mod tasks;
pub mod validators;
mod wildcard;

#[doc(hidden)]
#[path = "private.rs"]
pub mod __private;

pub use error::{Error, OrNotFound, Result};
