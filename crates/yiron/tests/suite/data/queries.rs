//! Conditions, scopes, batches and changes to many rows.

use yiron::orm::prelude::*;
use yiron::orm::query::DataFilter;
use yiron::prelude::{Form, form, json};

use super::garage::car::Column;
use super::garage::*;

async fn fill(db: &Db) {
    for (name, miles, year) in [
        ("50% Van", 10, 2020),
        ("Dart_1", 100, 2021),
        ("Dart!2", 250, 2022),
    ] {
        let built_on = Date::from_ymd_opt(year, 3, 1);
        saved(db, |it: &mut Car| {
            (it.name, it.miles, it.built_on) = (name.into(), miles, built_on)
        })
        .await;
    }
    saved(db, |it: &mut Car| {
        (it.name, it.miles, it.is_scrapped) = ("Wreck".into(), 999, true)
    })
    .await;
}

#[tokio::test]
async fn scopes_add_up_and_the_default_one_can_be_left_out() {
    let (_client, db) = start(builder()).await;
    fill(&db).await;
    assert_eq!(
        found(&db, Car::find().scope(Car::worn)).await,
        "Dart_1,Dart!2"
    );
    assert_eq!(
        found(&db, Car::find_unscoped().scope(Car::worn)).await,
        "Dart_1,Dart!2,Wreck"
    );
    assert!(Car::find_one(&db, 4).await.unwrap().is_none());
    let most = Car::find()
        .into_select()
        .select_only()
        .expr(ColumnTrait::max(&Column::Miles));
    assert_eq!(most.into_tuple::<i32>().one(&db).await.unwrap(), Some(250));
}

#[tokio::test]
async fn whatever_is_typed_into_a_filter_is_only_a_value() {
    let (_client, db) = start(builder()).await;
    fill(&db).await;
    let all = "50% Van,Dart_1,Dart!2";
    for (column, typed, expected) in [
        (Column::Name, "dART", "Dart_1,Dart!2"),
        (Column::Name, "%", "50% Van"),
        (Column::Name, "t_", "Dart_1"),
        (Column::Name, "!", "Dart!2"),
        (Column::Name, "\\", ""),
        (Column::Name, "' OR 1=1 --", ""),
        (Column::Name, "a\0b", ""),
        (Column::Name, "=a\0b", ""),
        (Column::Name, "  ", all),
        (Column::Miles, ">= 100", "Dart_1,Dart!2"),
        (Column::Miles, "<>100", "50% Van,Dart!2"),
        (Column::Miles, "many", ""),
        (Column::Miles, "99999999999999999999", ""),
        (Column::Miles, ">", all),
        (Column::BuiltOn, "<2021-03-01", "50% Van"),
        (Column::BuiltOn, "2021-02-30", ""),
        (Column::IsScrapped, "0", all),
    ] {
        assert_eq!(
            found(&db, Car::find().filter_where(Where::compare(column, typed))).await,
            expected,
            "{typed:?}"
        );
    }
    let either = Where::any([
        Where::eq(Column::OwnerId, None::<i64>),
        Where::is_in(Column::Miles, [10, 250]),
    ]);
    assert_eq!(found(&db, Car::find().filter(either.clone())).await, all);
    assert_eq!(
        found(&db, Car::find().filter_where(!either)).await,
        "Dart_1"
    );
}

#[form]
struct CarSearch {
    name: String,
    miles: Option<i32>,
    built_on: Option<Date>,
    owner: String,
    kind: String,
}

impl Form for CarSearch {
    fn rules() -> Rules<Self> {
        rules![[name, owner] => trim(), miles => integer().min(0), built_on => date().format("dd.MM.yyyy")]
    }
}

