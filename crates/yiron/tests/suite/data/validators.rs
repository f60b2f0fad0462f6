//! The validators that ask the database.

use yiron::prelude::*;

use super::garage::*;

#[tokio::test]
async fn a_record_is_unique_among_the_other_rows() {
    let (_client, db) = start(builder()).await;
    let email = || Some("ann@example.com".to_owned());
    let mut ann = saved(&db, |it: &mut Driver| {
        (it.name, it.email) = ("Ann".into(), email())
    })
    .await;
    assert!(ann.save(&db).await.unwrap());
    let mut other = Driver::new();
    (other.name, other.email, other.mentor_id) = ("x".repeat(21), email(), Some(99));
    assert!(!other.save(&db).await.unwrap());
    assert_eq!(
        Vec::from_iter(other.errors().iter().map(|it| it.code())),
        ["not_unique", "not_found", "length"]
    );

    // Outside the default scope, inside a transaction, and only among the cars of one owner.
    let db = db.begin().await.unwrap();
    saved(&db, |it: &mut Car| {
        (it.name, it.is_scrapped) = ("Dart".into(), true)
    })
    .await;
    let mut dart = SportsCar::new();
    dart.name = "Dart".into();
    assert!(!dart.validate(&db).await.unwrap());
    dart.owner_id = Some(ann.id);
    assert!(dart.save(&db).await.unwrap() && dart.save(&db).await.unwrap());
}

#[form]
struct HireForm {
    driver_id: Option<i64>,
    email: String,
    car_name: String,
    extra_ids: Vec<String>,
    worn_id: Option<i64>,
}

impl Form for HireForm {
    fn rules() -> Rules<Self> {
        rules![
            driver_id => safe(),
            email => unique_in(driver::Column::Email).ignoring(Self::DRIVER_ID, driver::Column::Id),
            car_name => exist(car::Column::Name).and(Self::DRIVER_ID, car::Column::OwnerId),
            extra_ids => exist(extra::Column::Id),
            worn_id => exist(car::Column::Id).scope(Car::worn),
        ]
    }
}

#[tokio::test]
async fn a_form_asks_the_applications_database() {
    let (client, db) = start(builder()).await;
    saved(&db, |it: &mut Driver| {
        (it.name, it.email) = ("Ann".into(), Some("ann@example.com".into()))
    })
    .await;
    saved(&db, |it: &mut Car| {
        (it.name, it.owner_id) = ("Dart".into(), Some(1))
    })
    .await;
    car(&db, "Van", 100).await;
    extra(&db, "radio").await;
    for (input, failed) in [
        (
            json!({ "driver_id": 1, "email": "ann@example.com", "car_name": "Dart", "worn_id": 2 }),
            "",
        ),
        (
            json!({ "email": "ann@example.com", "car_name": "Dart", "worn_id": 1 }),
            "email car_name worn_id",
        ),
        (
            json!({ "driver_id": "x", "email": ["a"], "worn_id": "1 OR 1" }),
            "worn_id driver_id email",
        ),
        (json!({ "extra_ids": ["1", "01"] }), ""),
        (json!({ "extra_ids": ["1", "2"] }), "extra_ids"),
        (json!({ "extra_ids": ["1", "99999999999"] }), "extra_ids"),
    ] {
        let mut form = HireForm::new();
        form.load_as(&input, "");
        form.validate(client.app()).await.unwrap();
        assert_eq!(
            Vec::from_iter(form.errors().iter().map(|it| it.attribute())).join(" "),
            failed,
            "{input}"
        );
    }
    let mut form = HireForm {
        email: "a@example.com".into(),
        ..HireForm::new()
    };
    assert!(
        form.validate(())
            .await
            .unwrap_err()
            .to_string()
            .contains("component `db`")
    );
}
