//! The pages on which the browser suite tries the widgets and their scripts.

use yiron::orm::sea_orm::prelude::Decimal;
use yiron::prelude::*;

#[form]
struct Order {
    name: String,
    by_post: bool,
    address: String,
}

impl Form for Order {
    fn rules() -> Rules<Self> {
        rules![
            name => trim(),
            name => required(),
            name => inline(|order: &Self, check| if order.name == "taken" { check.fail("{value} is in use.") }),
            by_post => boolean(),
            address => required().when_equals(Self::BY_POST, true),
        ]
    }
}

#[form]
struct Offer {
    low: Option<Decimal>,
    high: Option<Decimal>,
    tax: Option<Decimal>,
    site: String,
    terms: String,
}

impl Form for Offer {
    fn rules() -> Rules<Self> {
        rules![
            low => safe(),
            high => compare().at_least(Self::LOW),
            tax => one_of(["7.5", "19"]),
            site => url().default_scheme("https"),
            terms => string().max(6),
        ]
    }
}

mod controllers {
    use yiron::data::DataProvider;

    use super::*;

    #[derive(Component)]
    struct SiteController;

    #[controller]
    impl SiteController {
        #[action]
        async fn index(&self, cx: &Context) -> Result<Response> {
            let (mut model, mut filter) = (Order::new(), Order::new());
            if let Some(errors) = cx.ajax_validation(&model).await? {
                return Ok(errors);
            } else if model.load(cx.post()) && model.validate(cx).await? {
                return Ok(Response::text("saved"));
            }
            filter.load(&cx.query());
            let rows = (10..40)
                .filter(|id| id.to_string().contains(&filter.name))
                .map(|id| json!({ "id": id, "name": id }));
            let rows = DataProvider::new(Vec::from_iter(rows))
                .pagination(Pagination::of(5))
                .sort(Sort::new(["name"]));
            cx.render(
                "index",
                context! { model, filter, rows = rows.page(&cx.params()).await? },
            )
            .await
        }

        /// The form, or for a POST whether the server takes it.
        #[action]
        async fn offer(&self, cx: &Context) -> Result<Response> {
            let mut model = Offer::new();
            if model.load(cx.post()) {
                return Ok(Response::text(model.validate(cx).await?.to_string()));
            }
            cx.render("offer", context! { model }).await
        }

        #[action]
        async fn delete(&self, cx: &Context, id: u32) -> String {
            format!("{} {id}", cx.request().method())
        }
    }
}

fn main() -> std::process::ExitCode {
    let config = r#"
        layout = false
        components.response.headers.content-security-policy = "default-src 'self'"
    "#;
    let packing = std::env::var("PACKED").map_or(
        "",
        |_| "components.asset_manager = { minify = true, combine.all = ['yiron-form'] }",
    );
    yiron::app!()
        .toml(packing)
        .base_path(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/browser"))
        .toml(config)
        .run()
}
