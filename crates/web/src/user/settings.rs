//! The `user` component.

use std::num::NonZeroU32;

use yiron_core::check::Mistake;
use yiron_core::class::{ClassBuilder, Component};
use yiron_core::di::{Plan, Recipe};
use yiron_core::events::Events;
use yiron_core::identity::IdentityClass;
use yiron_core::rbac::AuthManager;

use super::{AfterLogin, AfterLogout, BeforeLogin, BeforeLogout};
use crate::controllers::Routes;
use crate::cookies::CookieSettings;

/// How visitors sign in. It is the component `user`.
pub struct UserSettings {
    pub(super) options: Options,
    pub(super) auth_manager: Option<AuthManager>,
    events: Events,
}

#[derive(Clone)]
pub(super) struct Options {
    pub(super) class: &'static IdentityClass,
    pub(super) enable_session: bool,
    pub(super) enable_auto_login: bool,
    pub(super) auto_renew_cookie: bool,
    pub(super) cookie: CookieSettings,
    /// A route, or a URL if it starts with `/` or has a scheme.
    pub(super) login_url: Option<String>,
    /// In milliseconds.
    pub(super) idle_timeout: Option<i64>,
    pub(super) absolute_timeout: Option<i64>,
}

pub(super) fn is_url(target: &str) -> bool {
    target.starts_with('/') || target.contains("://")
}

impl Component for UserSettings {
    fn describe(class: ClassBuilder<Self>) -> ClassBuilder<Self> {
        class
            .triggers::<BeforeLogin>()
            .triggers::<AfterLogin>()
            .triggers::<BeforeLogout>()
            .triggers::<AfterLogout>()
    }

    fn plan(plan: &mut Plan) -> Recipe<Self> {
        let class = plan.required::<String>("identity_class").and_then(|name| {
            IdentityClass::named(&name, &plan.origin_of("identity_class"))
                .map_err(|it| plan.report(it))
                .ok()
        });
        let enable_session = plan.optional("enable_session", || true);
        let login_url = match plan.raw("login_url") {
            Some(value) if matches!(value.deserialize(), Ok(false)) => None,
            Some(value) => plan.read::<Option<String>>(&value).flatten(),
            None => enable_session.then(|| "site/login".to_owned()),
        };
        if let Some(route) = login_url.as_ref().filter(|it| !is_url(it)) {
            Routes::expect(plan, route, &plan.origin_of("login_url"));
        }
        let [idle_timeout, absolute_timeout] =
            ["auth_timeout", "absolute_auth_timeout"].map(|key| {
                plan.optional::<Option<NonZeroU32>>(key, || None)
                    .map(|it| i64::from(it.get()) * 1000)
            });
        let enable_auto_login = plan.optional("enable_auto_login", || false);
        let needing = [
            ("enable_auto_login", enable_auto_login),
            ("auth_timeout", idle_timeout.is_some()),
            ("absolute_auth_timeout", absolute_timeout.is_some()),
        ];
        for (key, _) in needing
            .into_iter()
            .filter(|(_, is_set)| *is_set && !enable_session)
        {
            plan.report(Mistake::new(
                &plan.origin_of(key),
                "it needs `enable_session`",
            ));
        }
        let auto_renew_cookie = plan.optional("auto_renew_cookie", || true);
        let cookie = CookieSettings::plan(plan, "identity_cookie", "_identity");
        let options = class.map(|class| Options {
            class,
            enable_session,
            enable_auto_login,
            auto_renew_cookie,
            cookie,
            login_url,
            idle_timeout,
            absolute_timeout,
        });
        let parts = (
            Recipe::from(options),
            plan.inject("auth_manager"),
            plan.dependency(None, None),
        );
        Recipe::new(parts, |(options, auth_manager, events), scope| async move {
            Ok(Self {
                options: options.make(&scope).await?,
                auth_manager: auth_manager.make(&scope).await?,
                events: events.make(&scope).await?,
            })
        })
    }
}

impl UserSettings {
    /// Whether there is an identity with this id.
    #[doc(hidden)]
    pub async fn knows(
        &self,
        id: &str,
        services: &yiron_core::di::Services,
    ) -> yiron_core::Result<bool> {
        Ok((self.options.class.find)(id, services).await?.is_some())
    }

    /// The handlers of the four events of signing in and out.
    pub fn events(&self) -> &Events {
        &self.events
    }
}
