//! Loading, joining and linking.

use yiron::data::Pagination;
use yiron::json;
use yiron::orm::prelude::*;

use super::garage::*;

/// Each of `count` drivers has a licence and two cars, and each car has the same four extras.
async fn fill(db: &Db, count: usize) {
    let db = db.begin().await.unwrap();
    let mut extras = Vec::new();
    for name in ["a", "b", "c", "d"] {
        extras.push(extra(&db, name).await);
    }
    for number in 0..count {
        let mut driver = driver(&db, &format!("D{number}")).await;
        driver
            .link(&db, Driver::LICENCE, &mut Licence::new())
            .await
            .unwrap();
        for name in ["x", "y"] {
            let mut car = car(&db, &format!("{name}{number}"), 0).await;
            driver.link(&db, Driver::CARS, &mut car).await.unwrap();
            for extra in &mut extras {
                car.link(&db, Car::EXTRAS, extra).await.unwrap();
            }
        }
    }
    db.commit().await.unwrap();
}

#[tokio::test]
async fn nested_relations_take_one_query_each() {
    let (_client, db) = start(builder()).await;
    fill(&db, 6).await;
    let cars = Driver::CARS
        .with(Car::EXTRAS)
        .with(Car::OWNER)
        .with(Car::MAKER);
    let query = Driver::find()
        .order_by_asc(driver::Column::Id)
        .with(cars)
        .with(Driver::LICENCE);
    let (drivers, count) = queries(query.all(&db)).await;
    let last = drivers.unwrap().pop().unwrap();
    // No car has a maker, so that takes none.
    assert_eq!((count, names(last.cars())), (5, "x5,y5".into()));
    assert_eq!(names(last.cars()[1].extras()), "a,b,c,d");
    assert_eq!(last.cars()[0].owner().unwrap().name, "D5");
    assert!(last.cars()[0].maker().is_none());
    assert_eq!(last.licence().unwrap().driver_id, last.id);
}

#[tokio::test]
async fn one_record_has_the_relations_that_a_list_has_and_postgresql_joins_them() {
    let (_client, db) = start(builder()).await;
    fill(&db, 2).await;
    let [mut ann, mut bob] = Driver::find()
        .order_by_asc(driver::Column::Id)
        .all(&db)
        .await
        .unwrap()
        .try_into()
        .unwrap();
    bob.link(&db, Driver::MENTOR, &mut ann).await.unwrap();
    let newest = || Car::find().order_by_desc(car::Column::Id);
    let nobody = |query: Query<Driver>| query.filter(Expr::cust("id < 0"));
    // With the number of queries where it joins.
    let cases = [
        (newest().with(Car::OWNER).with(Car::MAKER), 1),
        (newest().filter(Expr::cust("id = 1")).with(Car::OWNER), 1),
        (newest().filter(Expr::cust("id < 0")).with(Car::OWNER), 1),
        (newest().with(Car::OWNER.scope(nobody)), 1),
        (newest().with(Car::OWNER).with(Car::OWNER.scope(nobody)), 1),
        (
            newest()
                .with(Car::EXTRAS)
                .with(Car::OWNER.with(Driver::MENTOR)),
            3,
        ),
        (
            newest().with(Car::OWNER.scope(|it| it.order_by_asc(driver::Column::Id).limit(1))),
            2,
        ),
        (newest().offset(1).with(Car::OWNER), 2),
    ];
    let shown = |car: Option<Car>| {
        car.map(|car| {
            let owner = car.owner().map(|it| {
                (
                    json!(it),
                    it.mentor().map(|it| json!(it)),
                    it.is_new_record(),
                )
            });
            (json!(car), owner)
        })
    };
    for (query, joined) in cases {
        let (listed, apart) = queries(query.clone().limit(1).all(&db)).await;
        let (one, count) = queries(query.one(&db)).await;
        assert_eq!(shown(one.unwrap()), shown(listed.unwrap().pop()));
        let joins = db.get_database_backend() == sea_orm::DbBackend::Postgres;
        assert_eq!(count, if joins { joined } else { apart });
    }
    let pupil = Driver::find_by_id(bob.id)
        .with(Driver::MENTOR)
        .with(Driver::LICENCE)
        .one(&db)
        .await
        .unwrap()
        .unwrap();
    assert_eq!((&*pupil.name, &*pupil.mentor().unwrap().name), ("D1", "D0"));
    assert_eq!(pupil.licence().unwrap().driver_id, bob.id);

    let link = || {
        CarExtra::find()
            .filter(car_extra::Column::CarId.eq(1))
            .with(CarExtra::CAR)
            .one(&db)
    };
    let mut car = link().await.unwrap().unwrap().car().unwrap().clone();
    car.is_scrapped = true;
    assert!(car.save(&db).await.unwrap());
    assert!(link().await.unwrap().unwrap().car().is_none());
}

#[tokio::test]
async fn a_relation_keeps_to_the_default_scope_and_to_its_own() {
    let (_client, db) = start(builder()).await;
    fill(&db, 1).await;
    let mut driver = Driver::find().one(&db).await.unwrap().unwrap();
    saved(&db, |it: &mut Car| {
        (it.owner_id, it.is_scrapped) = (Some(driver.id), true)
    })
    .await;
    let newest = Driver::CARS.scope(|cars| cars.order_by_desc(car::Column::Id));
    driver.load_related(&db, newest).await.unwrap();
    assert_eq!(names(driver.cars()), "y0,x0");
    let late = driver.cars()[0]
        .related(Car::EXTRAS)
        .filter(extra::Column::Name.gt("b"));
    assert_eq!(found(&db, late).await, "c,d");
    assert_eq!(found(&db, driver.related(Driver::MENTOR)).await, "");
    let scrapped = Driver::find()
        .inner_join(Driver::CARS)
        .filter(car::Column::Name.eq(""));
    assert_eq!(found(&db, scrapped).await, "");
}

