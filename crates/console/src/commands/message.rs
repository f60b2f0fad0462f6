//! `message/extract`.

use clap::{Arg, ArgMatches, Command};
use yiron_core::__private::scan_messages;
use yiron_core::application::Application;
use yiron_core::i18n::I18n;
use yiron_core::{Error, Result};
use yiron_web::Languages;

use super::say;

pub(crate) fn command() -> Command {
    let languages = Arg::new("languages").num_args(0..).value_delimiter(',');
    let languages =
        languages.help("By default `languages.available`, or those that have translations");
    Command::new("message/extract")
        .about("Adds the new messages in code and templates to their sources")
        .arg(languages)
}

pub(crate) async fn run(app: &Application, arguments: &ArgMatches) -> Result<()> {
    let mut languages: Vec<String> = arguments
        .get_many("languages")
        .into_iter()
        .flatten()
        .cloned()
        .collect();
    if languages.is_empty() && app.has("languages") {
        languages = app
            .get::<Languages>("languages")
            .await?
            .available()
            .to_vec();
    }
    let found = scan_messages(app.base_path())?;
    let outcomes = app
        .get::<I18n>("i18n")
        .await?
        .add_messages(&found, &languages)
        .await?;
    if outcomes.is_empty() {
        return Err(Error::internal(
            "name the languages to translate into: `message/extract de fr`",
        ));
    }
    for it in outcomes {
        say(&format!(
            "{}/{}: {} added, {} untranslated, {} not found in the code",
            it.language,
            it.category,
            it.added,
            it.untranslated,
            it.unused.len()
        ));
        it.unused
            .iter()
            .for_each(|message| say(&format!("  {message:?}")));
    }
    Ok(())
}
