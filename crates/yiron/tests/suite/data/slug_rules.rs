use yiron::prelude::*;
use yiron::slug::{SlugMatch, SlugSource, SlugTable, SlugTarget};
use yiron::test::Client;
use yiron::web::url::UrlManager;

use super::shop::*;

/// The echo of the action, a redirect's status and location, or the status.
async fn answer(client: &Client, url: &str) -> String {
    let response = client.get(url).await.unwrap();
    match response.header("location") {
        Some(location) => format!("{} {location}", response.status()),
        None if response.status() == 200 => response.text().replace('"', ""),
        None => response.status().to_string(),
    }
}

#[tokio::test]
async fn every_created_url_parses_back() {
    let settings = "components.url_manager = { base_url = '/shop', suffix = '.html' }";
    let (client, db) = start(builder().toml(settings)).await;
    let urls: Arc<UrlManager> = client.app().resolve().await.unwrap();
    let poetry = shelf(&db, "Poetry").await;
    let (bare, tea, short) = (
        book(&db, &poetry, "Odes").await,
        note(&db, "Tea").await,
        note(&db, "Ox").await,
    );
    let odes = Book::find()
        .with(Book::SHELF)
        .one(&db)
        .await
        .unwrap()
        .unwrap();
    for (route, url, echo) in [
        (
            route!("shelf/view", poetry),
            "/shop/poetry.html",
            "shelf/view {id:1}",
        ),
        (
            route!("book/edit", odes, draft = 0),
            "/shop/poetry/odes/edit.html?draft=0",
            "book/edit {id:1,draft:0}",
        ),
        (
            route!("book/view", id = 1, slug = "odes", shelf_slug = "poetry"),
            "/shop/poetry/odes.html",
            "book/view {id:1}",
        ),
        (
            route!("note/edit", tea),
            "/shop/tea/edit.html",
            "note/edit {id:1}",
        ),
        // Without the parent's slug, with too short a slug or with another class, no rule applies.
        (
            route!("book/view", bare),
            "/shop/book/view.html?id=1",
            "book/view {id:1}",
        ),
        (
            route!("note/view", short),
            "/shop/note/view.html?id=2",
            "note/view {id:2}",
        ),
        (
            route!("shelf/view", tea),
            "/shop/shelf/view.html?id=1",
            "shelf/view {id:1}",
        ),
    ] {
        assert_eq!(urls.create_url(&route), url);
        assert_eq!(answer(&client, url).await, echo);
    }
    for url in [
        "/shop/ox.html",
        "/shop/tea/burn.html",
        "/shop/poetry/odes/burn.html",
        "/shop/poetry",
    ] {
        assert_eq!(answer(&client, url).await, "404", "{url}");
    }
}

#[tokio::test]
async fn former_addresses_redirect_in_one_hop_and_stay_taken() {
    let (client, db) = start(builder()).await;
    let mut poetry = shelf(&db, "Poetry").await;
    let mut tea = book(&db, &poetry, "Tea").await;
    (tea.title, poetry.name) = ("Coffee".into(), "Verse".into());
    assert!(tea.save(&db).await.unwrap() && poetry.save(&db).await.unwrap());
    assert_eq!(
        answer(&client, "/poetry/tea/edit/a/0?b=2").await,
        "301 /verse/coffee/edit/a/0?b=2"
    );
    assert_eq!(answer(&client, "/poetry").await, "301 /verse");
    assert_eq!(client.post("/poetry/coffee").await.unwrap().status(), 308);
    assert_eq!(book(&db, &poetry, "Tea").await.slug, "tea-2");

    (tea.title, tea.shelf_id) = ("Tea".into(), shelf(&db, "Prose").await.id);
    tea.save(&db).await.unwrap();
    assert_eq!(answer(&client, "/poetry/coffee").await, "301 /prose/tea");
    tea.delete(&db).await.unwrap();
    assert_eq!(answer(&client, "/prose/tea").await, "404");
    assert_eq!(book(&db, &poetry, "Coffee").await.slug, "coffee");
}

#[tokio::test]
async fn an_alias_is_a_further_address_that_no_one_else_may_have() {
    let (client, db) = start(builder()).await;
    let odes = book(&db, &shelf(&db, "Poetry").await, "Odes").await;
    assert_eq!(
        SlugTable::add_alias(&db, &odes, "Best Book").await.unwrap(),
        "best-book"
    );
    assert_eq!(answer(&client, "/best-book/edit").await, "book/edit {id:1}");
    assert_eq!(
        SlugTable::add_alias(&db, &odes, "poetry")
            .await
            .unwrap_err()
            .status(),
        409
    );
}

#[derive(Component)]
#[component(implements(SlugSource))]
struct DataNumberSource;

#[async_trait]
impl SlugSource for DataNumberSource {
    async fn find(&self, first: &str, _: Option<&str>) -> Result<Option<SlugMatch>> {
        Ok(first
            .strip_prefix("no-")
            .map(|id| SlugMatch::new(SlugTarget::new("shelf", "id", id), None)))
    }
}

#[tokio::test]
async fn a_source_of_ones_own_takes_the_place_of_the_table() {
    let (client, _db) = start(builder().vars([(
        "APP__COMPONENTS__URL_MANAGER__RULES__0__SLUG_CLASS",
        "DataNumberSource",
    )]))
    .await;
    assert_eq!(answer(&client, "/no-7/edit").await, "shelf/edit {id:7}");
}

#[test]
fn the_check_knows_a_rules_classes_columns_and_actions() {
    let rules = r#"components.url_manager.rules = [
        { class = "SimpleSlugUrlRule", model_class = "Note", model_field = "slog", route = "note", only = ["edti"] },
        { class = "CompositeSlugUrlRule", rules = [{ class = "SlugUrlRule", model_class = "Shelv", route = "shelv" }] },
    ]"#;
    let mistakes = builder().vars([]).toml(rules).build().unwrap_err();
    let suggestions: Vec<_> = mistakes
        .iter()
        .map(|mistake| mistake.suggestion().unwrap())
        .collect();
    assert_eq!(
        suggestions,
        ["slug", "Shelf", "note/edit", "shelf/view"],
        "{mistakes}"
    );
}
