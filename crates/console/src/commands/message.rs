//! `message/extract`.

use yiron_core::__private::scan_messages;
use yiron_core::Error;
use yiron_core::Result;
use yiron_core::i18n::I18n;
use yiron_macros::{Component, controller};
use yiron_web::Languages;

use crate::Console;

#[derive(Component)]
struct MessageController;

#[controller(console, bootstrap = false, default_action = "extract")]
impl MessageController {
    /// Adds the new messages in code and templates to their sources.
    #[action]
    async fn extract(
        &self,
        console: &Console,
        /// By default `languages.available`, or those that have translations
        mut languages: Vec<String>,
    ) -> Result<()> {
        let app = console.app();
        if languages.is_empty() && app.has("languages") {
            languages = app
                .get::<Languages>("languages")
                .await?
                .available()
                .to_vec();
        }
        let outcomes = app
            .get::<I18n>("i18n")
            .await?
            .add_messages(&scan_messages(app.base_path())?, &languages)
            .await?;
        if outcomes.is_empty() {
            return Err(Error::bad_request(
                "name the languages to translate into: `message/extract de fr`",
            ));
        }
        for it in outcomes {
            console.say(format!(
                "{}/{}: {} added, {} untranslated, {} not found in the code",
                it.language,
                it.category,
                it.added,
                it.untranslated,
                it.unused.len()
            ));
            it.unused
                .iter()
                .for_each(|message| console.say(format!("  {message:?}")));
        }
        Ok(())
    }
}
