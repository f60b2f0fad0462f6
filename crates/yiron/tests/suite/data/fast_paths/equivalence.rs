//! Random queries give the same with `fast_paths` on and off.

use futures_util::future::join_all;
use proptest::prelude::*;
use yiron::orm::query::Where;
use yiron::orm::sea_orm::{Order, QueryFilter, QueryOrder, QuerySelect};
use yiron::prelude::*;

use crate::data::database::new_database;
use crate::data::garage::*;
use crate::seeded::{check_on, runtime};

const NAMES: [&str; 6] = ["", "a", "A", "b%", "é'🎉", "0"];

#[derive(Clone, Debug)]
struct Shape {
    tests: Vec<(u8, i32)>,
    order: Option<bool>,
    offset: Option<u64>,
    relations: [bool; 4],
}

fn shapes() -> impl Strategy<Value = Shape> {
    let tests = prop::collection::vec((0..7_u8, 0..12), 0..3);
    let offset = prop::option::weighted(0.2, 0..5_u64);
    (tests, any::<Option<bool>>(), offset, any::<[bool; 4]>()).prop_map(
        |(tests, order, offset, relations)| Shape {
            tests,
            order,
            offset,
            relations,
        },
    )
}

fn query(shape: &Shape) -> Query<Car> {
    use car::Column;
    let mut query = Car::find();
    for (kind, number) in shape.tests.iter().copied() {
        let name = NAMES[number as usize % NAMES.len()];
        query = query.filter(match kind {
            0 => Where::gt(Column::Miles, number),
            1 => Where::le(Column::Miles, f64::from(number) + 0.5),
            2 => Where::eq(Column::Name, name),
            3 => Where::contains(Column::Name, name),
            4 => Where::eq(
                Column::OwnerId,
                (number > 3).then_some(i64::from(number % 4)),
            ),
            5 => Where::ge(Column::BuiltOn, format!("2026-03-{:02}", number + 1)),
            _ => Where::is_in(Column::Id, 0..number),
        });
    }
    if let Some(is_ascending) = shape.order {
        query = query.order_by(
            Column::Miles,
            if is_ascending {
                Order::Asc
            } else {
                Order::Desc
            },
        );
    }
    if let Some(offset) = shape.offset {
        query = query.offset(offset).limit(7);
    }
    let named_a = |drivers: Query<Driver>| drivers.filter(Where::eq(driver::Column::Name, "a"));
    let [owner, mentor, maker, extras] = shape.relations;
    query = match (owner, mentor) {
        (true, true) => query.with(Car::OWNER.with(Driver::MENTOR)),
        (true, false) => query.with(Car::OWNER),
        _ => query,
    };
    if maker {
        query = query.with(Car::MAKER.scope(named_a));
    }
    if extras {
        query = query.with(Car::EXTRAS);
    }
    query.order_by_asc(Column::Id)
}

fn shown(car: &Car) -> String {
    let driver = |it: Option<&Driver>| it.map(|it| (**it).clone());
    let mentor = car.owner().and_then(Driver::mentor);
    let drivers = [car.owner(), mentor, car.maker()].map(driver);
    format!("{:?} {drivers:?} {}", **car, names(car.extras()))
}

/// Everything that can be asked of a query. The counts wait for the one connection together.
async fn results(db: &Db, shape: &Shape) -> String {
    let (all, counts, one, exists) = tokio::join!(
        query(shape).all(db),
        join_all([(); 3].map(|()| query(shape).count(db))),
        query(shape).one(db),
        query(shape).exists(db),
    );
    let all: Vec<_> = all.unwrap().iter().map(shown).collect();
    let counts: Vec<_> = counts.into_iter().map(Result::unwrap).collect();
    assert_eq!(counts, [all.len() as u64; 3]);
    format!(
        "{all:?} {:?} {}",
        one.unwrap().as_ref().map(shown),
        exists.unwrap()
    )
}

async fn fill(db: &Db) {
    let mut radio = extra(db, "radio").await;
    for (number, name) in (0..).zip(NAMES).skip(1) {
        let mentor = (number > 2).then_some(number - 2);
        saved(db, |it: &mut Driver| {
            (it.name, it.mentor_id) = (name.into(), mentor)
        })
        .await;
    }
    for number in 0..24_i32 {
        let mut car = Car::new();
        car.name = NAMES[number as usize % NAMES.len()].into();
        car.miles = number * 7 % 11;
        car.owner_id = (number % 5 > 0).then_some((number % 5).into());
        car.maker_id = (number % 3 > 0).then_some((number % 3).into());
        car.built_on = format!("2026-03-{:02}", number % 13).parse().ok();
        car.is_scrapped = number % 10 == 9;
        assert!(car.save_unvalidated(db).await.unwrap());
        if number % 2 == 0 {
            car.link(db, Car::EXTRAS, &mut radio).await.unwrap();
        }
    }
}

#[test]
fn the_fast_paths_give_what_the_plain_path_gives() {
    let runtime = runtime();
    let (url, _folder) = runtime.block_on(new_database());
    let apps = [true, false].map(|fast_paths| {
        let db = json!({ "url": url, "fast_paths": fast_paths, "pool_size": 1 });
        let config = json!({ "bootstrap": ["migrator"], "components": { "db": db } });
        runtime
            .block_on(builder().vars([]).config(config).start())
            .unwrap()
    });
    let [fast, plain] = apps
        .each_ref()
        .map(|app| runtime.block_on(app.resolve::<Db>()).unwrap());
    runtime.block_on(fill(&plain));
    check_on(&runtime, (shapes(), 1..25_i64), async |(shape, id)| {
        let step = [(car::Column::Miles, id % 3 - 1)];
        Car::find_by_id(id)
            .update_all_counters(&plain, step)
            .await
            .unwrap();
        assert_eq!(results(&fast, &shape).await, results(&plain, &shape).await);
    });
}

#[tokio::test]
async fn without_fast_paths_each_relation_and_count_is_a_query() {
    let (_app, db) =
        start(builder().toml("components.db = { fast_paths = false, pool_size = 1 }")).await;
    let owner = driver(&db, "Ann").await;
    saved(&db, |it: &mut Car| {
        (it.name, it.owner_id) = ("Van".into(), Some(owner.id))
    })
    .await;
    assert_eq!(queries(Car::find().with(Car::OWNER).one(&db)).await.1, 2);
    let busy = db.begin().await.unwrap();
    let mut counts = Box::pin(queries(join_all([(); 3].map(|()| Car::find().count(&db)))));
    // An inline read of SQLite would need no connection.
    assert!(futures_util::FutureExt::now_or_never(&mut counts).is_none());
    busy.rollback().await.unwrap();
    assert_eq!(counts.await.1, 3);
}
