//! A transaction stores all that it has acknowledged, or says that it has not.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use futures_util::future::join_all;
use tokio::sync::Barrier;
use yiron::orm::query::Sql;
use yiron::orm::record::AfterSave;
use yiron::orm::sea_orm::{ConnectionTrait, DbBackend};
use yiron::orm::{DbFailure, Isolation, TransactionOptions};
use yiron::prelude::*;

use super::garage::*;

const TWIN: &str = "INSERT INTO extra (id, name) VALUES (1, 'twin')";

fn is_failed<T: std::fmt::Debug>(result: Result<T>) -> bool {
    DbFailure::of(&result.unwrap_err()) == Some(DbFailure::TransactionFailed)
}

async fn drive(db: &Db, car: i64) -> Result<u64> {
    Car::find_by_id(car)
        .update_all_counters(db, [(car::Column::Miles, 1)])
        .await
}

async fn miles(db: &Db) -> Vec<i32> {
    let cars = Car::find()
        .provider(db)
        .page(&json!({}))
        .await
        .unwrap()
        .items;
    cars.iter().map(|car| car.miles).collect()
}

#[tokio::test]
async fn a_save_whose_handler_ignores_an_error_is_stored_or_fails() {
    let (_app, db) = start(builder()).await;
    extra(&db, "radio").await;
    db.events::<Driver>()
        .unwrap()
        .on(async |event: &mut Event<AfterSave<Driver>>| {
            event.db.execute_unprepared(TWIN).await.unwrap_err();
        });
    let outer = db.begin().await.unwrap();
    let save = async |db: &Db| {
        let mut ann = Driver::new();
        ann.name = "Ann".into();
        let result = ann.save(db).await;
        assert_eq!(ann.is_new_record(), result.is_err());
        result
    };
    let inside = save(&outer).await;
    extra(&outer, "heater").await;
    outer.commit().await.unwrap();
    let results = [inside, save(&db).await];
    assert_eq!(found(&db, Extra::find()).await, "radio,heater");
    if db.get_database_backend() == DbBackend::Postgres {
        assert!(
            format!("{results:?}").contains("duplicate key"),
            "{results:?}"
        );
        assert!(results.into_iter().all(is_failed));
        assert_eq!(found(&db, Driver::find()).await, "");
    } else {
        assert_eq!(found(&db, Driver::find()).await, "Ann,Ann");
    }
}

#[tokio::test]
async fn after_a_deadlock_every_call_and_the_commit_fail() {
    let (_app, db) = start(builder()).await;
    if db.get_database_backend() == DbBackend::Sqlite {
        // It has no deadlocks, but this undoes the whole transaction just as well.
        extra(&db, "radio").await;
        let transaction = db.begin().await.unwrap();
        driver(&transaction, "Early").await;
        let twin = TWIN.replace("INSERT", "INSERT OR ROLLBACK");
        transaction.execute_unprepared(&twin).await.unwrap_err();
        assert!(is_failed(Extra::find().delete_all(&transaction).await));
        assert!(is_failed(transaction.commit().await));
        assert_eq!(
            found(&db, Driver::find()).await + &found(&db, Extra::find()).await,
            "radio"
        );
        return;
    }
    car(&db, "One", 0).await;
    car(&db, "Two", 0).await;
    let barrier = Barrier::new(2);
    let cross = async |(first, second)| {
        let transaction = db.begin().await.unwrap();
        drive(&transaction, first).await.unwrap();
        barrier.wait().await;
        let Err(error) = drive(&transaction, second).await else {
            return transaction.commit().await.is_ok();
        };
        assert_eq!(DbFailure::of(&error), Some(DbFailure::Conflict));
        assert!(is_failed(drive(&transaction, first).await));
        assert!(is_failed(Extra::new().save(&transaction).await));
        assert!(is_failed(transaction.commit().await));
        false
    };
    let outcomes = join_all([(1, 2), (2, 1)].map(cross)).await;
    assert_ne!(outcomes[0], outcomes[1]);
    assert_eq!(miles(&db).await, [1, 1]);
}

