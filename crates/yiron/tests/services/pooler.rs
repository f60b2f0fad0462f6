//! PostgreSQL behind PgBouncer.

use std::time::Duration;

use futures_util::future::join_all;
use yiron::mutex::Mutex;
use yiron::orm::migrations::prelude::*;
use yiron::orm::query::Sql;
use yiron::orm::stores::RbacMigrations;
use yiron::prelude::*;
use yiron::rbac::{AuthManager, Item};

use crate::bank::*;
use crate::instance::Instance;

/// With so few sessions, and taken in turn, each client meets the statements of the others.
const SHARED: &str = "pool_mode = transaction\ndefault_pool_size = 3\nserver_round_robin = 1";

/// Queries of the same shape, which would pass for each other.
async fn assert_each_query_gets_its_own_rows(db: &Db) {
    let ask = async |number: i64| {
        for round in 0..20 {
            let sql = Sql::new(format!("SELECT id + {number} FROM account WHERE id = :id"));
            let id = round % ACCOUNTS + 1;
            assert_eq!(
                sql.bind("id", id).scalar(db).await.unwrap(),
                Some(id + number)
            );
        }
    };
    join_all((0..20).map(ask)).await;
}

#[tokio::test]
async fn without_the_key_a_pooler_in_transaction_mode_is_an_error_that_names_it() {
    let postgres = Instance::postgres("");
    Bank::at(&postgres.url()).await;
    for settings in [
        "",
        "default_pool_size = 1",
        "server_round_robin = 1\nignore_startup_parameters = extra_float_digits",
    ] {
        let pooler = postgres.pgbouncer(&format!("pool_mode = transaction\n{settings}"));
        for options in ["", "?statement-cache-capacity=0"] {
            let app = builder(json!({ "url": pooler.url() + options }))
                .build()
                .unwrap();
            let db: Db = app.resolve().await.unwrap();
            let mut errors = join_all((1..5).map(|id| Account::find_one(&db, id))).await;
            errors.push(db.connection().await.map(|_| None));
            for error in errors.into_iter().map(Result::unwrap_err) {
                assert!(
                    error.to_string().contains(r#"`db.pooler = "transaction"`"#),
                    "{error}"
                );
            }
        }
    }
}

#[tokio::test]
async fn a_pooler_in_session_mode_works_with_the_key_and_without() {
    let postgres = Instance::postgres("");
    let pooler = postgres.pgbouncer("pool_mode = session");
    for (number, key) in [(1, None), (2, Some("session"))] {
        let bank = Bank::start(builder(
            json!({ "url": pooler.url(), "pooler": key, "pool_size": 4 }),
        ))
        .await;
        assert_each_query_gets_its_own_rows(&bank.db).await;
        Note::add(&bank.db, number, 1).await.unwrap();
        bank.db.connection().await.unwrap().ping().await.unwrap();
    }
}

#[tokio::test]
async fn queries_migrations_slugs_roles_and_mutexes_work_in_transaction_mode() {
    let postgres = Instance::postgres("");
    let pooler = postgres.pgbouncer(SHARED);
    let start = |_| {
        let builder = builder(json!({ "url": pooler.url(), "pooler": "transaction" }));
        Bank::start(
            builder
                .migrations(RbacMigrations)
                .toml("components.auth_manager.store = 'DbRbacStore'"),
        )
    };
    // They all migrate at once.
    let banks = join_all((0..3).map(start)).await;
    assert_eq!(
        Account::find().count(&banks[0].db).await.unwrap(),
        ACCOUNTS as u64
    );
    join_all(
        banks
            .iter()
            .map(|bank| assert_each_query_gets_its_own_rows(&bank.db)),
    )
    .await;

    let notes =
        join_all((0..4).map(|number| Note::add(&banks[number % 3].db, number as i64, 1))).await;
    let mut slugs: Vec<_> = notes
        .into_iter()
        .map(|note| note.unwrap().slug.clone())
        .collect();
    slugs.sort();
    assert_eq!(
        slugs,
        ["", "-2", "-3", "-4"].map(|suffix| format!("note-0-of-many{suffix}"))
    );
    assert_eq!(
        banks[1]
            .client
            .get("/note-0-of-many-3")
            .await
            .unwrap()
            .status(),
        200
    );

    let manager: AuthManager = banks[0].client.app().resolve().await.unwrap();
    manager.add(Item::role("admin")).await.unwrap();
    let assigned = join_all((0..6).map(|_| manager.assign("admin", "7"))).await;
    assert_eq!(
        assigned
            .into_iter()
            .filter(|it| *it.as_ref().unwrap())
            .count(),
        1
    );

    let one: Mutex = banks[0].client.app().resolve().await.unwrap();
    let other: Mutex = banks[1].client.app().resolve().await.unwrap();
    let lock = one.acquire("job", Duration::ZERO).await.unwrap().unwrap();
    assert_each_query_gets_its_own_rows(&banks[1].db).await;
    assert!(
        other
            .acquire("job", Duration::from_millis(200))
            .await
            .unwrap()
            .is_none()
    );
    assert!(lock.is_held().await);
    lock.release().await;
    assert!(
        other
            .acquire("job", Duration::ZERO)
            .await
            .unwrap()
            .is_some()
    );

    let db = &banks[0].db;
    Sql::new("VACUUM account").execute(db).await.unwrap();
    db.execute_unprepared("CREATE TYPE mood AS ENUM ('calm')")
        .await
        .unwrap();
    let with_own_type = Sql::new("SELECT 1::bigint, CAST(:mood AS mood)").bind("mood", "calm");
    assert_eq!(with_own_type.scalar(db).await.unwrap(), Some(1_i64));
}

struct IndexConcurrently;

impl MigrationName for IndexConcurrently {
    fn name(&self) -> &str {
        "index_concurrently"
    }
}

#[async_trait]
impl MigrationTrait for IndexConcurrently {
    async fn up(&self, schema: &SchemaManager) -> Result<(), DbErr> {
        let sql = "CREATE INDEX CONCURRENTLY by_title ON note (title)";
        schema
            .get_connection()
            .execute_unprepared(sql)
            .await
            .map(drop)
    }

    fn use_transaction(&self) -> Option<bool> {
        Some(false)
    }
}

impl MigratorTrait for IndexConcurrently {
    fn migrations() -> Vec<Box<dyn MigrationTrait>> {
        vec![Box::new(Self)]
    }
}

#[tokio::test]
async fn what_needs_a_session_asks_for_the_direct_url_and_works_with_it() {
    let postgres = Instance::postgres("");
    let pooler = postgres.pgbouncer(SHARED);
    let builder = |direct: Option<String>| {
        builder(json!({ "url": pooler.url(), "pooler": "transaction", "direct_url": direct }))
    };
    let errors = [
        builder(None)
            .migrations(IndexConcurrently)
            .start()
            .await
            .map(drop),
        Bank::start(builder(None))
            .await
            .db
            .connection()
            .await
            .map(drop),
    ];
    for error in errors.map(Result::unwrap_err) {
        assert!(error.to_string().contains("`db.direct_url`"), "{error}");
    }
    let bank = Bank::start(builder(Some(postgres.url())).migrations(IndexConcurrently)).await;
    bank.db.connection().await.unwrap().ping().await.unwrap();
    assert_eq!(
        postgres.psql("SELECT COUNT(*) FROM pg_indexes WHERE indexname = 'by_title'"),
        "1"
    );
}
