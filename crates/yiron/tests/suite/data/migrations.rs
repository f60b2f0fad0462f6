//! The migrator.

use yiron::orm::migrations::MigrationRunner;
use yiron::orm::query::Sql;
use yiron::prelude::*;

use super::database::new_database;
use crate::web::folder;

macro_rules! migration {
    ($module:ident, $up:literal, $down:literal) => {
        mod $module {
            use yiron::orm::migrations::prelude::*;

            pub struct Migration;

            impl MigrationName for Migration {
                fn name(&self) -> &str {
                    stringify!($module)
                }
            }

            #[async_trait]
            impl MigrationTrait for Migration {
                async fn up(&self, schema: &SchemaManager) -> Result<(), DbErr> {
                    schema
                        .get_connection()
                        .execute_unprepared($up)
                        .await
                        .map(drop)
                }

                async fn down(&self, schema: &SchemaManager) -> Result<(), DbErr> {
                    schema
                        .get_connection()
                        .execute_unprepared($down)
                        .await
                        .map(drop)
                }
            }
        }
    };
}

/// Stands for a crate that ships migrations. Its names sort after the application's.
mod library {
    migration!(
        z_steps,
        "CREATE TABLE steps (n INTEGER)",
        "DROP TABLE steps"
    );
    yiron::migrations![z_steps];
}

migration!(
    m1_one,
    "INSERT INTO steps VALUES (1)",
    "DELETE FROM steps WHERE n = 1"
);
migration!(
    m2_ten,
    "INSERT INTO steps VALUES (10)",
    "DELETE FROM steps WHERE n = 10"
);
yiron::migrations![m1_one, m2_ten];

mod broken {
    migration!(
        m3_broken,
        "INSERT INTO steps VALUES (100); INSERT INTO nowhere VALUES (1)",
        ""
    );
    yiron::migrations![m3_broken];
}

fn builder(url: &str) -> AppBuilder {
    let builder = yiron::builder()
        .vars([])
        .config(json!({ "components": { "db": { "url": url } } }));
    builder.migrations(library::Migrator).migrations(Migrator)
}

async fn runner(builder: AppBuilder) -> (Arc<MigrationRunner>, Db) {
    let app = builder.build().unwrap();
    (app.resolve().await.unwrap(), app.resolve().await.unwrap())
}

async fn steps(db: &Db) -> serde_json::Value {
    let rows: Vec<serde_json::Value> = Sql::new("SELECT n FROM steps ORDER BY n")
        .rows(db)
        .await
        .unwrap();
    rows.iter().map(|row| row["n"].clone()).collect()
}

async fn history(runner: &MigrationRunner) -> Vec<String> {
    runner
        .history()
        .await
        .unwrap()
        .into_iter()
        .map(|it| it.name)
        .collect()
}

#[tokio::test]
async fn migrations_go_up_and_down_in_the_order_of_their_lists() {
    let (url, _folder) = new_database().await;
    let (runner, db) = runner(builder(&url)).await;
    assert_eq!(
        runner.pending().await.unwrap(),
        ["z_steps", "m1_one", "m2_ten"]
    );
    assert_eq!(runner.up(Some(2), |_| {}).await.unwrap(), 2);
    assert_eq!(
        (steps(&db).await, runner.pending().await.unwrap()),
        (json!([1]), vec!["m2_ten".into()])
    );
    assert_eq!(runner.up(None, |_| {}).await.unwrap(), 1);
    assert_eq!(history(&runner).await, ["m2_ten", "m1_one", "z_steps"]);

    let mut done = Vec::new();
    assert_eq!(
        runner
            .redo(2, |name, is_up| done.push(format!("{name} {is_up}")))
            .await
            .unwrap(),
        2
    );
    assert_eq!(
        done,
        ["m2_ten false", "m1_one false", "m1_one true", "m2_ten true"]
    );
    assert_eq!(runner.down(1, |_| {}).await.unwrap(), 1);
    assert_eq!(steps(&db).await, json!([1]));
    assert_eq!(runner.down(9, |_| {}).await.unwrap(), 2);
    assert!(history(&runner).await.is_empty());
}

