//! The four pages on Loco.

#[path = "../../src/peers/data.rs"]
mod data;

use axum::Extension;
use loco_rs::boot::{BootResult, StartMode, create_app};
use loco_rs::config::Config;
use loco_rs::controller::AppRoutes;
use loco_rs::environment::Environment;
use loco_rs::prelude::*;
use loco_rs::task::Tasks;
use sea_orm_migration::{MigrationTrait, MigratorTrait};
use serde_json::json;

async fn message() -> Result<Response> {
    format::json(data::MESSAGE)
}

async fn about(ViewEngine(views): ViewEngine<TeraView>) -> Result<Response> {
    format::render().view(&views, "about.html", json!({}))
}

async fn list(
    ViewEngine(views): ViewEngine<TeraView>,
    State(cx): State<AppContext>,
) -> Result<Response> {
    format::render().view(&views, "list.html", data::list(&cx.db).await?)
}

async fn post(
    ViewEngine(views): ViewEngine<TeraView>,
    State(cx): State<AppContext>,
    Path((author, slug)): Path<(String, String)>,
) -> Result<Response> {
    format::render().view(
        &views,
        "post.html",
        data::post(&cx.db, &author, &slug)
            .await?
            .ok_or(Error::NotFound)?,
    )
}

struct App;

impl MigratorTrait for App {
    fn migrations() -> Vec<Box<dyn MigrationTrait>> {
        Vec::new()
    }
}

#[async_trait]
impl loco_rs::app::Hooks for App {
    fn app_name() -> &'static str {
        "bench"
    }

    async fn boot(
        mode: StartMode,
        environment: &Environment,
        config: Config,
    ) -> Result<BootResult> {
        create_app::<Self, Self>(mode, environment, config).await
    }

    fn routes(_: &AppContext) -> AppRoutes {
        let routes = Routes::new()
            .add("/json", get(message))
            .add("/about", get(about))
            .add("/posts", get(list));
        AppRoutes::with_default_routes().add_route(routes.add("/{author}/{slug}", get(post)))
    }

    async fn after_routes(router: axum::Router, _: &AppContext) -> Result<axum::Router> {
        let views = TeraView::from_custom_dir(&"../src/peers/views", |_| Ok(()))?;
        Ok(router.layer(Extension(ViewEngine::from(views))))
    }

    async fn connect_workers(_: &AppContext, _: &Queue) -> Result<()> {
        Ok(())
    }

    fn register_tasks(_: &mut Tasks) {}

    async fn truncate(_: &AppContext) -> Result<()> {
        Ok(())
    }

    async fn seed(_: &AppContext, _: &std::path::Path) -> Result<()> {
        Ok(())
    }
}

#[tokio::main]
async fn main() -> Result<()> {
    loco_rs::cli::main::<App, App>().await
}
