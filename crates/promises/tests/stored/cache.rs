//! Cached values, queries, pages and fragments. A miss counts as a failure.

use yiron::cache::{Cache, Expiry};
use yiron::orm::prelude::*;
use yiron::test::Client;
use yiron::{Value, json};

use crate::folder::LIFETIME;
use crate::site::sample;

mod tea {
    use yiron::orm::prelude::*;

    #[record(Tea)]
    #[sea_orm::model]
    #[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
    #[sea_orm(table_name = "tea")]
    pub struct Model {
        #[sea_orm(primary_key)]
        pub id: i64,
        pub name: String,
        pub origin: Option<String>,
        pub price: f64,
        pub is_green: bool,
        pub picked_at: DateTimeUtc,
    }

    impl ActiveModelBehavior for ActiveModel {}

    impl ActiveRecord for Tea {}
}

use tea::Tea;

fn teas() -> Query<Tea> {
    Tea::find()
        .filter(tea::Column::Price.gt(1.5))
        .cache(Expiry::never())
}

/// An empty table in a database that ends with the process, so that only the cache keeps its rows.
async fn memory(client: &Client) -> Result<Db> {
    let db = Db::clone(&*Services::from(client.app()).get::<Db>("memory").await?);
    let table = "CREATE TABLE tea (id INTEGER PRIMARY KEY, name, origin, price REAL, is_green BOOLEAN, picked_at)";
    db.execute_unprepared(table).await?;
    Ok(db)
}

pub async fn write(client: &Client) -> Result<()> {
    let cache: Cache = client.app().resolve().await?;
    cache.set("endless", sample(), Expiry::never()).await?;
    cache
        .set("timed", sample(), Expiry::seconds(LIFETIME.into()))
        .await?;
    cache
        .set("tagged", sample(), Expiry::never().tag("prices"))
        .await?;
    cache
        .set("stale", sample(), Expiry::never().tag("stock"))
        .await?;
    cache.invalidate("stock").await;

    let db = memory(client).await?;
    let row = "INSERT INTO tea VALUES (7, 'Sencha', NULL, 4.5, TRUE, '2026-03-01T12:00:00Z')";
    db.execute_unprepared(row).await?;
    assert_eq!(teas().all(&db).await?.len(), 1);
    assert_eq!(teas().count(&db).await?, 1);

    for url in ["/site/page", "/site/sidebar"] {
        let response = client.new_visitor().get(url).await?;
        assert_eq!(response.status(), 200, "{}", response.text());
    }
    Ok(())
}

pub async fn open(client: &Client) -> Result<()> {
    open_values(client).await?;
    open_pages(client).await?;
    open_queries(client).await
}

async fn open_values(client: &Client) -> Result<()> {
    let cache: Cache = client.app().resolve().await?;
    for key in ["endless", "timed", "tagged"] {
        assert_eq!(cache.get(key).await, Some(sample()), "the {key} entry");
    }
    cache.invalidate("prices").await;
    for key in ["tagged", "stale"] {
        assert_eq!(cache.get::<Value>(key).await, None, "the {key} entry");
    }
    Ok(())
}

async fn open_pages(client: &Client) -> Result<()> {
    let member = client.new_visitor();
    member.get("/site/login").await?;
    let page = member.get("/site/page").await?.text().into_owned();
    assert!(page.contains("Page by the release."), "{page}");
    assert!(page.contains("Hello, Ann."), "{page}");
    let after = page.split(r#"name="_csrf" value=""#).nth(1);
    let token = after.and_then(|rest| rest.split('"').next()).expect(&page);
    let form = member
        .post("/site/visitor")
        .without_csrf()
        .form([("_csrf", token)]);
    assert_eq!(form.await?.status(), 200, "the CSRF token in a cached page");

    let sidebar = member.get("/site/sidebar").await?.text().into_owned();
    assert!(sidebar.contains("Fragment by the release."), "{sidebar}");
    assert!(sidebar.contains(r#"content="the release""#), "{sidebar}");
    Ok(())
}

async fn open_queries(client: &Client) -> Result<()> {
    let db = memory(client).await?;
    let found = teas().all(&db).await?;
    let rows = found.iter().map(|it| {
        json!([
            it.id,
            it.name,
            it.origin,
            it.price,
            it.is_green,
            it.picked_at
        ])
    });
    let sencha = json!([7, "Sencha", null, 4.5, true, "2026-03-01T12:00:00Z"]);
    assert_eq!(Vec::from_iter(rows), [sencha], "a cached query");
    assert_eq!(teas().count(&db).await?, 1, "a cached count");
    db.changed("tea").await;
    assert_eq!(
        teas().count(&db).await?,
        0,
        "a count whose table has changed"
    );
    Ok(())
}