#[tokio::test]
async fn a_closure_is_committed_on_ok_and_rolled_back_on_an_error() {
    let (_app, db) = start(builder()).await;
    let work = async move {
        let name = "Kept".to_owned();
        let id = db.transaction(async |db| {
            let refused = db.transaction(async |db| {
                driver(db, "Inner").await;
                Err::<(), _>(Error::not_found())
            });
            assert_eq!(refused.await.unwrap_err().status(), 404);
            Ok(driver(db, &name).await.id)
        });
        let id = id.await.unwrap();
        let runs = AtomicU32::new(0);
        let refused = db.transaction(async |db| {
            runs.fetch_add(1, Relaxed);
            driver(db, "Lost").await;
            Err::<(), _>(Error::forbidden("no"))
        });
        assert_eq!(refused.await.unwrap_err().status(), 403);
        assert_eq!(runs.into_inner(), 1);
        assert_eq!(found(&db, Driver::find()).await, "Kept");
        assert!(Driver::find_one(&db, id).await.unwrap().is_some());
    };
    // Its future can be sent to another thread.
    tokio::spawn(work).await.unwrap();
}

#[tokio::test]
async fn a_closure_runs_again_after_a_deadlock_as_often_as_it_may() {
    let (_app, db) = start(builder().toml("components.db.transaction.attempts = 1")).await;
    if db.get_database_backend() == DbBackend::Sqlite {
        return;
    }
    car(&db, "One", 0).await;
    car(&db, "Two", 0).await;
    for (options, successes, total) in [
        (TransactionOptions::new(), 1, 1),
        (TransactionOptions::new().attempts(9), 2, 3),
    ] {
        let barrier = Barrier::new(2);
        let callbacks = Arc::new(AtomicU32::new(0));
        let cross = async |(first, second)| {
            let is_first_run = std::cell::Cell::new(true);
            let work = async |db: &Db| {
                let callbacks = callbacks.clone();
                db.after_commit(async move |_| {
                    callbacks.fetch_add(1, Relaxed);
                    Ok(())
                })
                .await?;
                drive(db, first).await?;
                if is_first_run.take() {
                    barrier.wait().await;
                }
                // Even an error that is swallowed leads to another attempt.
                drive(db, second).await.ok();
                Ok(())
            };
            db.transaction_with(options, work).await.is_ok()
        };
        let outcomes = join_all([(1, 2), (2, 1)].map(cross)).await;
        assert_eq!(outcomes.iter().filter(|it| **it).count() as u32, successes);
        assert_eq!(callbacks.load(Relaxed), successes);
        assert_eq!(miles(&db).await, [total; 2]);
    }
}

#[tokio::test]
async fn serializable_transactions_keep_a_rule_that_spans_rows() {
    let config = "components.db.transaction = { isolation = 'serializable', attempts = 20 }";
    let (_app, db) = start(builder().toml(config)).await;
    let book = async |_| {
        db.transaction(async |db| {
            if Extra::find().count(db).await? < 2 {
                tokio::time::sleep(std::time::Duration::from_millis(20)).await;
                Extra::new().save(db).await?;
            }
            Ok(())
        })
        .await
        .unwrap()
    };
    join_all((0..5).map(book)).await;
    assert_eq!(Extra::find().count(&db).await.unwrap(), 2);

    let plain = db.begin().await.unwrap();
    let stricter = plain
        .transaction_with(Isolation::Serializable, async |_| Ok(()))
        .await;
    assert_eq!(
        stricter.is_ok(),
        db.get_database_backend() == DbBackend::Sqlite
    );
}

#[tokio::test]
async fn a_commit_fails_while_a_savepoint_is_open() {
    let (_app, db) = start(builder()).await;
    let outer = db.begin().await.unwrap();
    let inner = outer.begin().await.unwrap();
    let ann = driver(&inner, "Ann").await;
    let error = outer.commit().await.unwrap_err();
    assert!(error.to_string().contains("still open"), "{error}");
    assert!(inner.commit().await.is_err() && ann.is_new_record());
    assert_eq!(found(&db, Driver::find()).await, "");
}

