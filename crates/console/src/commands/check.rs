//! `check`.

use yiron_core::application::Application;
use yiron_core::config::Config;
use yiron_macros::{Component, controller};

use crate::{Color, Console};

#[derive(Component)]
struct CheckController;

#[controller(console, bootstrap = false)]
impl CheckController {
    /// Checks the config, wiring, routes and templates, without starting anything.
    ///
    /// In `prod` it also goes through a checklist for production.
    #[action]
    async fn index(
        &self,
        console: &Console,
        /// Goes through the checklist in any environment, and fails if a point is open
        #[option]
        strict: bool,
    ) -> u8 {
        // Every command makes the check, so by now it has passed.
        let (app, mut is_ready) = (console.app(), true);
        console.say(format!(
            "No mistakes in `{}` ({}).",
            app.id(),
            app.environment().name()
        ));
        for (is_done, point) in checklist(app)
            .into_iter()
            .filter(|_| strict || app.environment().name() == "prod")
        {
            let mark = if is_done {
                console.paint("ok  ", Color::Green)
            } else {
                console.paint("OPEN", Color::Yellow)
            };
            console.say(format!("{mark}  {point}"));
            is_ready &= is_done;
        }
        u8::from(strict && !is_ready)
    }
}

fn checklist(app: &Application) -> [(bool, &'static str); 9] {
    let config = app.merged_config();
    let find = |path: &str| config.find(&format!("components.{path}"));
    let text = |path| find(path).and_then(Config::as_str).unwrap_or_default();
    let class = |path| find(path).and_then(Config::class_name).unwrap_or_default();
    let flag = |path| find(path).and_then(|it| it.deserialize::<bool>().ok());
    // A variable gives the list as text.
    let bootstrap: Vec<serde_json::Value> = config
        .get("bootstrap")
        .and_then(|list| list.deserialize().ok())
        .unwrap_or_default();
    let environment = app.environment().name();
    [
        (!cfg!(debug_assertions), "It is built with --release."),
        (
            !matches!(environment, "dev" | "test"),
            "APP_ENV is neither `dev` nor `test`.",
        ),
        (
            !text("security.secret").is_empty(),
            "APP_SECRET is set, so the key outlasts the runtime folder.",
        ),
        (
            text("url_manager.host_info").starts_with("https:"),
            "`url_manager.host_info` is the site's https address.",
        ),
        (
            !flag("error_handler.debug").unwrap_or(environment == "dev"),
            "Error pages show no details.",
        ),
        (
            flag("request.enable_csrf_validation") != Some(false),
            "CSRF tokens are checked.",
        ),
        (
            class("session.store") != "MemorySessionStore",
            "Sessions outlast a restart.",
        ),
        (
            !app.has("mailer")
                || !matches!(
                    class("mailer.transport"),
                    "" | "FileTransport" | "MemoryTransport"
                ),
            "Mail, if any, is really sent.",
        ),
        (
            !bootstrap.iter().any(|it| it == "fixtures"),
            "No fixtures are loaded at the start.",
        ),
    ]
}
