//! Records, queries, migrations, fixtures and slugs, on a real database.
//!
//! That is SQLite, or the PostgreSQL or MySQL server in `YIRON_TEST_DATABASE_URL`.

mod behaviors;
mod connections;
pub mod database;
mod fixtures;
mod garage;
mod lifecycle;
mod messages;
mod migrations;
mod providers;
mod queries;
mod records;
mod relations;
mod shop;
mod slug_rules;
mod sluggable;
mod sql;
mod validators;

use database::tables;
