//! `fixture/*`. The `bootstrap` list does not run, since it may load fixtures itself.

use std::sync::Arc;

use yiron_core::Error;
use yiron_core::Result;
use yiron_macros::{Component, controller};
use yiron_orm::fixtures::Fixtures;

use super::{insist, some};
use crate::Console;

#[derive(Component)]
struct FixtureController;

#[controller(console, bootstrap = false)]
impl FixtureController {
    /// Replaces the rows of tables with fixtures.
    #[action]
    async fn load(
        &self,
        console: &Console,
        /// Fixtures, or `all`
        names: Vec<String>,
    ) -> Result<()> {
        replace(console, &names, true).await
    }

    /// Empties the tables of fixtures.
    #[action]
    async fn unload(
        &self,
        console: &Console,
        /// Fixtures, or `all`
        names: Vec<String>,
    ) -> Result<()> {
        replace(console, &names, false).await
    }

    /// Writes fixtures of made-up rows.
    #[action]
    async fn generate(
        &self,
        console: &Console,
        /// Tables or fixtures
        names: Vec<String>,
        /// How many rows each gets
        #[option]
        #[default(10)]
        count: u32,
        /// The same seed gives the same rows
        #[option]
        #[default(1)]
        seed: u64,
    ) -> Result<()> {
        let fixtures = console.app().resolve::<Arc<Fixtures>>().await?;
        for name in some(&names, "the tables")? {
            let generated = fixtures.generate(name, count.try_into()?, seed)?;
            let path = generated.path;
            if path.exists() {
                insist(console, &format!("Overwrite {}?", path.display()))?;
            }
            let written = std::fs::create_dir_all(path.parent().unwrap_or(&path))
                .and_then(|()| std::fs::write(&path, generated.text));
            written.map_err(|error| {
                Error::from(error).context(format!("writing {}", path.display()))
            })?;
            console.say(format!("Wrote {count} rows to {}", path.display()));
        }
        Ok(())
    }
}

async fn replace(console: &Console, names: &[String], loads: bool) -> Result<()> {
    let (names, fixtures) = (
        some(names, "the fixtures, or `all`")?,
        console.app().resolve::<Arc<Fixtures>>().await?,
    );
    let selection = fixtures.select(&names)?;
    if selection.chosen.is_empty() {
        return Err(Error::bad_request("there are no fixtures"));
    }
    let emptied = [selection.chosen.clone(), selection.dependents]
        .concat()
        .join(", ");
    insist(console, &format!("Delete all rows of {emptied}?"))?;
    if loads {
        fixtures.load(&names).await?;
        console.say(format!(
            "Emptied {emptied}\nLoaded {}",
            selection.chosen.join(", ")
        ));
    } else {
        fixtures.unload(&names).await?;
        console.say(format!("Emptied {emptied}"));
    }
    Ok(())
}
