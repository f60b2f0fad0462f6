//! `check`.

use clap::Command;
use yiron_core::Result;
use yiron_core::application::Application;

pub(crate) const NAME: &str = "check";

pub(crate) fn command() -> Command {
    Command::new(NAME)
        .about("Checks the config, wiring, routes and templates, without starting anything")
}

/// Every command makes the check, so by now it has passed.
pub(crate) fn run(app: &Application) -> Result<()> {
    super::say(&format!(
        "No mistakes in `{}` ({}).",
        app.id(),
        app.environment().name()
    ));
    Ok(())
}
