//! The module's class, and how it joins an application.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use async_trait::async_trait;
use serde_json::json;
use yiron_core::__private::Plugin;
use yiron_core::Result;
use yiron_core::application::{AppBuilder, Application, Bootstrap, Module};
use yiron_core::config::{Config, Environment};
use yiron_core::events::{Event, Handler};
use yiron_macros::Component;
use yiron_web::html::Tag;
use yiron_web::response::AfterPrepare;
use yiron_web::tools;
use yiron_web::url::Route;

use crate::history::History;

/// `yiron dev` names a file here, and writes to it whenever a page should be loaded again.
const PULSE_VARIABLE: &str = "YIRON_DEV_PULSE";

/// Lets config mount `DebugModule`.
pub fn install(builder: AppBuilder) -> AppBuilder {
    builder.class::<DebugModule>().plugin(DebugPlugin)
}

struct DebugPlugin;

impl Plugin for DebugPlugin {
    fn adjust(&self, config: &mut Config, environment: &Environment) {
        let ids = tools::mounts(config, "DebugModule", environment.name() != "prod");
        if ids.is_empty() {
            return;
        }
        let usual = config
            .find("components.log.targets")
            .is_none()
            .then(|| json!("yiron_core::log::target::StderrTarget"));
        let own = json!({ "class": "yiron_debug::history::HistoryTarget", "levels": ["error", "warning", "info", "debug", "profile"] });
        let targets = Vec::from_iter(usual.into_iter().chain([own]));
        if config.open_list("bootstrap", environment) {
            config.merge(Config::json(json!({ "bootstrap": ids })).unwrap_or_default());
        }
        if config.open_list("components.log.targets", environment) {
            let log = json!({ "components": { "log": { "targets": targets } } });
            config.merge(Config::json(log).unwrap_or_default());
        }
    }
}

#[derive(Component)]
struct DebugModule {
    history: Arc<History>,
    #[config(default = 50)]
    history_size: usize,
    #[config(default = true)]
    toolbar: bool,
}

impl Module for DebugModule {
    fn config() -> Result<Config> {
        tools::module_config("yiron_debug::controllers")
    }
}

#[async_trait]
impl Bootstrap for DebugModule {
    async fn bootstrap(&self, app: &Application) -> Result<()> {
        self.history
            .size
            .store(self.history_size, Ordering::Relaxed);
        for module in app.modules() {
            if module
                .instance::<Self>()
                .await
                .is_ok_and(|it| std::ptr::eq(&*it, self))
            {
                self.history.own.lock().push(format!("{}/", module.id()));
                app.global_events().on(Handler::with(
                    (module.id().to_owned(), self.toolbar),
                    add_script,
                ));
            }
        }
        Ok(())
    }
}

/// A text that changes when pages should be loaded again, if `yiron dev` runs the application.
pub(crate) fn pulse(app: &Application) -> Option<String> {
    Some(std::fs::read_to_string(app.environment().var(PULSE_VARIABLE)?).unwrap_or_default())
}

async fn add_script(
    (module, has_toolbar): &(String, bool),
    event: &mut Event<AfterPrepare>,
) -> Result<()> {
    let (cx, pulse) = (event.cx.clone(), pulse(event.cx.app()));
    let is_page = event
        .response
        .headers()
        .get("content-type")
        .is_some_and(|it| it.as_bytes().starts_with(b"text/html"));
    let is_wanted = is_page
        && (*has_toolbar || pulse.is_some())
        && !cx.request().is_ajax()
        && tools::is_from_developer(&cx);
    let page = event
        .response
        .content()
        .filter(|_| is_wanted)
        .and_then(|it| str::from_utf8(it).ok());
    // A page with a policy of its own, as those of this module are, is left alone.
    let Some(page) = page.filter(|_| {
        !event
            .response
            .headers()
            .contains_key("content-security-policy")
    }) else {
        return Ok(());
    };
    let Some(end) = page.rfind("</body>").or_else(|| page.rfind("</html>")) else {
        return Ok(());
    };

    let route = |action: &str| Route::new(format!("/{module}/default/{action}"));
    let mut script = Tag::new("script")
        .attr("src", cx.url().to(route("script"))?)
        .attr("defer", true);
    if *has_toolbar {
        script = script.attr(
            "data-summary",
            cx.url().to(route("summary").with("id", cx.request_id()))?,
        );
    }
    if let Some(pulse) = pulse {
        script = script
            .attr("data-pulse", cx.url().to(route("pulse"))?)
            .attr("data-seen", pulse.lines().next().unwrap_or_default());
    }
    let page = [&page[..end], script.content("").as_str(), &page[end..]].concat();
    event.response.set_content(page);
    Ok(())
}
