//! `migrate/*`. The `bootstrap` list does not run, since it may need tables that are not there yet.

use std::sync::Arc;

use yiron_core::Result;
use yiron_macros::{Component, controller};
use yiron_orm::migrations::MigrationRunner;

use super::insist;
use crate::Console;
use crate::arguments::Usage;

const NONE_NEW: &str = "There are no new migrations.";
const NONE_APPLIED: &str = "No migration is applied.";

#[derive(Component)]
struct MigrateController;

#[controller(console, bootstrap = false, default_action = "up")]
impl MigrateController {
    /// Applies the new migrations.
    #[action]
    async fn up(
        &self,
        console: &Console,
        /// How many, or `all`
        #[default("all")]
        limit: String,
        /// The id of the connection
        #[option]
        #[default("db")]
        db: String,
    ) -> Result<()> {
        if runner(console, &db)
            .await?
            .up(Some(count(&limit)?), |name| report(console, name, true))
            .await?
            == 0
        {
            console.say(NONE_NEW);
        }
        Ok(())
    }

    /// Reverts the last migrations.
    #[action]
    async fn down(
        &self,
        console: &Console,
        /// How many, or `all`
        #[default("1")]
        limit: String,
        /// The id of the connection
        #[option]
        #[default("db")]
        db: String,
    ) -> Result<()> {
        revert(console, count(&limit)?, &db, false).await
    }

    /// Reverts the last migrations and applies them again.
    #[action]
    async fn redo(
        &self,
        console: &Console,
        /// How many, or `all`
        #[default("1")]
        limit: String,
        /// The id of the connection
        #[option]
        #[default("db")]
        db: String,
    ) -> Result<()> {
        revert(console, count(&limit)?, &db, true).await
    }

    /// Lists the applied migrations.
    #[action]
    async fn history(
        &self,
        console: &Console,
        /// How many, or `all`
        #[default("10")]
        limit: String,
        /// The id of the connection
        #[option]
        #[default("db")]
        db: String,
    ) -> Result<()> {
        let applied = runner(console, &db).await?.history().await?;
        list(
            console,
            applied
                .iter()
                .map(|it| format!("{}  {}", it.time, it.name))
                .collect(),
            &limit,
            NONE_APPLIED,
        )
    }

    /// Lists the migrations that are not applied.
    #[allow(
        clippy::new_ret_no_self,
        clippy::wrong_self_convention,
        reason = "it is the name of the command"
    )]
    #[action]
    async fn new(
        &self,
        console: &Console,
        /// How many, or `all`
        #[default("10")]
        limit: String,
        /// The id of the connection
        #[option]
        #[default("db")]
        db: String,
    ) -> Result<()> {
        list(
            console,
            runner(console, &db).await?.pending().await?,
            &limit,
            NONE_NEW,
        )
    }

    /// Sets the history to a migration without running any.
    #[action]
    async fn mark(
        &self,
        console: &Console,
        /// Its name or a part of that; 0 for none
        name: String,
        /// The id of the connection
        #[option]
        #[default("db")]
        db: String,
    ) -> Result<()> {
        let runner = runner(console, &db).await?;
        insist(
            console,
            &format!("Set the history to `{name}`, and leave the schema as it is?"),
        )?;
        console.say(format!(
            "Lines of the history that changed: {}",
            runner.mark(&name).await?
        ));
        Ok(())
    }

    /// Writes a new, empty migration.
    #[action]
    async fn create(
        &self,
        console: &Console,
        /// Such as create_post
        name: String,
    ) -> Result<()> {
        let created = runner(console, "db").await?.create(&name)?;
        console.say(format!("Created {}", created.path.display()));
        if !created.is_registered {
            console.say(format!(
                "Declare `mod {0};` and list `{0}` in `yiron::migrations![...]`.",
                created.name
            ));
        }
        Ok(())
    }
}

async fn runner(console: &Console, db: &str) -> Result<MigrationRunner> {
    console
        .app()
        .resolve::<Arc<MigrationRunner>>()
        .await?
        .on(db)
        .await
}

fn count(limit: &str) -> Result<usize> {
    let count = if limit == "all" {
        Some(usize::MAX)
    } else {
        limit.parse().ok().filter(|count| *count > 0)
    };
    Ok(count.ok_or_else(|| Usage("the limit is a number above 0, or `all`".to_owned()))?)
}

fn report(console: &Console, name: &str, is_up: bool) {
    console.say(format!(
        "{} {name}",
        if is_up { "Applied" } else { "Reverted" }
    ));
}

fn list(console: &Console, lines: Vec<String>, limit: &str, if_none: &str) -> Result<()> {
    let limit = count(limit)?;
    lines.iter().take(limit).for_each(|line| console.say(line));
    match lines.len() {
        0 => console.say(if_none),
        count if count > limit => console.say(format!("... and {} more", count - limit)),
        _ => {}
    }
    Ok(())
}

async fn revert(console: &Console, limit: usize, db: &str, applies_again: bool) -> Result<()> {
    let runner = runner(console, db).await?;
    let names: Vec<_> = runner
        .history()
        .await?
        .into_iter()
        .take(limit)
        .map(|it| it.name)
        .collect();
    if names.is_empty() {
        console.say(NONE_APPLIED);
        return Ok(());
    }
    insist(
        console,
        &format!("Revert {}? Data may be lost.", names.join(", ")),
    )?;
    match applies_again {
        true => {
            runner
                .redo(names.len(), |name, is_up| report(console, name, is_up))
                .await
        }
        false => {
            runner
                .down(names.len(), |name| report(console, name, false))
                .await
        }
    }
    .map(drop)
}
