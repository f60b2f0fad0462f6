//! Sessions, RBAC and translations in the database.

mod messages;
mod rbac;
mod rbac_migration;
mod rbac_tables;
mod session;

pub use messages::{DbMessageSource, MessageMigrations};
pub use rbac::DbRbacStore;
pub use rbac_migration::{RbacMigrations, change_rbac};
pub use session::{DbSessionStore, SessionMigrations};
