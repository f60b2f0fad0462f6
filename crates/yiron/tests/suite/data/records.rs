use yiron::orm::record::{AfterSave, BeforeSave};
use yiron::prelude::*;

use super::shop::*;

#[tokio::test]
async fn a_save_writes_only_the_columns_that_changed() {
    let (_client, db) = start(builder()).await;
    let mut first = note(&db, "Tea").await;
    let mut second = Note::find_one(&db, first.id).await.unwrap().unwrap();
    first.title = "Coffee".into();
    second.topic = Some("drinks".into());
    for _ in 0..2 {
        assert!(first.save(&db).await.unwrap() && second.save(&db).await.unwrap());
    }
    let stored = Note::find().one(&db).await.unwrap().unwrap();
    assert_eq!(
        json!(stored),
        json!({ "id": 1, "topic": "drinks", "title": "Coffee", "slug": "coffee" })
    );
    assert!(first.delete(&db).await.unwrap());
    assert!(!second.delete(&db).await.unwrap());
}

#[tokio::test]
async fn a_cancelled_or_failed_save_changes_nothing() {
    let builder = builder()
        .on(|event: &mut Event<BeforeSave<Shelf>>| {
            if event.record.name == "Cancel" {
                event.cancel();
            }
        })
        .on_class::<Shelf, _, _>(|event: &mut Event<AfterSave<Shelf>>| {
            match event.record.name.as_str() {
                "Fail" => Err(Error::internal("no room")),
                _ => Ok(()),
            }
        });
    let (_client, db) = start(builder).await;
    let mut record = Shelf::new();
    record.name = "Cancel".into();
    assert!(!record.save(&db).await.unwrap());
    record.name = "Fail".into();
    assert!(record.save(&db).await.is_err());
    assert!(record.is_new_record() && record.slug.is_empty());
    assert_eq!(Shelf::find().count(&db).await.unwrap(), 0);
    assert_eq!(shelf(&db, "Fail!").await.slug, "fail");
}

#[tokio::test]
async fn a_dropped_savepoint_undoes_only_its_own_part() {
    let (_client, db) = start(builder()).await;
    let outer = db.begin().await.unwrap();
    note(&outer, "Kept").await;
    note(&outer.begin().await.unwrap(), "Lost").await;
    outer.commit().await.unwrap();
    let titles: Vec<_> = Note::find()
        .all(&db)
        .await
        .unwrap()
        .iter()
        .map(|it| it.title.clone())
        .collect();
    assert_eq!(titles, ["Kept"]);
}

#[tokio::test]
async fn loaded_relations_nest_and_are_exported() {
    let (_client, db) = start(builder()).await;
    let poetry = shelf(&db, "Poetry").await;
    shelf(&db, "Empty").await;
    assert!(book(&db, &poetry, "Odes").await.shelf().is_none());
    let shelves = Shelf::find()
        .with(Shelf::BOOKS.with(Book::SHELF))
        .all(&db)
        .await
        .unwrap();
    assert_eq!(shelves[0].books()[0].shelf().unwrap().name, "Poetry");
    assert_eq!(
        json!(shelves)[0]["books"][0]["shelf"],
        json!({ "id": 1, "name": "Poetry", "slug": "poetry" })
    );
    assert_eq!(json!(shelves)[1]["books"], json!([]));
}
