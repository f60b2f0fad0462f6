//! `help`.

use yiron_core::Result;
use yiron_macros::{Component, controller};

use crate::Color;
use crate::Console;
use crate::catalog::Catalog;

#[derive(Component)]
struct HelpController;

#[controller(console, bootstrap = false)]
impl HelpController {
    /// Lists the commands, or explains one.
    #[action]
    async fn index(
        &self,
        console: &Console,
        /// A command, or the part before its slash
        command: Option<String>,
    ) -> Result<()> {
        let (asked, all) = (command.unwrap_or_default(), Catalog::of(console.app()));
        let is_below = |name: &str| {
            asked.is_empty() || name == asked || name.starts_with(&format!("{asked}/"))
        };
        let listed: Vec<_> = all
            .iter()
            .filter(|(route, it)| **route == it.name && is_below(route))
            .map(|it| it.1)
            .collect();
        match (all.get(&asked), listed.len()) {
            (None, 0) => return Err(crate::dispatch::unknown(console.app(), &asked)),
            (Some(it), 0 | 1) => console.say(
                crate::arguments::parser(&it.name, it.method.help, it.method.params)
                    .render_help()
                    .to_string()
                    .trim_end(),
            ),
            _ => {
                let width = listed
                    .iter()
                    .map(|it| it.name.chars().count())
                    .max()
                    .unwrap_or(0);
                console.say(console.paint(
                    format!("{} {}\n", console.app().name(), console.app().version()),
                    Color::Bold,
                ));
                for it in listed {
                    let summary = it
                        .method
                        .help
                        .split("\n\n")
                        .next()
                        .unwrap_or_default()
                        .replace('\n', " ");
                    console.say(
                        format!(
                            "  {}  {summary}",
                            console.paint(format!("{:width$}", it.name), Color::Green)
                        )
                        .trim_end(),
                    );
                }
                console.say("\n`help COMMAND` shows the arguments and options of one.");
            }
        }
        Ok(())
    }
}
