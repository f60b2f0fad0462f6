//! Sessions and RBAC in the database.

mod rbac;
mod rbac_migration;
mod rbac_tables;
mod session;

pub use rbac::DbRbacStore;
pub use rbac_migration::{RbacMigrations, change_rbac};
pub use session::{DbSessionStore, SessionMigrations};
