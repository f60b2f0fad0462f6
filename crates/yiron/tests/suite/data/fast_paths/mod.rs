//! A read outside a transaction takes a shorter way than the pool's, and must not show it.

use std::cell::{Cell, RefCell};

use futures_util::FutureExt;
use futures_util::future::join_all;
use yiron::orm::prelude::*;
use yiron::orm::sea_orm::DbBackend;
use yiron::prelude::WithMigrations;

use super::database::{Running, queries, saved, start, tables};
use sample::{Column, Sample};

mod equivalence;

mod sample {
    use yiron::orm::prelude::*;

    #[record(Sample)]
    #[sea_orm::model]
    #[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
    #[sea_orm(table_name = "sample")]
    pub struct Model {
        #[sea_orm(primary_key)]
        pub id: i64,
        pub small: i16,
        pub flag: bool,
        pub text: Option<String>,
        pub real: Option<f64>,
        #[sea_orm(column_type = "Decimal(Some((10, 2)))")]
        pub price: Option<Decimal>,
        pub day: Option<Date>,
        pub time: Option<Time>,
        pub local: Option<DateTime>,
        pub moment: Option<DateTimeUtc>,
        pub code: Option<Uuid>,
        pub data: Option<Json>,
    }

    impl ActiveModelBehavior for ActiveModel {}
    impl ActiveRecord for Sample {}
}

tables!(SampleSchema: sample);

async fn samples(config: &str) -> (Running, Db) {
    start(yiron::builder().migrations(SampleSchema).toml(config)).await
}

/// What the query finds, having checked that it finds the same in a transaction.
async fn both_ways(db: &Db, query: impl Fn() -> Query<Sample>) -> Option<Vec<sample::Model>> {
    let read = async |db: &Db| {
        Some(
            query()
                .all(db)
                .await
                .ok()?
                .iter()
                .map(|it| (**it).clone())
                .collect::<Vec<_>>(),
        )
    };
    let quick = read(db).await;
    assert_eq!(quick, read(&db.begin().await.unwrap()).await);
    quick
}

#[tokio::test]
async fn every_type_is_read_and_compared_alike_on_both_ways() {
    let (_app, db) = samples("").await;
    saved(&db, |_: &mut Sample| {}).await;
    let full = saved(&db, |it: &mut Sample| {
        (it.small, it.flag, it.text, it.real, it.price) = (
            -7,
            true,
            Some("é'🎉".into()),
            Some(2.0),
            "19.99".parse().ok(),
        );
        (it.day, it.time, it.local) = (
            "2026-03-01".parse().ok(),
            "12:30:00".parse().ok(),
            "2026-03-01T12:30:00".parse().ok(),
        );
        (it.moment, it.code, it.data) = (
            "2026-03-01T12:30:00Z".parse().ok(),
            Some(Uuid::from_u128(7)),
            Some(yiron::json!({ "a": [1] })),
        );
    })
    .await;
    assert_eq!(both_ways(&db, Sample::find).await.unwrap().len(), 2);
    let conditions = [
        Column::Small.eq(-7_i16),
        Column::Flag.eq(true),
        Column::Text.eq(full.text.clone()),
        Column::Real.eq(2.0),
        Column::Price.eq(full.price),
        Column::Day.eq(full.day),
        Column::Time.eq(full.time),
        Column::Local.eq(full.local),
        Column::Moment.eq(full.moment),
        Column::Code.eq(full.code),
    ];
    for condition in conditions {
        assert_eq!(
            both_ways(&db, || Sample::find().filter(condition.clone()))
                .await
                .unwrap(),
            [(*full).clone()],
            "{condition:?}"
        );
    }
    if db.get_database_backend() != DbBackend::Sqlite {
        return;
    }
    // SQLite lets other programs store anything anywhere.
    for odd in [
        "moment = '2026-03-01 12:30:00'",
        "moment = '2026-03-01T12:30:00.5+02:00'",
        "moment = 1772368200",
        "local = '2026-03-01T12:30'",
        "flag = 2",
        "price = 3",
        "price = 0.1 + 0.2",
        "data = 5",
        "small = 70000",
        "small = 'x'",
        "text = x'ff'",
        "day = 'soon'",
    ] {
        let id = saved(&db, |_: &mut Sample| {}).await.id;
        db.execute_unprepared(&format!("UPDATE sample SET {odd} WHERE id = {id}"))
            .await
            .unwrap();
        both_ways(&db, || Sample::find_by_id(id)).await;
    }
}

