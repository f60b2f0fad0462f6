//! The four pages on Yiron.

mod controllers;
mod models;

use yiron::prelude::*;

pub fn run() -> std::process::ExitCode {
    yiron::app!().migrations(yiron::slug::SlugMigrations).run()
}
