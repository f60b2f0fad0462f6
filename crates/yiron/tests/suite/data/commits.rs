//! What follows a commit or a rollback: callbacks, events and the state of records.

use std::sync::Mutex;
use std::task::Poll;

use yiron::orm::record::{AfterCommit, AfterSave, Operation};
use yiron::prelude::*;

use super::garage::*;

type Heard = Arc<Mutex<Vec<String>>>;

async fn note_after_commit(db: &Db, heard: &Heard, word: &'static str) {
    let heard = heard.clone();
    let note = async move |db: Db| {
        let drivers = found(&db, Driver::find()).await;
        heard.lock().unwrap().push(format!("{word}: {drivers}"));
        Ok(())
    };
    db.after_commit(note).await.unwrap();
}

#[tokio::test]
async fn callbacks_run_in_order_after_the_outermost_commit_and_never_after_a_rollback() {
    let (_app, db) = start(builder().toml("components.db.pool_size = 1")).await;
    let heard = Heard::default();
    let outer = db.begin().await.unwrap();
    note_after_commit(&outer, &heard, "first").await;
    outer
        .after_commit(async |_| Err(Error::internal("logged")))
        .await
        .unwrap();
    outer
        .after_commit(async |_| panic!("logged too"))
        .await
        .unwrap();
    for (word, is_kept) in [("undone", false), ("inner", true)] {
        let inner = outer.begin().await.unwrap();
        note_after_commit(&inner, &heard, word).await;
        if is_kept {
            inner.commit().await.unwrap();
        }
    }
    driver(&outer, "Ann").await;
    assert!(heard.lock().unwrap().is_empty());
    let escaped = Db::clone(&outer);
    outer.commit().await.unwrap();
    assert!(escaped.after_commit(async |_| Ok(())).await.is_err());
    note_after_commit(&db.begin().await.unwrap(), &heard, "dropped").await;
    note_after_commit(&db, &heard, "at once").await;
    assert_eq!(
        *heard.lock().unwrap(),
        ["first: Ann", "inner: Ann", "at once: Ann"]
    );
}

#[tokio::test]
async fn after_commit_is_heard_for_each_write_of_a_class_and_its_subclasses() {
    let (_app, db) = start(builder()).await;
    let heard = Arc::new(Mutex::new(Vec::new()));
    let list = heard.clone();
    db.events::<Car>()
        .unwrap()
        .on(move |event: &mut Event<AfterCommit<Car>>| {
            let is_renamed = event.record.is_changed(car::Column::Name);
            list.lock()
                .unwrap()
                .push((event.operation, event.record.name.clone(), is_renamed));
        });
    car(&db.begin().await.unwrap(), "Undone", 0).await;
    let transaction = db.begin().await.unwrap();
    let mut van = car(&transaction, "Van", 0).await;
    van.name = "Bus".into();
    van.save(&transaction).await.unwrap();
    assert!(heard.lock().unwrap().is_empty());
    transaction.commit().await.unwrap();
    van.delete(&db).await.unwrap();
    saved(&db, |it: &mut SportsCar| it.name = "Racer".into()).await;
    let expected = [
        (Operation::Insert, "Van", true),
        (Operation::Update, "Bus", true),
        (Operation::Delete, "Bus", false),
        (Operation::Insert, "Racer", true),
    ];
    assert_eq!(
        *heard.lock().unwrap(),
        expected.map(|it| (it.0, it.1.to_owned(), it.2))
    );
}

