//! Pages, widgets, assets and captchas, as the server sends them.

mod assets;
mod captcha;
mod page;
mod widgets;

use tempfile::TempDir;
use yiron::prelude::*;
use yiron::test::{Client, TestRequest};

use crate::web::{answer, builder, folder, start};

#[form]
struct UiOrder {
    #[attribute(label = "Your name", hint = "As on the <door>.")]
    name: String,
    count: Option<u8>,
    gift: bool,
    teas: Vec<String>,
    password: String,
    note: String,
}

impl Form for UiOrder {
    fn rules() -> Rules<Self> {
        rules![name => required(), count => integer(), [gift, teas, password] => safe()]
    }

    fn fields() -> Fields<Self> {
        fields![name, count]
    }
}

#[form]
struct UiLetter {
    code: String,
}

impl Form for UiLetter {
    fn rules() -> Rules<Self> {
        rules![code => captcha()]
    }
}

mod pages {
    use yiron::data::DataProvider;

    use super::*;

    #[derive(Component)]
    struct SiteController;

    #[controller(layout = false)]
    impl SiteController {
        #[action]
        async fn index(
            &self,
            cx: &Context,
            theme: Option<String>,
            #[default(false)] ajax: bool,
        ) -> Result<Response> {
            let mut model = UiOrder {
                gift: true,
                ..UiOrder::new()
            };
            if model.load(cx.post()) || model.load(&cx.query()) {
                model.validate(cx).await?;
            }
            let row = |id| json!({ "id": id, "name": format!("<{id}>"), "price": id * 1000, "shop": { "city": (id > 1).then_some("Ulm") } });
            let rows = DataProvider::new(Vec::from_iter((1..=25).map(row)))
                .pagination(Pagination::of(2))
                .sort(Sort::new(["price"]));
            let data = context! { model, rows = rows.page(&cx.params()).await? };
            theme.map(|name| cx.set_theme(Some(&name))).transpose()?;
            cx.view().set("from_action", "<set>")?;
            cx.session().flash("error", "<oops>").await?;
            if ajax {
                cx.render_ajax("index", data).await
            } else {
                cx.render("index", data).await
            }
        }

        #[action]
        async fn letter(&self, cx: &Context) -> Result<Response> {
            let mut letter = UiLetter::new();
            if let Some(errors) = cx.ajax_validation(&letter).await? {
                return Ok(errors);
            }
            Response::data(letter.load(cx.post()) && letter.validate(cx).await?)
        }
    }
}

fn site(config: &str, files: &TempDir) -> AppBuilder {
    builder(module_path!(), "components.error_handler.debug = true")
        .toml(config)
        .base_path(files.path())
}

/// An application whose home page is `template`.
pub async fn serve(config: &str, template: &str, files: &[(&str, &str)]) -> (Client, TempDir) {
    let files = folder(&[files, &[("views/site/index.html", template)]].concat());
    (start(site(config, &files)).await, files)
}

/// The page, or the one that says what went wrong.
pub async fn text(request: TestRequest<'_>) -> String {
    request.await.unwrap().text().into_owned()
}

pub async fn rendered(config: &str, template: &str) -> String {
    text(serve(config, template, &[]).await.0.get("/")).await
}

#[track_caller]
pub fn assert_has(page: &str, parts: &[&str]) {
    for part in parts {
        assert!(page.contains(part), "{part}\nis not in\n{page}");
    }
}
