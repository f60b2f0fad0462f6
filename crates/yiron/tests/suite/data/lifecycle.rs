//! One record from `new` to `delete`.

use std::sync::Mutex;

use yiron::json;
use yiron::model::{AfterValidate, BeforeValidate};
use yiron::orm::prelude::*;
use yiron::orm::record::{AfterFind, AfterRefresh, StaleRecord};

use super::garage::*;

#[tokio::test]
async fn events_come_in_order_and_those_of_a_subclass_reach_its_parent() {
    let (_client, db) = start(builder()).await;
    let (heard, events) = (
        std::sync::Arc::new(Mutex::new(Vec::new())),
        db.events::<Car>().unwrap(),
    );
    macro_rules! listen {
        ($($event:ident)*) => {$(
            let list = heard.clone();
            events.on(move |_: &mut Event<$event<Car>>| list.lock().unwrap().push(stringify!($event)));
        )*};
    }
    listen!(BeforeValidate AfterValidate BeforeSave AfterSave AfterFind AfterRefresh BeforeDelete AfterDelete);

    saved(&db, |it: &mut SportsCar| it.name = "Dart".into()).await;
    let mut dart = SportsCar::find().one(&db).await.unwrap().unwrap();
    assert!(dart.refresh(&db).await.unwrap() && dart.delete(&db).await.unwrap());
    assert_eq!(
        heard.lock().unwrap().join(" "),
        "BeforeValidate AfterValidate BeforeSave AfterSave AfterFind AfterFind AfterRefresh BeforeDelete AfterDelete"
    );
    events.on(|event: &mut Event<BeforeSave<Car>>| event.cancel());
    assert!(!dart.save(&db).await.unwrap() && dart.is_new_record());
}

#[tokio::test]
async fn a_record_that_is_not_valid_is_not_saved_and_keeps_what_was_typed() {
    let (_client, db) = start(builder()).await;
    let mut car = Car::new();
    assert!(car.load(&json!({ "Car": { "name": "Dart", "miles": "many", "kind": "sports" } })));
    assert!(!car.save(&db).await.unwrap());
    assert_eq!(
        json!(car.errors()),
        json!({ "miles": ["Miles must be a whole number."] })
    );
    assert_eq!(
        (car.attribute_value(Car::MILES), car.kind.as_str()),
        (json!("many"), "plain")
    );
    assert!(!Car::find().exists(&db).await.unwrap());

    car.name.clear();
    assert!(car.save_unvalidated(&db).await.unwrap());
    assert_eq!(Car::find().count(&db).await.unwrap(), 1);
}

#[tokio::test]
async fn a_record_knows_what_changed_and_can_forget_it() {
    let (_client, db) = start(builder()).await;
    let mut dart = car(&db, "Dart", 5).await;
    assert!(dart.dirty_attributes().is_empty());
    assert_eq!(queries(dart.save_unvalidated(&db)).await.1, 0);
    dart.miles = 9;
    assert_eq!(format!("{:?}", dart.dirty_attributes()), "[Miles]");
    assert_eq!(dart.old_attributes().unwrap().miles, 5);

    let mut twin = dart.clone();
    dart.set_attribute(Car::BUILT_ON, "soon");
    assert!(dart.refresh(&db).await.unwrap());
    assert_eq!(
        (dart.miles, dart.attribute_value(Car::BUILT_ON)),
        (5, json!(null))
    );
    dart.delete(&db).await.unwrap();
    assert!(!twin.refresh(&db).await.unwrap());
    assert_eq!(twin.save(&db).await.unwrap_err().status(), 409);
}

#[tokio::test]
async fn a_field_that_is_no_column_lasts_through_a_save_and_secrets_stay_hidden() {
    let (_client, db) = start(builder()).await;
    let ann = saved(&db, |it: &mut Driver| {
        (it.name, it.password, it.pin) = ("Ann".into(), "opensesame".into(), Some(4711));
    })
    .await;
    assert_eq!(
        (ann.password.as_str(), ann.password_hash.as_str()),
        ("opensesame", "emasesnepo")
    );
    assert_eq!(
        json!(ann),
        json!({ "id": 1, "name": "Ann", "email": null, "mentor_id": null })
    );
    let printed = format!("{ann:?} {:?}", yiron::context! { ann });
    assert!(printed.contains("Ann"), "{printed}");
    assert!(
        !["opensesame", "emasesnepo", "4711"]
            .iter()
            .any(|it| printed.contains(it)),
        "{printed}"
    );
    assert!(json!(*ann).get("pin").is_none());
}

