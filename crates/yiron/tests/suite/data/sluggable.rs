use std::collections::BTreeSet;

use yiron::orm::behaviors::SluggableBehavior;
use yiron::prelude::*;

use super::database::queries;
use super::shop::note::Column;
use super::shop::*;

#[tokio::test]
async fn any_title_gives_a_free_slug_that_fits_its_column() {
    let (_client, db) = start(builder()).await;
    let (poetry, prose, long) = (
        shelf(&db, "Poetry").await,
        shelf(&db, "Prose").await,
        "x".repeat(250),
    );
    for (shelf, title, slug) in [
        (&poetry, "Тестовая новость", "testovaya-novost"),
        (&poetry, "我爱 中文", "wo-ai-zhong-wen"),
        (&poetry, "🎉", "book"),
        (&poetry, "???", "book-2"),
        (&prose, "???", "book"),
        (&poetry, &long, "xxxxxxxxxxxxxxxxxxxx"),
        (&poetry, &long, "xxxxxxxxxxxxxxxxxx-2"),
    ] {
        assert_eq!(book(&db, shelf, title).await.slug, slug);
    }
}

#[tokio::test]
async fn a_slug_follows_its_title_unless_it_was_typed() {
    let (_client, db) = start(builder()).await;
    note(&db, "Taken").await;
    let mut fox = note(&db, "Red Fox").await;
    for (title, typed, slug) in [
        ("Red, Fox", None, "red-fox"),
        ("Red, Fox", Some(" TAKEN! "), "taken-2"),
        ("Red Fox!", None, "taken-2"),
        ("Red Fox!", Some(""), "red-fox"),
        ("Grey Fox", None, "grey-fox"),
    ] {
        fox.title = title.into();
        fox.slug = typed.map(str::to_owned).or(fox.slug.clone());
        fox.save(&db).await.unwrap();
        assert_eq!(fox.slug.as_deref(), Some(slug));
    }
}

#[tokio::test]
async fn options_set_the_scope_script_length_and_permanence() {
    let (_client, db) = start(builder()).await;
    let behavior = SluggableBehavior::new([Column::Title])
        .among([Column::Topic])
        .transliterate(false)
        .max_length(7)
        .immutable();
    db.events::<Note>()
        .unwrap()
        .attach_behavior("slug", behavior)
        .unwrap();
    assert_eq!(
        note(&db, "Чай и кофе").await.slug.as_deref(),
        Some("чай-и-к")
    );
    let mut other = saved(&db, |it: &mut Note| {
        (it.topic, it.title) = (Some("a".into()), "Чай и кофе".into())
    })
    .await;
    assert_eq!(other.slug.as_deref(), Some("чай-и-к"));
    (other.topic, other.title) = (None, "Вода".into());
    other.save(&db).await.unwrap();
    assert_eq!(other.slug.as_deref(), Some("чай-и-2"));
}

#[tokio::test(flavor = "multi_thread")]
async fn concurrent_saves_of_one_title_get_different_slugs() {
    let (_client, db) = start(builder().toml("components.db.timeout = 120")).await;
    let save = |(number, db): (usize, Db)| {
        tokio::spawn(async move {
            if number % 2 == 0 {
                return (
                    shelf(&db, "Hello").await.slug.clone(),
                    note(&db, "Hello").await.slug.clone(),
                );
            }
            // In the other order, inside a caller's transaction that has read before.
            let transaction = db.begin().await.unwrap();
            Note::find().count(&transaction).await.unwrap();
            let (note, shelf) = (
                note(&transaction, "Hello").await,
                shelf(&transaction, "Hello").await,
            );
            transaction.commit().await.unwrap();
            (shelf.slug.clone(), note.slug.clone())
        })
    };
    let saves = (0..50).map(|number| (number, db.clone())).map(save);
    let slugs = futures_util::future::try_join_all(saves).await.unwrap();
    let (shelves, notes): (BTreeSet<_>, BTreeSet<_>) = slugs.into_iter().unzip();
    assert_eq!((shelves.len(), notes.len()), (50, 50));
}

#[tokio::test]
async fn concurrent_saves_in_one_transaction_take_turns() {
    let (_client, db) = start(builder()).await;
    let transaction = db.begin().await.unwrap();
    let shelves =
        futures_util::future::join_all((0..10).map(|_| shelf(&transaction, "Hello"))).await;
    transaction.commit().await.unwrap();
    assert_eq!(
        BTreeSet::from_iter(shelves.iter().map(|it| &it.slug)).len(),
        10
    );
}

#[tokio::test]
async fn the_queries_of_a_save_do_not_grow_with_its_namesakes() {
    let (_client, db) = start(builder()).await;
    let (_, first) = queries(shelf(&db, "Hello")).await;
    for _ in 0..12 {
        shelf(&db, "Hello").await;
    }
    let (last, count) = queries(shelf(&db, "Hello")).await;
    assert_eq!((last.slug.as_str(), count), ("hello-14", first));
}