#[tokio::test]
async fn a_read_sees_every_commit_and_nothing_before_it() {
    let (_app, db) = samples("").await;
    for count in 0..20 {
        let transaction = db.begin().await.unwrap();
        saved(&transaction, |_: &mut Sample| {}).await;
        assert_eq!(Sample::find().count(&db).await.unwrap(), count);
        transaction.commit().await.unwrap();
        assert_eq!(Sample::find().count(&db).await.unwrap(), count + 1);
    }
    db.execute_unprepared("DROP TABLE sample").await.unwrap();
    assert!(Sample::find().count(&db).await.is_err());
}

#[tokio::test]
async fn a_slow_query_is_overtaken_on_the_same_thread() {
    let (_app, db) = samples("").await;
    saved(&db, |_: &mut Sample| {}).await;
    let slow = match db.get_database_backend() {
        DbBackend::Postgres => "pg_sleep(2) IS NOT NULL",
        DbBackend::MySql => "SLEEP(2) = 0",
        _ => {
            "(WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 1000000) SELECT max(i) FROM n) > 0"
        }
    };
    let order = RefCell::new(Vec::new());
    let read = async |condition: &'static str| {
        assert_eq!(
            Sample::find()
                .filter(Expr::cust(condition))
                .all(&db)
                .await
                .unwrap()
                .len(),
            1
        );
        order.borrow_mut().push(condition);
    };
    join_all([slow, "1 = 1"].map(&read)).await;
    assert_eq!(order.into_inner(), ["1 = 1", slow]);
}

#[tokio::test]
async fn reads_without_end_and_abandoned_ones_leave_a_connection_for_writes() {
    let (_app, db) = samples("components.db.pool_size = 2").await;
    let is_written = Cell::new(false);
    let read = async || {
        while !is_written.get() {
            Sample::find().all(&db).now_or_never();
            Sample::find().all(&db).await.unwrap();
        }
    };
    let write = async {
        for _ in 0..5 {
            saved(&db, |_: &mut Sample| {}).await;
        }
        is_written.set(true);
    };
    tokio::join!(join_all((0..8).map(|_| read())), write);
    assert_eq!(Sample::find().count(&db).await.unwrap(), 5);
}

/// A condition that holds, after the server has spent a while on it.
fn lengthy(db: &Db) -> Option<Expr> {
    match db.get_database_backend() {
        DbBackend::Postgres => Some(Expr::cust("pg_sleep(0.4) IS NOT NULL")),
        DbBackend::MySql => Some(Expr::cust("SLEEP(0.4) = 0")),
        _ => None,
    }
}

#[tokio::test]
async fn equal_counts_that_wait_for_a_connection_run_once() {
    let (_app, db) = samples("components.db.pool_size = 1").await;
    saved(&db, |it: &mut Sample| it.small = 1).await;
    let count = |small: i16| Sample::find().filter(Column::Small.eq(small)).count(&db);
    let busy = db.begin().await.unwrap();
    let waiting = queries(join_all([1, 2, 1, 2, 1].map(count)));
    let ((counts, runs), _) = tokio::join!(biased; waiting, busy.rollback());
    assert_eq!(
        Vec::from_iter(counts.into_iter().flatten()),
        [1, 0, 1, 0, 1]
    );
    assert_eq!(runs, if lengthy(&db).is_some() { 2 } else { 5 });
}

#[tokio::test]
async fn a_count_that_is_abandoned_or_fails_leaves_the_others_their_own() {
    let (_app, db) = samples("components.db.pool_size = 1").await;
    saved(&db, |_: &mut Sample| {}).await;
    if lengthy(&db).is_some() {
        let busy = db.begin().await.unwrap();
        let mut counts = [(); 3].map(|()| Box::pin(Sample::find().count(&db)));
        assert!(counts.iter_mut().all(|it| it.now_or_never().is_none()));
        let [first, others @ ..] = counts;
        drop(first);
        busy.rollback().await.unwrap();
        assert_eq!(
            Vec::from_iter(join_all(others).await.into_iter().flatten()),
            [1, 1]
        );
    }
    let wrong = || Sample::find().filter(Expr::cust("missing = 1")).count(&db);
    for result in join_all([wrong(), wrong()]).await {
        assert!(format!("{:?}", result.unwrap_err()).contains("missing"));
    }
}

#[tokio::test]
async fn a_count_never_takes_the_result_of_one_that_was_sent_before_a_commit() {
    let (_app, db) = samples("").await;
    saved(&db, |_: &mut Sample| {}).await;
    let count = async || {
        let query = Sample::find().filter(sea_orm::Condition::all().add_option(lengthy(&db)));
        query.count(&db).await.unwrap()
    };
    let later = async {
        tokio::time::sleep(std::time::Duration::from_millis(100)).await;
        saved(&db, |_: &mut Sample| {}).await;
        count().await
    };
    assert_eq!(tokio::join!(count(), later).1, 2);
}
