//! A small application that uses every store of the framework.

use serde::Serialize;
use yiron::Value;
use yiron::orm::stores::{CacheMigrations, MessageMigrations, RbacMigrations, SessionMigrations};
use yiron::prelude::*;
use yiron::rbac::{Item, Rule};
use yiron::slug::SlugMigrations;
use yiron::test::Client;

use crate::folder::{Folder, variable};

/// Where sessions, the cache and roles are kept.
#[derive(Clone, Copy, PartialEq)]
pub enum Stores {
    Files,
    /// Roles stay in their file.
    Redis,
    Database(&'static str),
}

impl Stores {
    pub fn name(self) -> &'static str {
        match self {
            Self::Files => "files",
            Self::Redis => "redis",
            Self::Database(name) => name,
        }
    }

    fn components(self) -> Value {
        match self {
            Self::Files => json!({ "cache": "FileCache" }),
            Self::Redis => json!({
                "redis": {
                    "url": variable("YIRON_REDIS_URL"),
                    "key_prefix": format!("promises:{}:", std::process::id()),
                },
                "cache": "RedisCache",
                "session": { "store": "RedisSessionStore" },
            }),
            Self::Database(_) => json!({
                "cache": "DbCache",
                "session": { "store": "DbSessionStore" },
                "auth_manager": { "store": "DbRbacStore" },
            }),
        }
    }
}

const CONFIG: &str = r#"
id = "stored"
layout = false

[components]
user = { identity_class = "Member", enable_auto_login = true }
auth_manager.rules.isOwner = "OwnerRule"
messages = { class = "DbMessageSource" }
i18n.translations.shop = { class = "DbMessageSource" }
# The key of a cached query depends on the connection's URL, and this one is the same everywhere.
memory = { class = "Db", url = "sqlite::memory:" }

[controller_map.site]
as.cache = { class = "PageCache", only = ["page"], duration = 0, tags = ["pages"] }
"#;

/// `writer` shows in the pages, which tells a cached page from a new one.
pub async fn start(folder: &Folder, stores: Stores, writer: &str) -> Result<Client> {
    let url = folder
        .server
        .as_deref()
        .unwrap_or("sqlite://@runtime/site.db");
    let app = yiron::app!()
        .vars([("APP_ENV", "test")])
        .toml(CONFIG)
        .config(folder.config())
        .config(json!({ "components": stores.components() }))
        .config(json!({
            "components": { "db": { "url": url } },
            "controller_map": { "site": { "writer": writer } },
        }))
        .migrations(SlugMigrations)
        .migrations(RbacMigrations)
        .migrations(SessionMigrations)
        .migrations(CacheMigrations)
        .migrations(MessageMigrations)
        .build()?;
    Client::new(&app).await
}

#[derive(Serialize)]
pub struct Member {
    name: String,
}

#[identity]
impl Identity for Member {
    async fn find_identity(id: &str, _: &Services) -> Result<Option<Self>> {
        Ok(Some(Self {
            name: id.to_owned(),
        }))
    }

    fn identity_id(&self) -> String {
        self.name.clone()
    }

    fn auth_key(&self) -> String {
        format!("the auth key of {}", self.name)
    }
}

#[derive(Component)]
#[component(implements(Rule))]
struct OwnerRule;

#[async_trait]
impl Rule for OwnerRule {
    async fn execute(&self, user_id: Option<&str>, _: &Item, params: &Value) -> Result<bool> {
        Ok(user_id.is_some_and(|id| params["owner"] == id))
    }
}

/// A value with each type of JSON, and characters that a store has to escape.
pub fn sample() -> Value {
    json!({ "text": "Чай 🍵 \"a\\b\"\n'c'", "list": [1, -2.5, true, null], "large": i64::MAX })
}

mod controllers {
    use std::time::Duration;

    use yiron::cache::Expiry;

    use super::*;
    use crate::folder::LIFETIME;

    #[derive(Component)]
    pub struct SiteController {
        #[config]
        writer: String,
    }

    #[controller]
    impl SiteController {
        #[action]
        async fn login(&self, cx: &Context) -> Result<String> {
            let member = Member {
                name: "Ann".to_owned(),
            };
            let remembered = Duration::from_secs(LIFETIME.into());
            cx.user().login(member, Some(remembered)).await?;
            cx.user().set_return_url("/site/page").await?;
            cx.session().set("basket", sample()).await?;
            cx.session().flash("success", "Welcome").await?;
            cx.set_cookie(("theme", "dark; тёмная"))?;
            cx.csrf_token()
        }

        #[action]
        async fn visitor(&self, cx: &Context) -> Result<String> {
            let flashes = cx.session().take_flashes(None).await?;
            let flashes = flashes.iter().map(|it| [&it.kind, &it.message]);
            let visitor = json!({
                "user": cx.user().id().await?,
                "basket": cx.session().get::<Value>("basket").await?,
                "flashes": Vec::from_iter(flashes),
                "theme": cx.cookie("theme"),
            });
            Ok(visitor.to_string())
        }

        #[action]
        async fn back(&self, cx: &Context) -> Result<Response> {
            cx.user().go_back().await
        }

        #[action]
        async fn page(&self, cx: &Context) -> Result<Response> {
            cx.render("page", context! { writer = self.writer }).await
        }

        #[action]
        async fn sidebar(&self, cx: &Context) -> Result<Response> {
            let load = async { Ok(context! { writer = self.writer }) };
            let fragment = cx
                .render_cached("_fragment", "all", Expiry::never(), load)
                .await?;
            cx.render("sidebar", context! { fragment }).await
        }
    }
}