#[tokio::test]
async fn a_data_filter_takes_only_what_its_search_model_allows() {
    let (_client, db) = start(builder()).await;
    fill(&db).await;
    let mut ann = driver(&db, "Ann").await;
    Car::find_one(&db, 2)
        .await
        .unwrap()
        .unwrap()
        .link(&db, Car::OWNER, &mut ann)
        .await
        .unwrap();
    let parser =
        DataFilter::new::<Car>(CarSearch::new()).column(CarSearch::OWNER, driver::Column::Name);
    for (filter, expected) in [
        (
            json!({ "built_on": { "gte": "01.03.2021" }, "not": { "miles": "250" } }),
            "Dart_1",
        ),
        (
            json!({ "or": { "0": { "owner": " Ann " }, "5": { "name": { "like": "%" } } } }),
            "50% Van,Dart_1",
        ),
        (
            json!({ "owner": "NULL", "miles": { "nin": [10] } }),
            "Dart!2",
        ),
    ] {
        let condition = parser.parse(&filter, &db).await.unwrap();
        assert_eq!(
            found(&db, Car::find().left_join(Car::OWNER).filter(condition)).await,
            expected
        );
    }
    for (filter, reason) in [
        (json!({ "kind": "plain" }), "no attribute `kind`"),
        (json!({ "miles": -1 }), "Miles must be at least 0."),
        (json!({ "miles": { "in": [[1]] } }), "needs one value"),
        (
            json!({ "or": vec![json!({ "miles": 1 }); 400] }),
            "more than 500 parts",
        ),
    ] {
        let error = parser.parse(&filter, &db).await.unwrap_err();
        assert!(
            error.status() == 422 && error.message().contains(reason),
            "{error}"
        );
    }
}

#[tokio::test]
async fn a_bulk_change_touches_just_the_rows_that_its_query_finds() {
    let (_client, db) = start(builder()).await;
    fill(&db).await;
    let ann = driver(&db, "Ann").await;
    let worn = Car::find().scope(Car::worn);
    assert_eq!(
        worn.clone()
            .update_all(&db, [(Column::OwnerId, ann.id)])
            .await
            .unwrap(),
        2
    );
    let first = worn.order_by_desc(Column::Miles).limit(1);
    assert_eq!(
        first
            .update_all_counters(&db, [(Column::Miles, -245)])
            .await
            .unwrap(),
        1
    );
    assert_eq!(
        found(&db, Car::find().order_by_asc(Column::Miles)).await,
        "Dart!2,50% Van,Dart_1"
    );

    let by_hand = Query::<Car>::from(car::Entity::find().filter(Column::Miles.eq(10)));
    assert_eq!(by_hand.delete_all(&db).await.unwrap(), 1);
    let owned = Car::find_unscoped()
        .inner_join(Car::OWNER)
        .filter(driver::Column::Name.eq("Ann"));
    assert_eq!(owned.delete_all(&db).await.unwrap(), 2);
    assert_eq!(found(&db, Car::find_unscoped()).await, "Wreck");
}

#[tokio::test]
async fn batches_give_each_record_once_even_as_rows_go() {
    let (_client, db) = start(builder()).await;
    let (mut cars, mut extras) = ([car(&db, "A", 1).await, car(&db, "B", 2).await], Vec::new());
    for name in ["a", "b", "c", "d", "e"] {
        let extra = extras.push_mut(extra(&db, name).await);
        for car in &mut cars {
            car.link(&db, Car::EXTRAS, extra).await.unwrap();
        }
    }
    let (mut batches, mut seen) = (
        Extra::find().order_by_desc(extra::Column::Name).batches(2),
        Vec::new(),
    );
    while let Some(batch) = batches.next(&db).await.unwrap() {
        seen.push(names(&batch));
    }
    assert_eq!(seen, ["e,d", "c,b", "a"]);

    let (mut batches, mut seen) = (
        CarExtra::find().with(CarExtra::EXTRA).batches(3),
        String::new(),
    );
    while let Some(batch) = batches.next(&db).await.unwrap() {
        assert!(batch.len() <= 3);
        for mut row in batch {
            seen += &row.extra().unwrap().name;
            row.delete(&db).await.unwrap();
        }
    }
    assert_eq!(seen, "abcdeabcde");
    assert!(Extra::find().limit(3).batches(2).next(&db).await.is_err());
}