#[tokio::test]
async fn a_record_that_was_rolled_back_is_written_by_the_next_save() {
    let (_app, db) = start(builder()).await;
    // As the blog's authors do with a new role.
    db.events::<Driver>()
        .unwrap()
        .on(|event: &mut Event<AfterSave<Driver>>| event.record.password.clear());
    let mut old = driver(&db, "Old").await;
    let mut new = Driver::new();
    new.name = "New".into();
    new.password = "secret".into();
    old.name = "Renamed".into();
    let transaction = db.begin().await.unwrap();
    assert!(new.save(&transaction).await.unwrap() && old.save(&transaction).await.unwrap());
    assert!(!new.is_new_record() && old.dirty_attributes().is_empty());
    new.pin = Some(7);
    new.save(&transaction).await.unwrap();
    old.refresh(&transaction).await.unwrap();
    transaction.rollback().await.unwrap();

    assert!(new.is_new_record() && old.is_changed(driver::Column::Name));
    assert_eq!(
        (new.id, &*new.password, &*new.password_hash, new.pin),
        (0, "secret", "", Some(7))
    );
    // On SQLite it takes the id that the other had for a moment.
    driver(&db, "Between").await;
    assert!(new.save(&db).await.unwrap() && old.save(&db).await.unwrap());
    assert_eq!(found(&db, Driver::find()).await, "Renamed,Between,New");
    assert!(new.refresh(&db).await.unwrap() && new.password_hash == "terces");
}

#[tokio::test]
async fn versions_counters_deletes_and_links_follow_each_level_of_a_rollback() {
    let (_app, db) = start(builder()).await;
    let ann = driver(&db, "Ann").await;
    let mut licence = saved(&db, |it: &mut Licence| it.driver_id = ann.id).await;
    let mut van = car(&db, "Van", 10).await;
    let mut radio = extra(&db, "radio").await;
    let mut heater = extra(&db, "heater").await;
    van.load_related(&db, Car::EXTRAS).await.unwrap();

    let outer = db.begin().await.unwrap();
    licence.points = 1;
    licence.save(&outer).await.unwrap();
    van.update_counters(&outer, [(car::Column::Miles, 5)])
        .await
        .unwrap();
    van.link(&outer, Car::EXTRAS, &mut radio).await.unwrap();
    let inner = outer.begin().await.unwrap();
    licence.points = 2;
    licence.save(&inner).await.unwrap();
    heater.delete(&inner).await.unwrap();
    drop(inner);
    assert_eq!(
        (licence.version, licence.old_attributes().unwrap().points),
        (1, 1)
    );
    assert_eq!(
        (van.miles, van.extras().len(), heater.is_new_record()),
        (15, 1, false)
    );
    drop(outer);
    assert_eq!(
        (
            licence.version,
            licence.points,
            van.miles,
            van.extras().len()
        ),
        (0, 2, 10, 0)
    );

    assert!(licence.save(&db).await.unwrap() && heater.delete(&db).await.unwrap());
    assert!(licence.refresh(&db).await.unwrap());
    assert_eq!((licence.version, licence.points), (1, 2));
}

/// Polls `work` until it has waited `waits` times, and drops it. `None` unless it has ended by then.
async fn dropped_after<T>(waits: usize, work: impl Future<Output = T>) -> Option<T> {
    let mut work = Box::pin(work);
    let mut left = waits;
    std::future::poll_fn(move |task| match work.as_mut().poll(task) {
        Poll::Ready(output) => Poll::Ready(Some(output)),
        Poll::Pending if left == 0 => Poll::Ready(None),
        Poll::Pending => {
            left -= 1;
            Poll::Pending
        }
    })
    .await
}

#[tokio::test]
async fn a_save_that_is_dropped_anywhere_and_repeated_writes_one_row() {
    let (_app, db) = start(builder()).await;
    for is_nested in [false, true] {
        for waits in 0.. {
            let outer = if is_nested {
                Some(db.begin().await.unwrap())
            } else {
                None
            };
            let target = outer.as_deref().unwrap_or(&db);
            let mut ann = Driver::new();
            ann.name = "Ann".into();
            let has_ended = dropped_after(waits, ann.save(target)).await.is_some();
            assert!(ann.save(target).await.unwrap());
            if let Some(outer) = outer {
                outer.commit().await.unwrap();
            }
            assert_eq!(
                found(&db, Driver::find()).await,
                "Ann",
                "dropped at {waits}"
            );
            assert!(ann.delete(&db).await.unwrap());
            if has_ended {
                break;
            }
        }
    }
}
