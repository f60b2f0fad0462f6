//! `config/show`.

use yiron_core::Error;
use yiron_core::Result;
use yiron_core::check::{Mistake, Origin};
use yiron_macros::{Component, controller};

use crate::Console;

#[derive(Component)]
struct ConfigController;

#[controller(console, bootstrap = false, default_action = "show")]
impl ConfigController {
    /// Prints the merged config, with where each value is from and without secrets.
    #[action]
    async fn show(
        &self,
        console: &Console,
        /// Only what is under this, such as components.db
        #[default("")]
        key: String,
    ) -> Result<()> {
        let all = console.app().settings();
        let is_under = |other: &str| {
            other.strip_prefix(&key).is_some_and(|rest| {
                key.is_empty() || rest.is_empty() || rest.starts_with(['.', '['])
            })
        };
        let shown: Vec<_> = all.iter().filter(|it| is_under(&it.key)).collect();
        if shown.is_empty() {
            let tables = all.iter().flat_map(|it| {
                it.key
                    .match_indices('.')
                    .map(|(at, _)| &it.key[..at])
                    .chain([&*it.key])
            });
            return Err(Error::bad_request(
                Mistake::new(&Origin::default(), format!("there is no `{key}`"))
                    .suggest(&key, tables)
                    .to_string(),
            ));
        }
        for it in shown {
            console.say(format!(
                "{} = {}  {}",
                it.key.escape_debug(),
                it.value,
                console.paint(format!("# {}", it.source), crate::Color::Dim)
            ));
        }
        Ok(())
    }
}
