//! `migrate/up`.

use clap::{Arg, ArgMatches, Command, value_parser};
use yiron_core::Result;
use yiron_core::application::Application;
use yiron_orm::migrations::MigrationRunner;

use super::say;

pub(crate) const NAME: &str = "migrate/up";

pub(crate) fn command() -> Command {
    Command::new(NAME)
        .visible_alias("migrate")
        .about("Applies the new migrations")
        .arg(
            Arg::new("limit")
                .value_parser(value_parser!(usize))
                .help("How many at most; all if left out or 0"),
        )
}

/// The `bootstrap` list does not run, since it may need the tables that are not there yet.
pub(crate) async fn run(app: &Application, arguments: &ArgMatches) -> Result<()> {
    let runner = app.resolve::<std::sync::Arc<MigrationRunner>>().await?;
    let limit = arguments
        .get_one("limit")
        .copied()
        .filter(|limit| *limit > 0);
    if runner
        .up(limit, |name| say(&format!("Applied {name}")))
        .await?
        == 0
    {
        say("There are no new migrations.");
    }
    Ok(())
}