#[tokio::test]
async fn the_hooks_of_sea_orm_run_too() {
    let (_client, db) = start(builder()).await;
    let mut radio = extra(&db, "RADIO").await;
    assert_eq!(radio.name, "radio");
    radio.name = "SUNROOF".into();
    radio.save(&db).await.unwrap();
    assert_eq!(
        (radio.name.clone(), found(&db, Extra::find()).await),
        ("sunroof".into(), "sunroof".into())
    );
}

#[tokio::test(flavor = "multi_thread")]
async fn concurrent_counts_all_arrive() {
    let (_client, db) = start(builder()).await;
    let mut dart = car(&db, "Dart", 0).await;
    let count = |(mut car, db): (Car, Db)| {
        tokio::spawn(async move {
            car.update_counters(&db, [(car::Column::Miles, 2)])
                .await
                .unwrap()
        })
    };
    let counts = (0..20).map(|_| (dart.clone(), db.clone())).map(count);
    futures_util::future::try_join_all(counts).await.unwrap();
    dart.refresh(&db).await.unwrap();
    assert!(
        dart.update_counters(&db, [(car::Column::Miles, -1)])
            .await
            .unwrap()
    );
    assert_eq!((dart.miles, dart.dirty_attributes().len()), (39, 0));
    assert!(
        dart.update_counters(&db, [(car::Column::Miles, i64::MAX)])
            .await
            .is_err()
    );
}

#[tokio::test]
async fn a_key_can_have_several_columns_and_can_change() {
    let (_client, db) = start(builder()).await;
    let (dart, radio, horn) = (
        car(&db, "Dart", 0).await,
        extra(&db, "radio").await,
        extra(&db, "horn").await,
    );
    let mut row = saved(&db, |it: &mut CarExtra| {
        (it.car_id, it.extra_id) = (dart.id, radio.id)
    })
    .await;
    (row.extra_id, row.price) = (horn.id, Some(30));
    row.save(&db).await.unwrap();
    assert!(
        CarExtra::find_one(&db, (dart.id, radio.id))
            .await
            .unwrap()
            .is_none()
    );
    let mut row = CarExtra::find_one(&db, (dart.id, horn.id))
        .await
        .unwrap()
        .unwrap();
    assert_eq!(row.price, Some(30));
    assert!(row.delete(&db).await.unwrap());
}

#[tokio::test]
async fn a_stale_version_neither_saves_nor_deletes() {
    let (_client, db) = start(builder()).await;
    let ann = driver(&db, "Ann").await;
    let mut licence = saved(&db, |it: &mut Licence| it.driver_id = ann.id).await;
    let mut stale = licence.clone();
    (licence.points, stale.points) = (3, 6);
    licence.save(&db).await.unwrap();
    assert_eq!(licence.version, 1);
    let error = stale.save(&db).await.unwrap_err();
    assert!(error.status() == 409 && error.downcast_ref::<StaleRecord>().is_some());
    assert_eq!(stale.delete(&db).await.unwrap_err().status(), 409);

    // A form that was opened before the change sends the old version back.
    stale.refresh(&db).await.unwrap();
    stale.load(&json!({ "Licence": { "points": "9", "version": "0" } }));
    assert_eq!(stale.save(&db).await.unwrap_err().status(), 409);
    assert!(licence.delete(&db).await.unwrap());
}

#[tokio::test]
async fn a_subclass_has_its_own_rows_and_its_parents_rules_scope_and_behaviours() {
    let (_client, db) = start(builder()).await;
    let (plain, mut dart) = (car(&db, "Van", 900).await, SportsCar::new());
    assert!(dart.load(&json!({ "SportsCar": { "miles": "900" } })));
    assert!(!dart.save(&db).await.unwrap());
    assert_eq!(
        dart.errors().to_string(),
        "Name is required. Miles must be at most 500."
    );
    (dart.name, dart.miles, dart.kind) = (" Dart ".into(), 9, "other".into());
    assert!(dart.save(&db).await.unwrap());
    saved(&db, |it: &mut SportsCar| it.is_scrapped = true).await;

    assert_eq!(found(&db, SportsCar::find().with(Car::OWNER)).await, "Dart");
    assert_eq!(SportsCar::find_unscoped().count(&db).await.unwrap(), 2);
    assert!(SportsCar::find_one(&db, plain.id).await.unwrap().is_none());
    let all = Car::find()
        .order_by_asc(car::Column::Id)
        .all(&db)
        .await
        .unwrap();
    assert_eq!(
        Vec::from_iter(all.into_iter().map(|it| SportsCar::try_from(it).is_ok())),
        [false, true]
    );
    assert_eq!(Car::from(dart).kind, "sports");
}
