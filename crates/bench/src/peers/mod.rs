//! The four pages on actix-web, Tera and SeaORM, wired by hand and tuned.

pub mod data;

use actix_web::error::{ErrorInternalServerError as failed, ErrorNotFound};
use actix_web::web::{self, Data, Path};
use actix_web::{App, HttpResponse, HttpServer, Result};
use sea_orm::{ConnectOptions, Database, DatabaseConnection};
use tera::{Context, Tera};

struct State {
    db: DatabaseConnection,
    tera: Tera,
}

impl State {
    fn render(&self, name: &str, variables: tera::TeraResult<Context>) -> Result<HttpResponse> {
        let page = self
            .tera
            .render(name, &variables.map_err(failed)?)
            .map_err(failed)?;
        Ok(HttpResponse::Ok()
            .content_type("text/html; charset=UTF-8")
            .body(page))
    }
}

async fn about(state: Data<State>) -> Result<HttpResponse> {
    state.render("about.html", Ok(Context::new()))
}

async fn list(state: Data<State>) -> Result<HttpResponse> {
    state.render(
        "list.html",
        Context::from_serialize(&data::list(&state.db).await.map_err(failed)?),
    )
}

async fn post(state: Data<State>, path: Path<(String, String)>) -> Result<HttpResponse> {
    let page = data::post(&state.db, &path.0, &path.1)
        .await
        .map_err(failed)?;
    state.render(
        "post.html",
        Context::from_serialize(&page.ok_or_else(|| ErrorNotFound(""))?),
    )
}

pub async fn serve() -> yiron::Result<()> {
    let (mut options, mut tera) = (
        ConnectOptions::new(std::env::var("DATABASE_URL")?),
        Tera::new(),
    );
    options
        .max_connections(4)
        .test_before_acquire(false)
        .sqlx_logging(false);
    tera.add_raw_templates([
        ("layout.html", include_str!("views/layout.html")),
        ("about.html", include_str!("views/about.html")),
        ("list.html", include_str!("views/list.html")),
        ("post.html", include_str!("views/post.html")),
    ])?;
    let state = Data::new(State {
        db: Database::connect(options).await?,
        tera,
    });
    let app = move || {
        App::new()
            .app_data(state.clone())
            .route("/json", web::get().to(async || web::Json(data::MESSAGE)))
            .route("/about", web::get().to(about))
            .route("/posts", web::get().to(list))
            .route("/{author}/{slug}", web::get().to(post))
    };
    Ok(HttpServer::new(app)
        .tcp_nodelay(true)
        .bind(("127.0.0.1", std::env::var("PORT")?.parse::<u16>()?))?
        .run()
        .await?)
}