#[tokio::test]
async fn marking_changes_the_history_and_nothing_else() {
    let (url, _folder) = new_database().await;
    let (runner, db) = runner(builder(&url)).await;
    runner.up(Some(1), |_| {}).await.unwrap();
    assert_eq!(runner.mark("ten").await.unwrap(), 2);
    assert_eq!(runner.mark("m1_one").await.unwrap(), 1);
    assert_eq!(
        (history(&runner).await.len(), steps(&db).await),
        (2, json!([]))
    );
    for (name, reason) in [("m", "several"), ("m1_onee", "did you mean `m1_one`")] {
        let error = runner.mark(name).await.unwrap_err().to_string();
        assert!(error.to_lowercase().contains(reason), "{error}");
    }
    assert_eq!(runner.mark("0").await.unwrap(), 2);
}

#[tokio::test]
async fn a_failed_migration_is_named_undone_and_leaves_no_lock() {
    let (url, _folder) = new_database().await;
    let (failing, db) = runner(builder(&url).migrations(broken::Migrator)).await;
    assert!(
        failing
            .up(None, |_| {})
            .await
            .unwrap_err()
            .to_string()
            .contains("applying `m3_broken`")
    );
    assert_eq!(
        (steps(&db).await, failing.pending().await.unwrap().len()),
        (json!([1, 10]), 1)
    );

    failing.mark("m3").await.unwrap();
    let error = runner(builder(&url))
        .await
        .0
        .down(2, |_| {})
        .await
        .unwrap_err();
    assert!(
        error.to_string().contains("`m3_broken` is applied, but"),
        "{error}"
    );
    assert_eq!(steps(&db).await, json!([1, 10]));
}

#[tokio::test(flavor = "multi_thread")]
async fn applications_that_migrate_at_once_apply_each_migration_once() {
    let (url, _folder) = new_database().await;
    let migrate = |url: String| {
        tokio::spawn(async move {
            runner(builder(&url))
                .await
                .0
                .up(None, |_| {})
                .await
                .unwrap()
        })
    };
    let counts = futures_util::future::try_join_all(vec![url.clone(); 4].into_iter().map(migrate))
        .await
        .unwrap();
    assert_eq!(counts.iter().sum::<usize>(), 3);
    assert_eq!(steps(&runner(builder(&url)).await.1).await, json!([1, 10]));
}

#[tokio::test]
async fn the_history_of_a_yii_application_is_read() {
    let (url, _folder) = new_database().await;
    let (runner, db) = runner(builder(&url)).await;
    for sql in [
        "CREATE TABLE migration (version VARCHAR(180) PRIMARY KEY, apply_time INTEGER)",
        "INSERT INTO migration VALUES ('m000000_000000_base', 5), ('m130524_201442_init', 1700000000)",
    ] {
        Sql::new(sql).execute(&db).await.unwrap();
    }
    assert_eq!(runner.up(Some(1), |_| {}).await.unwrap(), 1);
    assert_eq!(history(&runner).await, ["z_steps", "m130524_201442_init"]);
}

#[tokio::test]
async fn a_new_migration_is_written_from_a_template_and_listed() {
    let list = "//! Holds `migrations![...]`.\n\nmod m1_one;\n\nyiron::migrations![m1_one];\n";
    let app = folder(&[
        ("src/migrations/mod.rs", list),
        ("own.txt", "// {{ name }} as {{ version }}"),
    ]);
    let builder = || builder("sqlite::memory:").base_path(app.path());
    let (standard, _) = runner(builder()).await;
    let first = standard.create("CreatePost").unwrap();
    assert!(first.is_registered && first.name.ends_with("_create_post"));
    assert!(
        std::fs::read_to_string(first.path)
            .unwrap()
            .contains("impl MigrationTrait")
    );

    let (own, _) =
        runner(builder().toml("components.migrator.template_file = '@app/own.txt'")).await;
    let second = own.create("add tags").unwrap();
    let (a, b) = (first.name, second.name);
    assert_eq!(
        std::fs::read_to_string(second.path).unwrap(),
        format!("// add_tags as {b}")
    );
    assert_eq!(
        std::fs::read_to_string(app.path().join("src/migrations/mod.rs")).unwrap(),
        format!(
            "//! Holds `migrations![...]`.\n\nmod m1_one;\nmod {a};\nmod {b};\n\nyiron::migrations![m1_one,\n    {a},\n    {b},\n];\n"
        )
    );
    for name in ["", "../up", "a\nb", "x;y", "é", &"x".repeat(200)] {
        assert_eq!(own.create(name).unwrap_err().status(), 400, "{name:?}");
    }
}
