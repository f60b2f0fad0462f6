//! Records, queries, migrations, fixtures and slugs, on a real database.
//!
//! That is SQLite, or the PostgreSQL or MySQL server in `YIRON_TEST_DATABASE_URL`.

mod behaviors;
mod cache;
mod columns;
mod commits;
mod connections;
mod constraints;
mod crud;
pub mod database;
mod fast_paths;
mod fixtures;
mod garage;
mod lifecycle;
mod messages;
mod migrations;
mod mutex;
mod providers;
mod queries;
mod query_cache;
mod records;
mod relations;
mod rest;
mod shop;
mod slug_rules;
mod sluggable;
mod sql;
mod statements;
mod transactions;
mod validators;
mod zoo;

use database::tables;
