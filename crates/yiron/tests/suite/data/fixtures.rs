//! Loading, unloading and generating fixtures.

use yiron::orm::fixtures::{Fixture, Fixtures};
use yiron::prelude::*;

use super::database::{Running, new_database};
use super::garage::*;
use crate::web::folder;

const FILES: [(&str, &str); 4] = [
    (
        "fixtures/car.yaml",
        "dart:\n  name: Dart\n  owner_id: 7\n  built_on: 2020-03-01\n",
    ),
    (
        "fixtures/driver.toml",
        "\u{feff}[ann]\r\nid = 7\r\nname = '${ANN}'\r\npassword = 'abcd'\r\n[bob]\r\nname = 'Bob'\r\nmentor_id = 7\r\n",
    ),
    ("fixtures/extra.json", r#"{ "radio": { "name": "radio" } }"#),
    ("fixtures/notes.txt", "not a fixture"),
];

async fn with(folder: &tempfile::TempDir, builder: AppBuilder) -> (Running, Db, Arc<Fixtures>) {
    let (client, db) = start(builder.base_path(folder.path())).await;
    let fixtures = client.app().resolve().await.unwrap();
    (client, db, fixtures)
}

#[tokio::test]
async fn a_fixture_replaces_its_rows_after_those_that_it_depends_on() {
    let folder = folder(&FILES);
    let (_client, db, fixtures) = with(&folder, builder()).await;
    saved(&db, |it: &mut Car| it.is_scrapped = true).await;
    for _ in 0..2 {
        let loaded = fixtures.load(&["car"]).await.unwrap();
        assert_eq!(loaded.get::<Driver>("ann").unwrap().password_hash, "dcba");
        assert_eq!(
            (
                loaded.get::<Driver>("bob").unwrap().id,
                loaded.get::<Car>("dart").unwrap().id
            ),
            (8, 1)
        );
        assert_eq!(found(&db, Car::find_unscoped()).await, "Dart");
        assert_eq!(found(&db, Driver::find()).await, "${ANN},Bob");
        assert_eq!(driver(&db, "Next").await.id, 9);
    }
    assert_eq!(found(&db, Extra::find()).await, "");

    fixtures.load(&["all"]).await.unwrap();
    assert_eq!(fixtures.select(&["driver"]).unwrap().dependents, ["car"]);
    fixtures.unload(&["driver"]).await.unwrap();
    assert_eq!(
        (
            found(&db, Car::find()).await,
            found(&db, Extra::find()).await
        ),
        ("".into(), "radio".into())
    );
    assert_eq!(driver(&db, "First").await.id, 1);
}

#[tokio::test]
async fn a_mistake_is_named_and_leaves_the_data_as_it_was() {
    let folder = folder(&FILES);
    let (_client, db, fixtures) = with(&folder, builder()).await;
    fixtures.load(&["all"]).await.unwrap();
    for (file, text, expected) in [
        (
            "licence.toml",
            "[a]\npionts = 1\nversion = 'x'",
            &["licence.toml", "a.pionts", "`points`", "a.version"][..],
        ),
        (
            "licence.toml",
            "[a]\ndriver_id = 99",
            &["fixture `licence`", "row `a`"],
        ),
        ("licence.toml", "[[a]]\ndriver_id = 7", &["expected a row"]),
        ("licence.toml", "[a", &["licence.toml"]),
        (
            "licences.toml",
            "",
            &["no record has the table `licences`", "`licence`"],
        ),
        ("extra.toml", "", &["a fixture `extra` already"]),
    ] {
        let path = folder.path().join("fixtures").join(file);
        std::fs::write(&path, text).unwrap();
        let error = fixtures.load(&["all"]).await.err().unwrap().to_string();
        assert!(expected.iter().all(|it| error.contains(it)), "{error}");
        assert_eq!(found(&db, Car::find()).await, "Dart");
        std::fs::remove_file(path).unwrap();
    }
    assert!(
        fixtures
            .unload(&["cra"])
            .await
            .unwrap_err()
            .to_string()
            .contains("no fixture `cra`")
    );
}

#[derive(Component)]
#[component(implements(Fixture))]
struct DataEquipment {
    #[config]
    price: i32,
}

#[async_trait]
impl Fixture for DataEquipment {
    async fn load(&self, db: &Db) -> Result<()> {
        saved(db, |it: &mut CarExtra| {
            (it.car_id, it.extra_id, it.price) = (1, 1, Some(self.price))
        })
        .await;
        Ok(())
    }

    async fn unload(&self, db: &Db) -> Result<()> {
        CarExtra::find().delete_all(db).await.map(drop)
    }
}

#[tokio::test]
async fn a_fixture_can_be_code_or_belong_to_another_connection() {
    let (folder, (url, _other)) = (
        folder(&[&FILES[..], &[("fixtures/old.toml", "a.name = 'horn'")]].concat()),
        new_database().await,
    );
    let config = json!({ "components": {
        "archive": { "class": "Db", "url": url },
        "fixtures": { "fixtures": {
            "equipment": { "class": "DataEquipment", "price": 5, "depends": ["car", "extra"] },
            "old": { "model_class": "Extra", "db": "archive" },
        } },
    } });
    let (client, db, fixtures) = with(
        &folder,
        builder().migrations_for("archive", Schema).config(config),
    )
    .await;
    assert_eq!(
        fixtures.select(&["equipment"]).unwrap().chosen,
        ["driver", "car", "extra", "equipment"]
    );
    for _ in 0..2 {
        fixtures.load(&["all"]).await.unwrap();
    }
    assert_eq!(
        CarExtra::find().one(&db).await.unwrap().unwrap().price,
        Some(5)
    );
    let archive = client.app().get::<Db>("archive").await.unwrap();
    assert_eq!(
        (
            found(&db, Extra::find()).await,
            found(&archive, Extra::find()).await
        ),
        ("radio".into(), "horn".into())
    );
}

#[tokio::test]
async fn the_settings_of_fixtures_are_checked() {
    let builder = |fixtures: &str| {
        builder().vars([]).toml(&format!(
            "components.db.url = 'sqlite::memory:'\ncomponents.fixtures.fixtures = {fixtures}"
        ))
    };
    let mistakes = builder("{ a = { model_class = 'Drivr' }, car = { depend = [] } }")
        .build()
        .unwrap_err();
    assert_eq!(
        Vec::from_iter(mistakes.iter().map(|it| it.suggestion().unwrap())),
        ["Driver", "depends"]
    );
    let circle = builder("{ driver = { depends = ['car'] }, car = {} }")
        .build()
        .unwrap();
    let error = circle
        .resolve::<Arc<Fixtures>>()
        .await
        .unwrap()
        .select(&["all"])
        .unwrap_err();
    assert!(
        error.to_string().contains("driver -> car -> driver"),
        "{error}"
    );
}

#[tokio::test]
async fn generated_rows_follow_their_seed_and_template_and_load() {
    let template = "kind = '{pick plain sports}'\nname = '{word} {index}'\nmiles = '{int 5 9}'\nis_scrapped = false";
    let folder = folder(&[("fixtures/templates/car.toml", template)]);
    let (_client, db, fixtures) = with(&folder, builder()).await;
    let text = |seed| fixtures.generate("driver", 3, seed).unwrap().text;
    assert!(text(1) == text(1) && text(1) != text(2));
    assert!(
        fixtures
            .generate("car_extra", 1, 1)
            .unwrap()
            .text
            .contains("price")
    );
    for (name, count) in [("driver", 5), ("car", 4), ("extra", 2), ("car_extra", 8)] {
        let generated = fixtures.generate(name, count, 1).unwrap();
        std::fs::write(generated.path, generated.text).unwrap();
    }
    let loaded = fixtures.load(&["all"]).await.unwrap();
    let car = loaded.get::<Car>("car4").unwrap();
    assert!(
        car.name.ends_with(" 4") && (5..=9).contains(&car.miles) && car.built_on.is_some(),
        "{car:?}"
    );
    assert!(
        car.related(Car::OWNER)
            .one(&db)
            .await
            .unwrap()
            .unwrap()
            .email
            .as_ref()
            .unwrap()
            .ends_with("@example.com")
    );
    assert_eq!(CarExtra::find().count(&db).await.unwrap(), 8);
    assert!(
        fixtures
            .generate("car_extra", 9, 1)
            .unwrap_err()
            .to_string()
            .contains("different keys")
    );

    for (template, reason) in [
        ("name = '{emial}'", "`email`"),
        ("miles = '{word}'", "can hold"),
        ("nmae = 'x'", "`name`"),
    ] {
        std::fs::write(folder.path().join("fixtures/templates/car.toml"), template).unwrap();
        let error = fixtures.generate("car", 1, 1).unwrap_err().to_string();
        assert!(
            error.contains(reason) && error.contains("car.toml"),
            "{error}"
        );
    }
}
