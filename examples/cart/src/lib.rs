//! A shopping cart that shows dependency injection.

mod cart;
mod controllers;
mod storage;

/// The shop, wired by `config/app.toml`.
pub fn app() -> yiron::AppBuilder {
    yiron::app!()
}
