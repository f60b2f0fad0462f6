//! `migrate/*`. The `bootstrap` list does not run, since it may need tables that are not there yet.

use std::sync::Arc;

use clap::{Arg, ArgMatches, Command};
use yiron_core::application::Application;
use yiron_core::{Error, Result};
use yiron_orm::migrations::MigrationRunner;

use super::{confirm, say, text};

/// A number above 0, or `all`.
fn limit(default: &'static str) -> Arg {
    let parse = |text: &str| match text {
        "all" => Ok(usize::MAX),
        _ => text
            .parse()
            .ok()
            .filter(|count| *count > 0)
            .ok_or("expected a number above 0, or `all`"),
    };
    Arg::new("limit")
        .value_parser(parse)
        .default_value(default)
        .help("How many, or `all`")
}

pub(crate) fn commands() -> Vec<Command> {
    let db = Arg::new("db")
        .long("db")
        .default_value("db")
        .help("The id of the connection");
    let command = |name, about: &'static str, argument| {
        Command::new(name).about(about).args([argument, db.clone()])
    };
    let name = |help: &'static str| Arg::new("name").required(true).help(help);
    vec![
        command("migrate/up", "Applies the new migrations", limit("all")).visible_alias("migrate"),
        command("migrate/down", "Reverts the last migrations", limit("1")),
        command(
            "migrate/redo",
            "Reverts the last migrations and applies them again",
            limit("1"),
        ),
        command(
            "migrate/history",
            "Lists the applied migrations",
            limit("10"),
        ),
        command(
            "migrate/new",
            "Lists the migrations that are not applied",
            limit("10"),
        ),
        command(
            "migrate/mark",
            "Sets the history to a migration without running any",
            name("Its name or a part of that; 0 for none"),
        ),
        Command::new("migrate/create")
            .about("Writes a new migration")
            .arg(name("Such as create_post")),
    ]
}

fn report(name: &str, is_up: bool) {
    say(&format!(
        "{} {name}",
        if is_up { "Applied" } else { "Reverted" }
    ));
}

fn list(lines: Vec<String>, limit: usize, if_none: &str) {
    lines.iter().take(limit).for_each(|line| say(line));
    match lines.len() {
        0 => say(if_none),
        count if count > limit => say(&format!("... and {} more", count - limit)),
        _ => {}
    }
}

const NONE_NEW: &str = "There are no new migrations.";
const NONE_APPLIED: &str = "No migration is applied.";

pub(crate) async fn run(app: &Application, action: &str, arguments: &ArgMatches) -> Result<()> {
    let runner = app.resolve::<Arc<MigrationRunner>>().await?;
    if action == "create" {
        let created = runner.create(text(arguments, "name"))?;
        say(&format!("Created {}", created.path.display()));
        if !created.is_registered {
            say(&format!(
                "Declare `mod {0};` and list `{0}` in `yiron::migrations![...]`.",
                created.name
            ));
        }
        return Ok(());
    }
    let runner = runner.on(text(arguments, "db")).await?;
    if action == "mark" {
        let name = text(arguments, "name");
        confirm(
            arguments,
            &format!("Set the history to `{name}`, and leave the schema as it is?"),
        )?;
        say(&format!(
            "Lines of the history that changed: {}",
            runner.mark(name).await?
        ));
        return Ok(());
    }
    let limit = *arguments
        .get_one("limit")
        .ok_or_else(|| Error::internal("no limit"))?;
    match action {
        "up" => {
            if runner.up(Some(limit), |name| report(name, true)).await? == 0 {
                say(NONE_NEW);
            }
        }
        "new" => list(runner.pending().await?, limit, NONE_NEW),
        "history" => {
            let lines = runner.history().await?.into_iter();
            list(
                lines
                    .map(|it| format!("{}  {}", it.time, it.name))
                    .collect(),
                limit,
                NONE_APPLIED,
            );
        }
        _ => {
            let names: Vec<_> = runner
                .history()
                .await?
                .into_iter()
                .take(limit)
                .map(|it| it.name)
                .collect();
            if names.is_empty() {
                say(NONE_APPLIED);
                return Ok(());
            }
            confirm(
                arguments,
                &format!("Revert {}? Data may be lost.", names.join(", ")),
            )?;
            match action {
                "down" => runner.down(names.len(), |name| report(name, false)).await?,
                _ => runner.redo(names.len(), report).await?,
            };
        }
    }
    Ok(())
}
