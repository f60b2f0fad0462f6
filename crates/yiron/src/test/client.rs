//! A visitor with cookies.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use tempfile::TempDir;
use yiron_core::application::Bootstrap;
use yiron_core::config::Config;
use yiron_orm::migrations::MigrationRunner;
use yiron_web::http::{Cookie, HeaderMap, Method, header, time};
use yiron_web::server::Site;

use super::TestRequest;
use crate::{AppBuilder, Application, Result};

/// Sends requests to an application without a socket, and keeps cookies as a browser does.
pub struct Client {
    pub(super) site: Site,
    /// By path and name.
    cookies: RefCell<BTreeMap<(String, String), String>>,
    runtime: Option<Rc<TempDir>>,
}

impl Client {
    /// Starts the application in the environment `test`, apart from every other test.
    ///
    /// It gets a new runtime folder, and for each connection a new SQLite database there with the
    /// migrations applied. Mail stays in the `Outbox`. The shell's variables are not seen.
    pub async fn start(builder: AppBuilder) -> Result<Self> {
        let runtime = TempDir::new()?;
        let builder = builder
            .plugin(Isolation(runtime.path().to_string_lossy().into_owned()))
            .default_var("APP_ENV", "test");
        let app = builder.build()?;
        if app.has("db") {
            app.resolve::<std::sync::Arc<MigrationRunner>>()
                .await?
                .bootstrap(&app)
                .await?;
        }
        Ok(Self {
            runtime: Some(Rc::new(runtime)),
            ..Self::new(&app).await?
        })
    }

    /// A client for an application just as it is configured.
    pub async fn new(app: &Application) -> Result<Self> {
        Ok(Self {
            site: Site::new(app).await?,
            cookies: RefCell::default(),
            runtime: None,
        })
    }

    /// Another visitor of the same application, without cookies.
    pub fn new_visitor(&self) -> Self {
        Self {
            site: self.site.clone(),
            cookies: RefCell::default(),
            runtime: self.runtime.clone(),
        }
    }

    /// The application.
    pub fn app(&self) -> &Application {
        self.site.app()
    }

    /// Creates the table of a record from its fields, unless a migration has. It gets no foreign keys.
    pub async fn ensure_table<R: yiron_orm::record::ActiveRecord>(&self) -> Result<()> {
        use yiron_orm::sea_orm::{ConnectionTrait, EntityName, Iterable, Schema, sea_query::Table};

        let db: yiron_orm::Db = self.app().resolve().await?;
        let (schema, mut table) = (Schema::new(db.get_database_backend()), Table::create());
        for column in yiron_orm::record::ColumnOf::<R>::iter() {
            table.col(schema.get_column_def::<R::Entity>(column));
        }
        Ok(db
            .execute(
                table
                    .table(R::Entity::default().table_name())
                    .if_not_exists(),
            )
            .await
            .map(drop)?)
    }

    /// A GET of a path or a full URL. Awaiting it sends it.
    pub fn get(&self, url: &str) -> TestRequest<'_> {
        self.request(Method::GET, url)
    }

    /// A POST.
    pub fn post(&self, url: &str) -> TestRequest<'_> {
        self.request(Method::POST, url)
    }

    /// A request with any method.
    pub fn request(&self, method: Method, url: &str) -> TestRequest<'_> {
        TestRequest::new(self, method, url)
    }

    pub(super) fn cookies_for(&self, path: &str) -> Option<String> {
        let covers = |scope: &str| {
            path.strip_prefix(scope.trim_end_matches('/'))
                .is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
        };
        let cookies = self.cookies.borrow();
        let pairs: Vec<_> = cookies
            .iter()
            .filter(|((scope, _), _)| covers(scope))
            .map(|((_, name), value)| format!("{name}={value}"))
            .collect();
        (!pairs.is_empty()).then(|| pairs.join("; "))
    }

    pub(super) fn keep_cookies(&self, headers: &HeaderMap) {
        let lines = headers
            .get_all(header::SET_COOKIE)
            .filter_map(|line| line.to_str().ok());
        for cookie in lines.filter_map(|line| Cookie::parse(line).ok()) {
            let key = (
                cookie.path().unwrap_or("/").to_owned(),
                cookie.name().to_owned(),
            );
            let is_past = cookie
                .expires_datetime()
                .is_some_and(|end| end <= time::OffsetDateTime::now_utc());
            if cookie.max_age().map_or(is_past, |age| !age.is_positive()) {
                self.cookies.borrow_mut().remove(&key);
            } else {
                self.cookies
                    .borrow_mut()
                    .insert(key, cookie.value().to_owned());
            }
        }
    }
}

/// Sets the runtime folder, points each database into it, keeps mail in memory and gives Redis
/// keys a prefix of their own, whatever `.env` or `local.toml` say.
struct Isolation(String);

impl yiron_core::__private::Plugin for Isolation {
    fn adjust(&self, config: &mut Config, _: &yiron_core::config::Environment) {
        let origin = yiron_core::check::Origin::new("the test client");
        config.merge(Config::literal(&self.0, &origin).under("runtime_path"));
        if config.find("components.mailer").is_some() {
            let transport = serde_json::json!({ "$replace": { "class": "MemoryTransport" } });
            config.merge(
                Config::json(transport)
                    .unwrap_or_default()
                    .under("transport")
                    .under("mailer")
                    .under("components"),
            );
        }
        if config.find("components.redis").is_some() {
            let prefix = format!("yiron-test:{}:", yiron_core::security::hash_token(&self.0));
            config.merge(
                Config::literal(&prefix, &origin)
                    .under("key_prefix")
                    .under("redis")
                    .under("components"),
            );
        }
        let is_db = |(id, it): &(&str, &Config)| {
            *id == "db" || it.get("class").and_then(Config::as_str) == Some("Db")
        };
        let components = config
            .get("components")
            .into_iter()
            .flat_map(Config::entries);
        let ids: Vec<String> = components
            .filter(is_db)
            .map(|(id, _)| id.to_owned())
            .collect();
        for id in ids {
            let url = format!("sqlite://@runtime/test-{id}.db");
            let unset = serde_json::json!({ "$unset": true });
            let own = serde_json::json!({ "url": url, "replicas": unset, "pooler": unset, "direct_url": unset });
            config.merge(
                Config::json(own)
                    .unwrap_or_default()
                    .under(&id)
                    .under("components"),
            );
        }
    }
}
