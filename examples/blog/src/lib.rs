//! A multi-author blog, the example application of Yiron.

mod commands;
mod controllers;
mod fixtures;
mod models;
mod modules;
mod rbac;
mod spam;

use yiron::prelude::*;

/// The blog, wired by the files in `config/`.
pub fn app() -> AppBuilder {
    yiron::app!()
        .migrations(yiron::slug::SlugMigrations)
        .migrations(yiron::orm::stores::RbacMigrations)
        .migrations(blog_migrations::Migrator)
}