#[tokio::test]
async fn a_write_beside_a_save_that_fails_is_not_lost_in_silence() {
    let (_app, db) = start(builder()).await;
    car(&db, "One", 0).await;
    let barrier = Arc::new(Barrier::new(2));
    let inside = barrier.clone();
    db.events::<Extra>()
        .unwrap()
        .on(move |_: &mut Event<AfterSave<Extra>>| {
            let barrier = inside.clone();
            Box::pin(async move {
                barrier.wait().await;
                barrier.wait().await;
                Err(Error::forbidden("no"))
            }) as std::pin::Pin<Box<dyn Future<Output = Result<()>> + Send>>
        });
    let transaction = db.begin().await.unwrap();
    let mut refused = Extra::new();
    let beside = async {
        barrier.wait().await;
        drive(&transaction, 1).await.unwrap();
        barrier.wait().await;
    };
    assert!(tokio::join!(refused.save(&transaction), beside).0.is_err());
    assert!(is_failed(transaction.commit().await));
}

#[tokio::test]
async fn sql_that_begins_or_ends_a_transaction_leaves_no_connection_or_record_wrong() {
    let (_app, db) = start(builder().toml("components.db.pool_size = 1")).await;
    let lost = "BEGIN; INSERT INTO extra (name) VALUES ('lost')";
    let error = db.execute_unprepared(lost).await.unwrap_err();
    assert!(
        error.to_string().contains("left a transaction open"),
        "{error}"
    );
    let halfway = format!("{lost}; INSERT INTO nowhere VALUES (1); COMMIT");
    let error = db.execute_unprepared(&halfway).await.unwrap_err();
    assert!(error.to_string().contains("nowhere"), "{error}");
    db.execute_unprepared("BEGIN; INSERT INTO extra (name) VALUES ('whole'); COMMIT")
        .await
        .unwrap();

    let transaction = db.begin().await.unwrap();
    let undone = extra(&transaction, "undone").await;
    assert!(is_failed(Sql::new("ROLLBACK").execute(&transaction).await));
    assert!(is_failed(transaction.commit().await) && undone.is_new_record());

    let transaction = db.begin().await.unwrap();
    let early = extra(&transaction, "early").await;
    let commits = match db.get_database_backend() {
        DbBackend::MySql => "CREATE TABLE further (n INTEGER)",
        _ => "COMMIT",
    };
    transaction.execute_unprepared(commits).await.unwrap();
    transaction.rollback().await.unwrap();
    assert!(!early.is_new_record());
    assert_eq!(found(&db, Extra::find()).await, "whole,early");
}

#[tokio::test]
async fn a_savepoint_written_in_sql_recovers_from_an_error() {
    let (_app, db) = start(builder()).await;
    extra(&db, "radio").await;
    let transaction = db.begin().await.unwrap();
    transaction
        .execute_unprepared("SAVEPOINT own")
        .await
        .unwrap();
    transaction.execute_unprepared(TWIN).await.unwrap_err();
    transaction
        .execute_unprepared("ROLLBACK TO SAVEPOINT own")
        .await
        .unwrap();
    driver(&transaction, "Ann").await;
    transaction.commit().await.unwrap();
    assert_eq!(found(&db, Driver::find()).await, "Ann");
}

#[tokio::test]
async fn a_constraint_that_is_checked_at_the_commit_fails_the_write() {
    let (_app, db) = start(builder().toml("components.db.pool_size = 1")).await;
    if db.get_database_backend() == DbBackend::MySql {
        return;
    }
    let table = "CREATE TABLE late (id INTEGER PRIMARY KEY, extra_id INTEGER REFERENCES extra DEFERRABLE INITIALLY DEFERRED)";
    db.execute_unprepared(table).await.unwrap();
    let orphan = || Sql::new("INSERT INTO late VALUES (1, 99) RETURNING id");
    let transaction = db.begin().await.unwrap();
    let ann = driver(&transaction, "Ann").await;
    orphan().execute(&transaction).await.unwrap();
    for error in [
        transaction.commit().await.unwrap_err(),
        orphan().scalar::<i32>(&db).await.unwrap_err(),
    ] {
        assert!(
            matches!(DbFailure::of(&error), Some(DbFailure::ForeignKey(_))),
            "{error}"
        );
    }
    assert!(ann.is_new_record());
    driver(&db, "Bob").await;
    assert_eq!(found(&db, Driver::find()).await, "Bob");
}
