//! The web crate's part in the boot.

use std::sync::Arc;

use yiron_core::__private::{AnyBehavior, EventType, Plugin};
use yiron_core::application::{Application, ModuleHandle};
use yiron_core::check::{Mistake, Mistakes, Origin};
use yiron_core::class::Class;
use yiron_core::config::Config;
use yiron_core::di::{Plan, Recipe};

use crate::controllers::{AfterAction, AfterRequest, BeforeAction, BeforeRequest, table};
use crate::errors::ErrorHandler;
use crate::filters::{ActionFilter, filtered};
use crate::request::settings::RequestSettings;
use crate::response::sender::ResponseSender;
use crate::server::Server;
use crate::url::UrlManager;
use crate::url::rules::plan_module_rules;
use crate::views::templates::Templates;

const DEFAULTS: &str = r#"
[components]
log = {}
url_manager = {}
server = {}
error_handler = {}
request = {}
session = {}
formatter = {}
view = {}
asset_manager = {}
captcha = {}
i18n = { translations = { app = {}, yiron = { force_translation = true } } }
rate_limit_store = "MemoryRateLimitStore"
security = { secret = "${APP_SECRET:-}" }

[components.response.formatters]
html = "HtmlResponseFormatter"
raw = "RawResponseFormatter"
json = "JsonResponseFormatter"
jsonp = "JsonpResponseFormatter"
xml = "XmlResponseFormatter"

[components.response.headers]
x-content-type-options = "nosniff"
x-frame-options = "SAMEORIGIN"
referrer-policy = "strict-origin-when-cross-origin"
"#;

/// Adds the web components, controllers and views to an application.
pub struct WebPlugin;

/// The components that serve the whole request, before it is known which module it is for.
fn application_components() -> Vec<(&'static str, Class)> {
    vec![
        ("log", Class::of::<yiron_core::log::Log>()),
        ("url_manager", Class::of::<UrlManager>()),
        ("request", Class::of::<RequestSettings>()),
        ("response", Class::of::<ResponseSender>()),
        ("error_handler", Class::of::<ErrorHandler>()),
        ("i18n", Class::of::<yiron_core::i18n::I18n>()),
        ("formatter", Class::of::<yiron_core::i18n::Formatter>()),
        ("languages", Class::of::<crate::Languages>()),
        ("view", Class::of::<crate::views::View>()),
        ("asset_manager", Class::of::<crate::assets::AssetManager>()),
        ("captcha", Class::of::<crate::captcha::CaptchaSettings>()),
        ("server", Class::of::<Server>()),
        ("security", Class::of::<yiron_core::security::Security>()),
        ("session", Class::of::<crate::session::SessionSettings>()),
        ("user", Class::of::<crate::user::UserSettings>()),
        ("auth_manager", Class::of::<yiron_core::rbac::AuthManager>()),
    ]
}

impl Plugin for WebPlugin {
    fn core_components(&self) -> Vec<(&'static str, Class)> {
        let optional = vec![
            #[cfg(feature = "mail")]
            ("mailer", Class::of::<yiron_core::mail::Mailer>()),
            #[cfg(feature = "redis")]
            ("redis", Class::of::<yiron_core::redis::Redis>()),
        ];
        application_components()
            .into_iter()
            .chain(optional)
            .collect()
    }

    fn defaults(&self, config: &Config) -> Result<Config, Mistakes> {
        let mut defaults = Config::built_in(DEFAULTS)?;
        if let Some(base_url) = config
            .find("components.url_manager.base_url")
            .and_then(Config::as_str)
        {
            defaults.merge(
                Config::literal(base_url, &Origin::default())
                    .under("@web")
                    .under("aliases"),
            );
        }
        if config
            .find("components.view.preset")
            .and_then(Config::as_str)
            == Some("bootstrap5")
        {
            defaults.merge(Config::built_in(include_str!("widgets/bootstrap5.toml"))?);
        }
        Ok(defaults)
    }

    fn module_keys(&self) -> &'static [&'static str] {
        &["catch_all", "controller_map", "url_rules"]
    }

    fn module_events(&self, is_application: bool) -> Vec<EventType> {
        let mut events = vec![
            EventType::of::<BeforeAction>(),
            EventType::of::<AfterAction>(),
        ];
        if is_application {
            events.extend([
                EventType::of::<BeforeRequest>(),
                EventType::of::<AfterRequest>(),
            ]);
        }
        events
    }

    fn adapts(&self, class: &Class) -> bool {
        class.is::<dyn ActionFilter>()
    }

    fn behavior(
        &self,
        owner: &mut Plan,
        class: Arc<Class>,
        config: Config,
    ) -> Recipe<Arc<dyn AnyBehavior>> {
        filtered::plan(owner, class, config)
    }

    fn assemble(&self, app: &Application) {
        for module in all_modules(app) {
            app.plan(&module, |plan| {
                plan_module_rules(plan, &module);
                if let Some(store) = module
                    .setting("components")
                    .and_then(|it| it.get("rate_limit_store"))
                {
                    plan.object::<dyn yiron_core::rate_limit::RateLimitStore>(&Config::literal(
                        "rate_limit_store",
                        store.origin(),
                    ));
                }
                let components = application_components()
                    .into_iter()
                    .filter_map(|(id, _)| module.setting("components")?.get(id));
                for setting in components
                    .chain(module.setting("catch_all"))
                    .filter(|_| !module.id().is_empty())
                {
                    plan.report(Mistake::new(
                        setting.origin(),
                        "only the application takes this, not a module",
                    ));
                }
            });
        }
        Templates::assemble(app);
        #[cfg(feature = "mail")]
        crate::views::mail::MailTemplates::assemble(app);
        table::assemble(app);
    }
}

/// `module` and every module below it, each before its own.
pub fn all_modules(module: &ModuleHandle) -> Vec<ModuleHandle> {
    std::iter::once(module.clone())
        .chain(module.modules().iter().flat_map(all_modules))
        .collect()
}
