use std::collections::BTreeSet;

use yiron::orm::behaviors::SluggableBehavior;
use yiron::prelude::*;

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
        .scope([Column::Topic])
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
    let saves = (0..50)
        .map(|_| db.clone())
        .map(|db| tokio::spawn(async move { shelf(&db, "Hello").await.slug.clone() }));
    let slugs = futures_util::future::try_join_all(saves).await.unwrap();
    assert_eq!(BTreeSet::from_iter(slugs).len(), 50);
}