#[tokio::test]
async fn a_join_to_many_rows_counts_and_pages_records() {
    let (_client, db) = start(builder()).await;
    fill(&db, 2).await;
    let three = Car::find()
        .inner_join(Car::EXTRAS)
        .inner_join(Car::OWNER)
        .filter(car::Column::Name.ne("y1"));
    let three = three.order_by_desc(driver::Column::Name);
    for (page, expected) in [(1, "x1,x0"), (2, "y0")] {
        let provider = three.clone().provider(&db).pagination(Pagination::of(2));
        let page = provider.page(&json!({ "page": page })).await.unwrap();
        assert_eq!(
            (page.info.total_count(), names(&page.items)),
            (3, expected.into())
        );
    }
    let by_hand = Driver::find().join(sea_orm::JoinType::InnerJoin, driver::Relation::Cars.def());
    assert_eq!(by_hand.count(&db).await.unwrap(), 2);

    driver(&db, "Walker").await;
    let without = Driver::find()
        .left_join(Driver::CARS)
        .filter(car::Column::Id.is_null());
    assert_eq!(found(&db, without).await, "Walker");
    let licensed = Driver::find()
        .inner_join(Driver::LICENCE)
        .order_by_desc(licence::Column::Id);
    assert_eq!(found(&db, licensed).await, "D1,D0");
}

#[tokio::test]
async fn a_record_can_be_related_to_its_own_class() {
    let (_client, db) = start(builder()).await;
    let (mut ann, mut bob, mut cy) = (
        driver(&db, "Ann").await,
        driver(&db, "Bob").await,
        driver(&db, "Cy").await,
    );
    assert!(bob.link(&db, Driver::MENTOR, &mut ann).await.unwrap());
    assert!(ann.link(&db, Driver::PUPILS, &mut cy).await.unwrap());
    assert_eq!(
        (bob.mentor().unwrap().id, cy.mentor_id),
        (ann.id, Some(ann.id))
    );
    ann.load_related(&db, Driver::PUPILS.with(Driver::MENTOR))
        .await
        .unwrap();
    assert_eq!(names(ann.pupils()), "Bob,Cy");
    assert_eq!(ann.pupils()[1].mentor().unwrap().name, "Ann");
}

#[tokio::test]
async fn linking_and_unlinking_keep_the_database_and_a_loaded_relation_in_step() {
    let (_client, db) = start(builder()).await;
    let (mut ann, mut dart) = (driver(&db, "Ann").await, car(&db, "Dart", 0).await);
    let (mut radio, mut horn) = (extra(&db, "radio").await, extra(&db, "horn").await);
    dart.load_related(&db, Car::EXTRAS).await.unwrap();
    for _ in 0..2 {
        assert!(dart.link(&db, Car::EXTRAS, &mut radio).await.unwrap());
        assert!(dart.link(&db, Car::EXTRAS, &mut horn).await.unwrap());
    }
    assert!(dart.unlink(&db, Car::EXTRAS, &mut radio).await.unwrap());
    assert!(!dart.unlink(&db, Car::EXTRAS, &mut radio).await.unwrap());
    assert_eq!(
        (
            names(dart.extras()),
            found(&db, dart.related(Car::EXTRAS)).await
        ),
        ("horn".into(), "horn".into())
    );
    dart.unlink_all(&db, Car::EXTRAS).await.unwrap();
    assert!(dart.extras().is_empty() && !CarExtra::find().exists(&db).await.unwrap());

    assert!(dart.link(&db, Car::OWNER, &mut ann).await.unwrap());
    assert!(
        !driver(&db, "Bob")
            .await
            .unlink(&db, Driver::CARS, &mut dart)
            .await
            .unwrap()
    );
    assert!(ann.unlink(&db, Driver::CARS, &mut dart).await.unwrap());
    assert!(dart.owner_id.is_none() && !ann.related(Driver::CARS).exists(&db).await.unwrap());

    let mut licence = Licence::new();
    let unsaved = licence
        .link(&db, Licence::DRIVER, &mut Driver::new())
        .await
        .unwrap_err();
    assert!(unsaved.to_string().contains("must be saved"), "{unsaved}");
    licence.link(&db, Licence::DRIVER, &mut ann).await.unwrap();
    let needed = ann
        .unlink(&db, Driver::LICENCE, &mut licence)
        .await
        .unwrap_err();
    assert!(needed.to_string().contains("cannot be NULL"), "{needed}");
}

#[tokio::test]
async fn an_export_expands_only_what_extra_fields_lists() {
    let (_client, db) = start(builder()).await;
    fill(&db, 1).await;
    let mut driver = Driver::find()
        .with(Driver::LICENCE)
        .one(&db)
        .await
        .unwrap()
        .unwrap();
    let expand = ["cars", "initial", "licence", "pin", "password_hash"];
    assert_eq!(
        driver.export(&["name", "pin"], &expand).unwrap(),
        json!({ "name": "D0", "initial": "D" })
    );
    driver
        .load_related(&db, Driver::CARS.with(Car::OWNER))
        .await
        .unwrap();
    assert_eq!(
        driver
            .export(
                &["id", "cars.name", "cars.owner.id"],
                &["cars.owner.initial"]
            )
            .unwrap()["cars"][1],
        json!({ "name": "y0", "owner": { "id": 1, "initial": "D" } })
    );
    assert!(json!(driver).get("cars").is_none() && json!(driver)["licence"].is_object());
}
