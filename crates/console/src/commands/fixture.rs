//! `fixture/*`. The `bootstrap` list does not run, since it may load fixtures itself.

use std::sync::Arc;

use clap::{Arg, ArgMatches, Command, value_parser};
use yiron_core::application::Application;
use yiron_core::{Error, Result};
use yiron_orm::fixtures::Fixtures;

use super::{confirm, say};

pub(crate) fn commands() -> Vec<Command> {
    let names = Arg::new("names")
        .required(true)
        .num_args(1..)
        .value_delimiter(',');
    let (tables, names) = (
        names.clone().help("Tables or fixtures"),
        names.help("Fixtures, or `all`"),
    );
    let number = |name: &'static str, default| {
        Arg::new(name)
            .long(name)
            .value_parser(value_parser!(u32))
            .default_value(default)
    };
    vec![
        Command::new("fixture/load")
            .about("Replaces the rows of tables with fixtures")
            .arg(names.clone()),
        Command::new("fixture/unload")
            .about("Empties the tables of fixtures")
            .arg(names),
        Command::new("fixture/generate")
            .about("Writes fixtures of made-up rows")
            .args([
                tables,
                number("count", "10").help("How many rows each gets"),
                number("seed", "1").help("The same seed gives the same rows"),
            ]),
    ]
}

pub(crate) async fn run(app: &Application, action: &str, arguments: &ArgMatches) -> Result<()> {
    let fixtures = app.resolve::<Arc<Fixtures>>().await?;
    let names = arguments.get_many::<String>("names").into_iter().flatten();
    let names: Vec<&str> = names
        .map(|name| name.trim())
        .filter(|name| !name.is_empty())
        .collect();
    if action == "generate" {
        return names
            .iter()
            .try_for_each(|name| generate(&fixtures, name, arguments));
    }
    let selection = fixtures.select(&names)?;
    if selection.chosen.is_empty() {
        return Err(Error::internal("there are no fixtures"));
    }
    let emptied = [selection.chosen.clone(), selection.dependents]
        .concat()
        .join(", ");
    confirm(arguments, &format!("Delete all rows of {emptied}?"))?;
    if action == "load" {
        fixtures.load(&names).await?;
        say(&format!(
            "Emptied {emptied}\nLoaded {}",
            selection.chosen.join(", ")
        ));
    } else {
        fixtures.unload(&names).await?;
        say(&format!("Emptied {emptied}"));
    }
    Ok(())
}

fn generate(fixtures: &Fixtures, name: &str, arguments: &ArgMatches) -> Result<()> {
    let [count, seed] =
        ["count", "seed"].map(|it| arguments.get_one::<u32>(it).copied().unwrap_or(0));
    let generated = fixtures.generate(name, usize::try_from(count)?, seed.into())?;
    let path = generated.path;
    if path.exists() {
        confirm(arguments, &format!("Overwrite {}?", path.display()))?;
    }
    let written = std::fs::create_dir_all(path.parent().unwrap_or(&path));
    let written = written.and_then(|()| std::fs::write(&path, generated.text));
    written.map_err(|error| Error::from(error).context(format!("writing {}", path.display())))?;
    say(&format!("Wrote {count} rows to {}", path.display()));
    Ok(())
}
