//! Constraints as typed errors, and the races that they decide.

use futures_util::future::join_all;
use proptest::prelude::*;
use yiron::orm::query::Sql;
use yiron::orm::sea_orm::{ConnectionTrait, DbBackend, DbErr};
use yiron::orm::{DbFailure, Isolation};
use yiron::prelude::*;

use super::garage::*;
use crate::seeded::{check_on, runtime};

const TICKETS: &str = "
    CREATE TABLE seat (id INTEGER PRIMARY KEY);
    CREATE TABLE ticket (
        code VARCHAR(200) NOT NULL, day INTEGER, price INTEGER, seat_id INTEGER,
        CONSTRAINT one_a_day UNIQUE (code, day),
        CONSTRAINT not_free CHECK (price > 0),
        CONSTRAINT its_seat FOREIGN KEY (seat_id) REFERENCES seat (id) ON DELETE RESTRICT
    );
    INSERT INTO seat VALUES (1);
    INSERT INTO ticket VALUES ('a', 1, 1, 1)";

fn described(error: &Error) -> String {
    assert!(error.downcast_ref::<DbErr>().is_some());
    let (kind, constraint) = match DbFailure::of(error) {
        Some(DbFailure::Unique(it)) => ("unique", it),
        Some(DbFailure::ForeignKey(it)) => ("foreign key", it),
        Some(DbFailure::NotNull(it)) => ("not null", it),
        Some(DbFailure::Check(it)) => ("check", it),
        other => return format!("{other:?}"),
    };
    format!(
        "{kind} {} [{}]",
        constraint.name().unwrap_or("-"),
        constraint.columns().join(" ")
    )
}

fn of_backend<'t>(db: &Db, [sqlite, postgres, mysql]: [&'t str; 3]) -> &'t str {
    match db.get_database_backend() {
        DbBackend::Sqlite => sqlite,
        DbBackend::Postgres => postgres,
        _ => mysql,
    }
}

const UNIQUE: [&str; 3] = [
    "unique - [code day]",
    "unique one_a_day [code day]",
    "unique one_a_day []",
];

#[tokio::test]
async fn each_constraint_is_a_typed_error_with_what_the_database_names() {
    let (_app, db) = start(yiron::builder()).await;
    db.execute_unprepared(TICKETS).await.unwrap();
    let its_seat = "foreign key its_seat [seat_id]";
    for (sql, expected) in [
        ("INSERT INTO ticket VALUES ('a', 1, 1, 1)", UNIQUE),
        (
            "INSERT INTO ticket VALUES (NULL, 1, 1, 1)",
            ["not null - [code]"; 3],
        ),
        (
            "INSERT INTO ticket (day) VALUES (1)",
            ["not null - [code]"; 3],
        ),
        (
            "INSERT INTO ticket VALUES ('(b)=(c)', 1, 0, 1)",
            ["check not_free []"; 3],
        ),
        (
            "INSERT INTO ticket VALUES ('b', 1, 1, 2)",
            ["foreign key - []", its_seat, its_seat],
        ),
        (
            "DELETE FROM seat",
            ["foreign key - []", "foreign key its_seat [id]", its_seat],
        ),
        ("DELETE FROM nowhere", ["None"; 3]),
    ] {
        let error = Sql::new(sql).execute(&db).await.unwrap_err();
        assert_eq!(described(&error), of_backend(&db, expected), "{error}");
    }
}

#[test]
fn no_refused_value_changes_what_the_error_is_said_to_name() {
    let runtime = runtime();
    let (_app, db) = runtime.block_on(start(yiron::builder()));
    runtime.block_on(db.execute_unprepared(TICKETS)).unwrap();
    let pieces = prop::sample::select(vec![
        "' for key 'x",
        ")=(",
        "(",
        ", ",
        ".",
        "`",
        "'",
        "é",
        " constraint failed: ",
    ]);
    check_on(
        &runtime,
        prop::collection::vec(pieces, 0..6),
        async |pieces| {
            let insert = || {
                Sql::new("INSERT INTO ticket VALUES (:code, 1, 1, 1)").bind("code", pieces.concat())
            };
            insert().execute(&db).await.ok();
            let error = insert().execute(&db).await.unwrap_err();
            assert_eq!(described(&error), of_backend(&db, UNIQUE), "{error}");
        },
    );
}

fn with_email(email: &str) -> Driver {
    let mut driver = Driver::new();
    driver.name = "Ann".into();
    driver.email = Some(email.into());
    driver
}

#[tokio::test]
async fn of_equal_saves_at_once_one_wins_and_the_others_get_the_fields_error() {
    let (_app, db) = start(builder()).await;
    db.execute_unprepared("CREATE UNIQUE INDEX one_email ON driver (email)")
        .await
        .unwrap();
    let sign_up = async |_| {
        let mut driver = with_email("ann@example.com");
        let is_saved = driver.save(&db).await.unwrap();
        assert_eq!(driver.is_new_record(), !is_saved);
        driver.errors().of("email").concat()
    };
    let mut errors = join_all((0..8).map(sign_up)).await;
    errors.sort();
    assert_eq!(errors[0], "");
    assert_eq!(errors[1..], ["Email is taken already."; 7]);

    // Without validation, or without a rule, nobody has asked for a field's error.
    let error = with_email("ann@example.com")
        .save_unvalidated(&db)
        .await
        .unwrap_err();
    assert!(matches!(DbFailure::of(&error), Some(DbFailure::Unique(_))));
}

#[tokio::test]
async fn a_race_that_is_lost_inside_a_snapshot_is_the_fields_error_too() {
    let (_app, db) = start(builder()).await;
    if db.get_database_backend() == DbBackend::Sqlite {
        return;
    }
    db.execute_unprepared("CREATE UNIQUE INDEX one_email ON driver (email)")
        .await
        .unwrap();
    let late = async |transaction: &Db| {
        Driver::find().count(transaction).await?;
        assert!(with_email("ann@example.com").save(&db).await?);
        let mut loser = with_email("ann@example.com");
        assert!(!loser.save(transaction).await? && loser.errors().has("email"));
        with_email("other@example.com").save(transaction).await
    };
    assert!(
        db.transaction_with(Isolation::RepeatableRead, late)
            .await
            .unwrap()
    );
    assert_eq!(Driver::find().count(&db).await.unwrap(), 2);
}

#[tokio::test]
async fn equal_links_at_once_all_succeed() {
    let (_app, db) = start(builder()).await;
    let van = car(&db, "Van", 0).await;
    for is_nested in [false, true] {
        let radio = extra(&db, "radio").await;
        let link = async |db: &Db| van.clone().link(db, Car::EXTRAS, &mut radio.clone()).await;
        let attempt = async |_| match is_nested {
            true => db.transaction(link).await.unwrap(),
            false => link(&db).await.unwrap(),
        };
        assert_eq!(join_all((0..12).map(attempt)).await, [true; 12]);
    }
    assert_eq!(CarExtra::find().count(&db).await.unwrap(), 2);
}
