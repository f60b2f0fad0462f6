//! Pages of a query, of SQL and of a vector.

use yiron::data::{DataProvider, Direction, Pagination, Sort, SortAttribute};
use yiron::json;
use yiron::orm::prelude::*;
use yiron::orm::query::Sql;

use super::garage::*;

async fn fill(db: &Db) {
    for (name, email, pin) in [
        ("Cy", Some("a@example.com"), 1),
        ("Ann", None, 3),
        ("Bob", Some("b@example.com"), 2),
    ] {
        let email = email.map(str::to_owned);
        saved(db, |it: &mut Driver| {
            (it.name, it.email, it.pin) = (name.into(), email, Some(pin))
        })
        .await;
    }
}

#[tokio::test]
async fn any_parameters_give_a_valid_page_in_an_allowed_order() {
    let (_client, db) = start(builder()).await;
    let query = Driver::find().order_by_asc(driver::Column::Name);
    assert!(
        query
            .clone()
            .provider(&db)
            .page(&json!({ "page": 4 }))
            .await
            .unwrap()
            .items
            .is_empty()
    );
    fill(&db).await;
    for (params, expected) in [
        (json!({ "page": "0" }), "Ann,Bob"),
        (json!({ "page": "99999999999999999999" }), "Cy"),
        (json!({ "per-page": "0", "page": "2" }), "Bob"),
        (json!({ "per-page": "99999999999999999999" }), "Ann,Bob,Cy"),
        (json!({ "sort": "-name" }), "Cy,Bob"),
        (json!({ "sort": "email" }), "Ann,Cy"),
        (json!({ "sort": "-email" }), "Bob,Cy"),
        (json!({ "sort": "colour" }), "Ann,Bob"),
        (json!({ "sort": "pin" }), "Ann,Bob"),
        (json!({ "sort": "name; DROP TABLE driver" }), "Ann,Bob"),
    ] {
        let provider = query
            .clone()
            .provider(&db)
            .pagination(Pagination::new().default_page_size(2));
        assert_eq!(
            names(&provider.page(&params).await.unwrap().items),
            expected,
            "{params}"
        );
    }
    let unchecked = query
        .provider(&db)
        .pagination(Pagination::of(u64::MAX).validate_page(false));
    assert!(
        unchecked
            .page(&json!({ "page": u64::MAX }))
            .await
            .unwrap()
            .items
            .is_empty()
    );
}

#[tokio::test]
async fn a_sort_can_reach_into_a_joined_table() {
    let (_client, db) = start(builder()).await;
    fill(&db).await;
    for (name, owner) in [("x", Some(1)), ("y", Some(2)), ("z", None)] {
        saved(&db, |it: &mut Car| {
            (it.name, it.owner_id) = (name.into(), owner)
        })
        .await;
    }
    let sort = Sort::default()
        .and(SortAttribute::new("owner").asc([("driver.full_name", Direction::Asc)]));
    let provider = Car::find().left_join(Car::OWNER).provider(&db).sort(sort);
    let page = provider.page(&json!({ "sort": "-owner" })).await.unwrap();
    assert_eq!(
        (names(&page.items), json!(page.sort)),
        ("x,y,z".into(), json!({ "owner": "desc" }))
    );
}

#[tokio::test]
async fn sql_and_a_vector_page_and_sort_alike() {
    let (_client, db) = start(builder()).await;
    fill(&db).await;
    let sql = Sql::new("SELECT full_name AS name, email FROM driver WHERE pin > :pin -- all\n;")
        .bind("pin", 0);
    let rows: Vec<Json> = sql.clone().rows(&db).await.unwrap();
    let sort = Sort::new(["email"]).default_order([("name", Direction::Desc)]);
    for (params, expected) in [
        (json!({ "sort": "email" }), "Ann"),
        (json!({ "page": 2 }), "Ann"),
        (json!({}), "Cy"),
    ] {
        let from_sql = sql
            .clone()
            .provider::<Json>(&db)
            .sort(sort.clone())
            .pagination(Pagination::of(2));
        let from_vector = DataProvider::new(rows.clone())
            .sort(sort.clone())
            .pagination(Pagination::of(2));
        let page = json!(from_sql.page(&params).await.unwrap());
        assert_eq!(page, json!(from_vector.page(&params).await.unwrap()));
        assert_eq!(
            (&page["items"][0]["name"], &page["total_count"]),
            (&json!(expected), &json!(3))
        );
    }
}
