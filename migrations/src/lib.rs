//! The database schema of the example blog.

mod m20261218_000001_create_blog;

use yiron::orm::migrations::prelude::*;

/// The blog's migrations, oldest first.
pub struct Migrator;

impl MigratorTrait for Migrator {
    fn migrations() -> Vec<Box<dyn MigrationTrait>> {
        vec![Box::new(m20261218_000001_create_blog::Migration)]
    }
}
