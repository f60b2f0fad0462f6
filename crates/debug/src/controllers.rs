//! The pages of the module, and what its script asks for.

use std::sync::Arc;

use serde_json::json;
use yiron_core::log::Level;
use yiron_core::rbac::AuthManager;
use yiron_core::{Error, Result};
use yiron_macros::{Component, controller};
use yiron_web::response::Response;
use yiron_web::{Context, route, tools};

use crate::history::{History, MAIL, SQL, VIEWS, Visit};
use crate::panels;

#[derive(Component)]
struct DefaultController {
    history: Arc<History>,
}

#[controller]
impl DefaultController {
    #[action]
    async fn index(&self, cx: &Context) -> Result<Response> {
        tools::page(
            "Requests",
            &menu(cx)?,
            [panels::requests(cx, &self.history.all())?],
        )
    }

    #[action]
    async fn view(&self, cx: &Context, id: String) -> Result<Response> {
        let (visit, mut roles) = (self.visit(&id).await?, String::new());
        if cx.app().has("auth_manager") && !visit.get("user").is_empty() {
            roles = cx
                .get::<AuthManager>("auth_manager")
                .await?
                .access(Some(visit.get("user")))
                .await?
                .roles()
                .join(", ");
        }
        tools::page(
            &format!("{} {}", visit.get("method"), visit.get("path")),
            &menu(cx)?,
            panels::visit(&visit, &roles),
        )
    }

    #[action]
    async fn config(&self, cx: &Context) -> Result<Response> {
        tools::page("Config", &menu(cx)?, [panels::config(cx.app())])
    }

    #[action]
    async fn script(&self) -> Result<Response> {
        Response::raw(include_str!("../assets/toolbar.js"))
            .with_header("content-type", "text/javascript; charset=utf-8")
    }

    /// The parts of the toolbar.
    #[action]
    async fn summary(&self, cx: &Context, id: String) -> Result<Response> {
        let (visit, url) = (
            self.visit(&id).await?,
            cx.url().to(route!("view", id = id))?,
        );
        let (repeated, mails) = (visit.repeated().len(), visit.of(MAIL).count());
        let problems = visit
            .log()
            .filter(|it| matches!(it.level, Level::Error | Level::Warning))
            .count();
        let parts = [
            (
                true,
                "request",
                format!("{} {}", visit.get("status"), visit.get("route")),
                visit.get("status") >= "400",
            ),
            (
                true,
                "request",
                format!(
                    "{} ms",
                    visit
                        .get("elapsed_ms")
                        .split('.')
                        .next()
                        .unwrap_or_default()
                ),
                false,
            ),
            (true, "sql", format!("{} SQL", visit.of(SQL).count()), false),
            (repeated > 0, "sql", format!("{repeated} repeated"), true),
            (
                true,
                "views",
                format!("{} views", visit.of(VIEWS).count()),
                false,
            ),
            (problems > 0, "log", format!("{problems} in the log"), true),
            (mails > 0, "mail", format!("{mails} mail"), false),
            (
                !visit.get("user").is_empty(),
                "user",
                format!("user {}", visit.get("user")),
                false,
            ),
        ];
        let shown = parts.into_iter().filter(|it| it.0).map(|(_, panel, text, is_bad)| json!({ "url": format!("{url}#{panel}"), "text": text, "isBad": is_bad }));
        Response::formatted("json", Vec::from_iter(shown))
    }

    #[action]
    async fn pulse(&self, cx: &Context) -> Result<Response> {
        Response::text(crate::module::pulse(cx.app()).unwrap_or_default())
            .with_header("cache-control", "no-store")
    }

    async fn visit(&self, id: &str) -> Result<Visit> {
        self.history
            .find(id)
            .await
            .ok_or_else(|| Error::new(404, "The history no longer has this request."))
    }
}

fn menu(cx: &Context) -> Result<[(&'static str, String); 3]> {
    Ok([
        ("Requests", cx.url().to(route!("index"))?),
        ("Config", cx.url().to(route!("config"))?),
        ("The site", cx.url().home()),
    ])
}
