//! Queries that keep their results.

use yiron::cache::Expiry;
use yiron::orm::prelude::*;
use yiron::orm::query::Sql;

use super::database::{Running, queries};
use super::zoo::{self, Animal, Keeper, animal, keeper};

async fn start() -> (Running, Db) {
    zoo::start(yiron::builder().toml("components.cache = 'MemoryCache'")).await
}

fn keepers() -> Query<Keeper> {
    Keeper::find()
        .with(Keeper::ANIMALS)
        .order_by_asc(keeper::Column::Id)
        .cache(Expiry::seconds(60))
}

#[tokio::test]
async fn records_relations_and_counts_come_from_the_cache_exactly_as_they_were() {
    let (_running, db) = start().await;
    Sql::new("UPDATE animal SET note = '', weight = 0.1 WHERE name = 'emu'")
        .execute(&db)
        .await
        .unwrap();
    let read = async || {
        let page = keepers()
            .provider(&db)
            .page(&yiron::json!({}))
            .await
            .unwrap();
        (
            page.info.total_count(),
            keepers().exists(&db).await.unwrap(),
            page.items,
        )
    };
    let ((.., fresh), first) = queries(read()).await;
    let ((count, exists, mut kept), second) = queries(read()).await;
    assert_eq!((count, exists, first, second), (2, true, 4, 0));
    assert_eq!(
        (&*kept[0], &*kept[0].animals()[0]),
        (&*fresh[0], &*fresh[0].animals()[0])
    );
    assert_eq!(kept[0].animals()[0].note.as_deref(), Some(""));
    kept[0].name = "Anna".to_owned();
    assert_eq!(kept[0].dirty_attributes().len(), 1);
    assert!(kept[0].save(&db).await.unwrap());
    assert_eq!(read().await.2[0].name, "Anna");
}

#[tokio::test]
async fn a_write_to_a_joined_or_related_table_shows_once_it_is_committed() {
    let (_running, db) = start().await;
    let of_bo = || {
        Animal::find()
            .inner_join(Animal::KEEPER)
            .filter(keeper::Column::Name.eq("Bo"))
            .cache(Expiry::never())
    };
    let counts = async |db: &Db| {
        (
            of_bo().count(db).await.unwrap(),
            keepers().all(db).await.unwrap()[0].animals().len(),
        )
    };
    assert_eq!(counts(&db).await, (1, 3));
    let transaction = db.begin().await.unwrap();
    Keeper::find_by_id(2)
        .update_all(&transaction, [(keeper::Column::Name, "Bob")])
        .await
        .unwrap();
    Animal::find()
        .filter(animal::Column::Name.eq("ox"))
        .delete_all(&transaction)
        .await
        .unwrap();
    assert_eq!(
        (counts(&transaction).await, counts(&db).await),
        ((0, 2), (1, 3))
    );
    transaction.commit().await.unwrap();
    assert_eq!(counts(&db).await, (0, 2));

    Sql::new("DELETE FROM animal").execute(&db).await.unwrap();
    assert_eq!(counts(&db).await, (0, 2));
    db.changed("animal").await;
    assert_eq!(counts(&db).await, (0, 0));
}

#[tokio::test]
async fn a_missing_cache_is_named() {
    let (_running, db) = zoo::start(yiron::builder()).await;
    assert!(
        keepers()
            .all(&db)
            .await
            .unwrap_err()
            .to_string()
            .contains("no component `cache`")
    );
    let config = "components = { cache = 'MemoryCache', db = { url = 'sqlite::memory:', query_cache = 'cahce' } }";
    assert_eq!(
        yiron::builder().vars([]).toml(config).build().unwrap_err()[0].suggestion(),
        Some("cache")
    );
}
