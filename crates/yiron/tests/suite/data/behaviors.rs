//! The behaviours that fill columns.

use yiron::actor::act_as;
use yiron::orm::prelude::*;

use super::garage::*;

#[tokio::test]
async fn a_change_is_stamped_with_its_time_and_user() {
    let (_client, db) = start(builder()).await;
    let (ann, before) = (driver(&db, "Ann").await, ChronoUtc::now().timestamp());
    let mut licence = act_as(7, saved(&db, |it: &mut Licence| it.driver_id = ann.id)).await;
    assert!((before..=ChronoUtc::now().timestamp()).contains(&licence.created_at));
    assert_eq!(licence.updated_at.unwrap().timestamp(), licence.created_at);
    assert_eq!(
        (licence.created_by, licence.updated_by.as_deref()),
        (Some(7), Some("7"))
    );

    // A time that is given is kept, and a save of nothing is no change.
    let long_ago = DateTimeUtc::from_timestamp(86_400, 0);
    licence.updated_at = long_ago;
    act_as(8, licence.save(&db)).await.unwrap();
    act_as(9, licence.save(&db)).await.unwrap();
    assert_eq!(
        (licence.updated_at, licence.updated_by.as_deref()),
        (long_ago, Some("8"))
    );

    licence.points = 3;
    licence.save(&db).await.unwrap();
    assert!(licence.updated_at > long_ago);
    assert_eq!((licence.created_by, &licence.updated_by), (Some(7), &None));
    assert_eq!(*Licence::find().one(&db).await.unwrap().unwrap(), *licence);
}

#[tokio::test]
async fn a_computed_column_is_set_when_its_options_say() {
    let (_client, db) = start(builder()).await;
    let events = db.events::<Driver>().unwrap();
    let email = AttributeBehavior::new(driver::Column::Email, |it: &Driver| {
        format!("{}@example.com", it.name)
    });
    events
        .attach_behavior("email", email.on_update().preserve_non_empty())
        .unwrap();
    let pin = AttributeBehavior::new(driver::Column::Pin, |it: &Driver| it.name.len());
    events.attach_behavior("pin", pin.on_insert()).unwrap();

    let mut driver = driver(&db, "ann").await;
    assert_eq!((&driver.email, driver.pin), (&None, Some(3)));
    for name in ["anna", "annabel"] {
        driver.name = name.into();
        driver.save(&db).await.unwrap();
        assert_eq!(
            (driver.email.as_deref(), driver.pin),
            (Some("anna@example.com"), Some(3))
        );
    }
    events
        .attach_behavior(
            "pin",
            AttributeBehavior::new(driver::Column::Pin, |_: &Driver| "x"),
        )
        .unwrap();
    driver.name = "bel".into();
    assert!(
        driver
            .save(&db)
            .await
            .unwrap_err()
            .to_string()
            .contains("`driver.pin`")
    );
}

#[tokio::test]
async fn what_a_handler_writes_is_undone_with_the_save() {
    let (_client, db) = start(builder()).await;
    db.events::<Driver>()
        .unwrap()
        .on(async |event: &mut Event<AfterSave<Driver>>| {
            let mut licence = Licence::new();
            licence.driver_id = event.record.id;
            licence.save(&event.db).await?;
            if event.record.name == "Fail" {
                Err(yiron::Error::internal("no"))
            } else {
                Ok(())
            }
        });
    driver(&db, "Ann").await;
    let mut failing = Driver::new();
    failing.name = "Fail".into();
    assert!(failing.save(&db).await.is_err());
    assert_eq!(found(&db, Driver::find()).await, "Ann");
    assert_eq!(Licence::find().count(&db).await.unwrap(), 1);
}
