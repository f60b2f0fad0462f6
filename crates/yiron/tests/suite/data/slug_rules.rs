use yiron::prelude::*;
use yiron::slug::{SlugMatch, SlugSource, SlugTable, SlugTarget};
use yiron::test::Client;
use yiron::web::url::UrlManager;

use super::database::queries;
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
    let mistakes = builder()
        .vars([])
        .toml("components.db.url = 'sqlite::memory:'")
        .toml(rules)
        .build()
        .unwrap_err();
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

#[tokio::test]
async fn a_slug_never_shadows_a_route_a_public_folder_or_an_action() {
    let web = crate::web::folder(&[("web/css/site.css", "")]);
    let rules = r#"components.url_manager.rules = [
        { pattern = "login", route = "note/edit" },
        { pattern = "<lang:en|de>/news", route = "note/view", defaults = { lang = "en" } },
        { pattern = 'issue-<id:\d+>', route = "note/view" },
        { pattern = '<action:[a-z]+>', route = "note/<action>" },
        { pattern = '<name>/card', route = "note/view" },
    ]"#;
    let (client, db) = start(builder().base_path(web.path()).toml(rules)).await;
    for (id, (name, slug)) in (1..).zip([
        ("Login", "login-2"),
        ("Book", "book-2"),
        ("CSS", "css-2"),
        ("Assets", "assets-2"),
        ("DE", "de-2"),
        ("News", "news-2"),
        ("View", "view-2"),
        ("Issue", "issue"),
        ("Issue", "1-issue"),
        ("Card", "card"),
    ]) {
        assert_eq!(shelf(&db, name).await.slug, slug);
        assert_eq!(
            answer(&client, &format!("/{slug}")).await,
            format!("shelf/view {{id:{id}}}")
        );
    }
    assert_eq!(answer(&client, "/login").await, "note/edit {}");
    assert_eq!(note(&db, "Login").await.slug.as_deref(), Some("login-2"));

    let edit = book(
        &db,
        &Shelf::find_one(&db, 1).await.unwrap().unwrap(),
        "Edit",
    )
    .await;
    assert_eq!(answer(&client, "/login-2/edit").await, "shelf/edit {id:1}");
    assert_eq!(answer(&client, "/login-2/edit-2").await, "book/view {id:1}");
    assert_eq!(
        SlugTable::add_alias(&db, &edit, "login")
            .await
            .unwrap_err()
            .status(),
        409
    );
}

#[tokio::test]
async fn a_removed_alias_redirects_and_a_new_key_keeps_every_address() {
    let (client, db) = start(builder()).await;
    let mut odes = book(&db, &shelf(&db, "Poetry").await, "Odes").await;
    for alias in ["best", "first"] {
        SlugTable::add_alias(&db, &odes, alias).await.unwrap();
    }
    assert!(SlugTable::remove_alias(&db, &odes, "first").await.unwrap());
    assert!(!SlugTable::remove_alias(&db, &odes, "odes").await.unwrap());
    odes.id = 77;
    assert!(odes.save(&db).await.unwrap());
    assert_eq!(SlugTable::aliases(&db, &odes).await.unwrap(), ["best"]);
    assert_eq!(answer(&client, "/first").await, "301 /poetry/odes");
    assert_eq!(answer(&client, "/best").await, "book/view {id:77}");
    assert_eq!(answer(&client, "/poetry/odes").await, "book/view {id:77}");
}

#[tokio::test]
async fn slugs_match_exactly_on_every_database() {
    let (client, db) = start(builder()).await;
    shelf(&db, "Cafe").await;
    note(&db, "Creme").await;
    for url in [
        "/Cafe",
        "/caf%C3%A9",
        "/cafe%20",
        "/CREME",
        "/cr%C3%A8me",
        "/creme%20",
        "/caf_",
    ] {
        assert_eq!(answer(&client, url).await, "404", "{url}");
    }
}

#[tokio::test]
async fn a_path_of_two_slugs_costs_one_query() {
    let (client, db) = start(builder()).await;
    book(&db, &shelf(&db, "Poetry").await, "Odes").await;
    let found = queries(answer(&client, "/poetry/odes/edit")).await;
    assert_eq!(found, ("book/edit {id:1}".to_owned(), 1));
}

#[tokio::test]
async fn a_cached_lookup_costs_no_query_until_a_write_commits() {
    let vars = [0, 1].map(|rule| format!("APP__COMPONENTS__URL_MANAGER__RULES__{rule}__CACHE"));
    let builder = builder().toml("components.cache.class = 'MemoryCache'");
    let (client, db) = start(builder.vars(vars.iter().map(|name| (name.as_str(), "cache")))).await;
    let (mut poetry, mut tea) = (shelf(&db, "Poetry").await, note(&db, "Tea").await);
    let before = [
        ("/poetry", "shelf/view {id:1}"),
        ("/verse", "404"),
        ("/tea", "note/view {id:1}"),
    ];

    let transaction = db.begin().await.unwrap();
    (poetry.name, tea.title) = ("Verse".into(), "Coffee".into());
    assert!(poetry.save(&transaction).await.unwrap() && tea.save(&transaction).await.unwrap());
    for (url, expected) in before {
        assert_eq!(answer(&client, url).await, expected);
        assert_eq!(
            queries(answer(&client, url)).await,
            (expected.to_owned(), 0)
        );
    }
    transaction.commit().await.unwrap();
    for (url, expected) in [
        ("/poetry", "301 /verse"),
        ("/verse", "shelf/view {id:1}"),
        ("/tea", "404"),
    ] {
        assert_eq!(answer(&client, url).await, expected);
    }
}

#[test]
fn any_path_is_a_page_of_its_record_a_local_redirect_or_refused() {
    let runtime = crate::seeded::runtime();
    let (client, db) = runtime.block_on(start(
        builder().toml("components.url_manager.normalizer = true"),
    ));
    runtime.block_on(async {
        let mut tea = book(&db, &shelf(&db, "Poetry").await, "Tea").await;
        tea.title = "Coffee".into();
        assert!(tea.save(&db).await.unwrap());
    });
    let path = r"(/(poetry|poetry/coffee|poetry/tea|Tea|edit|view|id|2|a|a%5B%5D|\.\.|%2F|%5C|%00|%25|%27|%0D%0A|%F0%9F%8E%89|%FF|x{300}|)){1,7}(\?id=2)?";
    crate::seeded::check_on(&runtime, path, async |path| {
        let answer = answer(&client, &path).await;
        let is_local = answer.starts_with("301 /") && !answer[5..].starts_with(['/', '\\']);
        assert!(
            is_local || answer == "400" || answer == "404" || answer.contains(" {id:1"),
            "{answer}"
        );
    });
}
