// Renders templates in the pages on views: each becomes the home page of a small application.
use yiron::prelude::*;

#[form]
pub struct Order {
    #[attribute(hint = "As on the door.")]
    pub name: String,
    pub size: String,
    pub gift: bool,
}

impl Form for Order {
    fn rules() -> Rules<Self> {
        rules![name => required(), size => one_of(["s", "m"]), gift => boolean()]
    }
}

mod controllers {
    use super::*;

    #[derive(Component)]
    pub struct SiteController;

    #[controller]
    impl SiteController {
        #[action]
        async fn index(&self, cx: &Context) -> Result<Response> {
            let mut model = Order::new();
            model.load(&cx.query());
            let teas = vec![json!({ "id": 1, "name": "Sencha", "price": 4.5, "shop": { "city": "Ulm" } })];
            let teas = yiron::data::DataProvider::new(teas).sort(Sort::new(["price"]));
            cx.render("index", context! { model, teas = teas.page(&cx.params()).await? }).await
        }
    }
}

async fn page(config: &str, template: &str) -> Result<String> {
    let folder = tempfile::TempDir::new()?;
    std::fs::create_dir_all(folder.path().join("views/site"))?;
    std::fs::write(folder.path().join("views/site/index.html"), template)?;
    let builder = yiron::app!().base_path(folder.path()).toml("layout = false").toml(config);
    Ok(yiron::test::Client::start(builder).await?.get("/").await?.text().into_owned())
}
