//! Sessions, RBAC and translations in the database.

mod cache;
mod expired;
mod messages;
mod mutex;
mod rbac;
mod rbac_migration;
mod rbac_tables;
mod session;

pub use cache::{CacheMigrations, DbCache, QueryDependency};
pub use messages::{DbMessageSource, MessageMigrations};
pub use mutex::DbMutex;
pub use rbac::DbRbacStore;
pub use rbac_migration::{RbacMigrations, change_rbac};
pub use session::{DbSessionStore, SessionMigrations};
