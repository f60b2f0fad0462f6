//! A multi-author blog, the example application of Yiron.

mod controllers;
mod fixtures;
mod models;

use yiron::prelude::*;

/// The blog, wired by the files in `config/`.
pub fn app() -> AppBuilder {
    yiron::app!()
        .migrations(yiron::slug::SlugMigrations)
        .migrations(blog_migrations::Migrator)
}
