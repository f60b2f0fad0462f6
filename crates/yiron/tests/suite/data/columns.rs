//! Migrations that rebuild a table or change a column keep every row.

use std::cell::RefCell;

use proptest::prelude::*;
use yiron::orm::migrations::MigrationRunner;
use yiron::orm::migrations::prelude::*;
use yiron::orm::query::Sql;
use yiron::orm::sea_orm::DbBackend;
use yiron::prelude::{Application, Db, WithMigrations, json};

use super::database::new_database;
use crate::seeded::{check_on, runtime};

#[derive(Clone)]
enum Change {
    Sql(String),
    Alter(&'static str, Box<ColumnDef>),
    Drop(&'static str, String),
}

fn sql(text: &str) -> Change {
    Change::Sql(text.to_owned())
}

fn alter(table: &'static str, column: ColumnDef) -> Change {
    Change::Alter(table, Box::new(column))
}

/// A migration whose changes the test chooses.
#[derive(Clone, Default)]
struct Chosen {
    changes: Vec<Change>,
    has_transaction: bool,
}

thread_local!(static CHOSEN: RefCell<Chosen> = RefCell::default());

impl MigrationName for Chosen {
    fn name(&self) -> &str {
        "chosen"
    }
}

#[async_trait]
impl MigrationTrait for Chosen {
    async fn up(&self, schema: &SchemaManager) -> Result<(), DbErr> {
        for change in self.changes.clone() {
            match change {
                Change::Sql(sql) => _ = schema.get_connection().execute_unprepared(&sql).await?,
                Change::Alter(table, column) => schema.alter_column(table, *column).await?,
                Change::Drop(table, column) => schema.drop_column(table, &column).await?,
            }
        }
        Ok(())
    }

    fn use_transaction(&self) -> Option<bool> {
        Some(self.has_transaction)
    }
}

impl MigratorTrait for Chosen {
    fn migrations() -> Vec<Box<dyn MigrationTrait>> {
        vec![Box::new(CHOSEN.with_borrow(Self::clone))]
    }
}

struct Database {
    app: Application,
    db: Db,
}

impl Database {
    async fn at(url: &str, schema: &str) -> Self {
        let config = json!({ "components": { "db": { "url": url } } });
        let app = yiron::builder()
            .vars([])
            .config(config)
            .migrations(Chosen::default())
            .build()
            .unwrap();
        let db: Db = app.resolve().await.unwrap();
        db.execute_unprepared(schema).await.unwrap();
        Self { app, db }
    }

    async fn migrate(&self, has_transaction: bool, changes: &[Change]) -> yiron::Result<()> {
        let changes = changes.to_vec();
        CHOSEN.set(Chosen {
            changes,
            has_transaction,
        });
        let runner: std::sync::Arc<MigrationRunner> = self.app.resolve().await?;
        let result = runner.up(None, |_| {}).await;
        assert_eq!(runner.mark("0").await?, usize::from(result.is_ok()));
        result.map(drop)
    }

    async fn rows(&self, sql: &str) -> String {
        let rows: Vec<yiron::Value> = Sql::new(sql).rows(&self.db).await.unwrap();
        json!(rows).to_string()
    }

    async fn count(&self, table: &str) -> i64 {
        let count = Sql::new(format!("SELECT COUNT(*) FROM {table}"));
        count.scalar(&self.db).await.unwrap().unwrap()
    }

    async fn accepts(&self, sql: &str) -> bool {
        self.db.execute_unprepared(sql).await.is_ok()
    }
}

const FAMILY: &str = "
    CREATE TABLE land (id INTEGER PRIMARY KEY);
    CREATE TABLE parent (
        id INTEGER PRIMARY KEY, name VARCHAR(5) DEFAULT 'x' UNIQUE, age INTEGER, land_id INTEGER,
        FOREIGN KEY (land_id) REFERENCES land (id)
    );
    CREATE UNIQUE INDEX by_age ON parent (age, land_id);
    CREATE TABLE child (parent_id INTEGER, FOREIGN KEY (parent_id) REFERENCES parent (id) ON DELETE CASCADE);
    INSERT INTO land VALUES (1), (2);
    INSERT INTO parent VALUES (1, 'Ann', 30, 1), (2, 'Bob', 30, 2);
    INSERT INTO child VALUES (1), (1), (2)";

fn rebuild_by_hand(copied: &str) -> [Change; 5] {
    [
        sql("PRAGMA foreign_keys = OFF"),
        sql("CREATE TABLE fresh (id INTEGER PRIMARY KEY, name TEXT NOT NULL)"),
        sql(&format!(
            "INSERT INTO fresh SELECT id, name FROM parent WHERE {copied}"
        )),
        sql("DROP TABLE parent"),
        sql("ALTER TABLE fresh RENAME TO parent"),
    ]
}

#[tokio::test]
async fn a_table_of_sqlite_that_is_rebuilt_by_hand_keeps_its_children() {
    let folder = tempfile::TempDir::new().unwrap();
    let mut number = 0;
    for action in ["CASCADE", "SET NULL", "RESTRICT", "NO ACTION"] {
        for (has_transaction, is_file) in
            [(true, true), (true, false), (false, true), (false, false)]
        {
            number += 1;
            let url = match is_file {
                true => format!("sqlite://{}/{number}.db", folder.path().display()),
                false => "sqlite::memory:".to_owned(),
            };
            let database = Database::at(&url, &FAMILY.replace("CASCADE", action)).await;
            database
                .migrate(has_transaction, &rebuild_by_hand("TRUE"))
                .await
                .unwrap();
            assert_eq!(
                database.count("child WHERE parent_id > 0").await,
                3,
                "{action}"
            );
            assert_eq!(
                database.rows("SELECT * FROM parent LIMIT 1").await,
                r#"[{"id":1,"name":"Ann"}]"#
            );
            assert!(!database.accepts("INSERT INTO child VALUES (9)").await);
        }
    }
}

#[tokio::test]
async fn a_rebuild_that_would_leave_orphans_is_refused_but_old_orphans_are_not_its_fault() {
    let database = Database::at("sqlite::memory:", FAMILY).await;
    let orphan = [
        sql("PRAGMA foreign_keys = OFF"),
        sql("INSERT INTO child VALUES (9)"),
    ];
    let error = database.migrate(false, &orphan).await.unwrap_err();
    assert!(
        error.to_string().contains("1 of the rows of `child`"),
        "{error}"
    );

    let error = database
        .migrate(true, &rebuild_by_hand("id = 2"))
        .await
        .unwrap_err();
    assert!(
        error
            .to_string()
            .contains("2 of the rows of `child` would refer to no row of `parent`"),
        "{error}"
    );
    // Renaming first makes the children refer to the table that is dropped.
    let renamed_first = sql(
        "ALTER TABLE parent RENAME TO old; CREATE TABLE parent (id INTEGER PRIMARY KEY);
         INSERT INTO parent SELECT id FROM old; DROP TABLE old",
    );
    assert!(database.migrate(true, &[renamed_first]).await.is_err());
    assert_eq!(
        (
            database.count("parent").await,
            database.count("child").await
        ),
        (2, 4)
    );
    database
        .migrate(true, &rebuild_by_hand("TRUE"))
        .await
        .unwrap();
    assert_eq!(database.count("child").await, 4);
}

#[tokio::test]
async fn deletes_in_a_migration_still_cascade_and_tables_can_be_dropped_in_any_order() {
    let database = Database::at("sqlite::memory:", FAMILY).await;
    database
        .migrate(true, &[sql("DELETE FROM parent WHERE id = 1")])
        .await
        .unwrap();
    assert_eq!(database.count("child").await, 1);
    database
        .migrate(
            true,
            &[sql("DROP TABLE land; DROP TABLE parent; DROP TABLE child")],
        )
        .await
        .unwrap();
}

#[tokio::test]
async fn a_migration_without_a_transaction_has_one_connection_and_leaves_nothing_on_it() {
    let (url, _folder) = new_database().await;
    let database = Database::at(&url, FAMILY).await;
    let mut changes = vec![sql("CREATE TEMPORARY TABLE scratch (n INTEGER)")];
    changes.extend(vec![sql("INSERT INTO scratch VALUES (1)"); 20]);
    changes.push(sql("INSERT INTO child SELECT n FROM scratch"));
    database.migrate(false, &changes).await.unwrap();
    assert_eq!(database.count("child").await, 23);
    assert!(!database.accepts("DELETE FROM scratch").await);
}

#[tokio::test]
async fn a_column_is_altered_and_dropped_alike_on_every_database() {
    for has_transaction in [true, false] {
        let (url, _folder) = new_database().await;
        let database = Database::at(&url, FAMILY).await;
        let changes = [
            alter("parent", string_len("name", 50)),
            alter("parent", big_integer_null("age").default(7).take()),
            Change::Drop("parent", "land_id".into()),
        ];
        database.migrate(has_transaction, &changes).await.unwrap();
        assert!(
            database
                .accepts("INSERT INTO parent (id, name) VALUES (3, 'Christopher')")
                .await
        );
        assert_eq!(
            database
                .rows("SELECT * FROM parent WHERE id > 1 ORDER BY id")
                .await,
            r#"[{"id":2,"name":"Bob","age":30},{"id":3,"name":"Christopher","age":7}]"#
        );
        for refused in [
            "(id, name) VALUES (4, 'Ann')",
            "(id, name) VALUES (4, NULL)",
            "(id) VALUES (4)",
        ] {
            assert!(
                !database
                    .accepts(&format!("INSERT INTO parent {refused}"))
                    .await,
                "{refused}"
            );
        }
        assert_eq!(database.count("child").await, 3);
        assert!(
            database
                .accepts("DELETE FROM parent WHERE id = 1; UPDATE parent SET age = NULL")
                .await
        );
        assert_eq!(database.count("child").await, 1);

        let before = database.rows("SELECT * FROM parent ORDER BY id").await;
        for (change, named) in [
            (alter("parent", integer("age")), "age"),
            (alter("parent", integer("missing")), "missing"),
            (Change::Drop("nowhere", "age".into()), "nowhere"),
            (Change::Drop("parent", "id".into()), ""),
        ] {
            let error = database
                .migrate(has_transaction, &[change])
                .await
                .unwrap_err();
            assert!(error.to_string().contains(named), "{error}");
            assert_eq!(
                database.rows("SELECT * FROM parent ORDER BY id").await,
                before
            );
        }
        if database.db.get_database_backend() == DbBackend::Sqlite {
            assert_eq!(
                database
                    .count("sqlite_master WHERE name LIKE 'yiron%'")
                    .await,
                0
            );
        }
    }
}

#[tokio::test]
async fn a_rebuild_keeps_what_belongs_to_a_table_of_sqlite() {
    let schema = r#"
        CREATE TABLE "odd (table)" ( -- a comment, with ( and '
            id INTEGER PRIMARY KEY AUTOINCREMENT,
            [first, name] TEXT COLLATE NOCASE CONSTRAINT filled CHECK ([first, name] <> ',)') DEFAULT NULL,
            boss INTEGER REFERENCES "odd (table)" ON DELETE SET NULL NOT DEFERRABLE,
            twice INTEGER GENERATED ALWAYS AS (id * 2) STORED,
            spare TEXT, seen TEXT
        ) STRICT;
        CREATE INDEX partial ON "odd (table)" (lower([first, name])) WHERE boss IS NULL;
        CREATE TABLE log (line TEXT, spare TEXT);
        CREATE TRIGGER logs AFTER INSERT ON "odd (table)" BEGIN INSERT INTO log VALUES (new.id, 1); END;
        CREATE VIEW names AS SELECT [first, name] AS name, seen FROM "odd (table)";
        INSERT INTO "odd (table)" (id, [first, name], boss) VALUES (1, 'Ann', NULL), (2, 'Bob', 1), (9, 'Gone', 1);
        DELETE FROM "odd (table)" WHERE id = 9;
        DELETE FROM log WHERE rowid = 1"#;
    let table = "odd (table)";
    let database = Database::at("sqlite::memory:", schema).await;
    let changes = [
        alter(table, text("first, name")),
        alter(table, custom("boss", "INT").null().take()),
        Change::Drop(table, "SPARE".into()),
        Change::Drop("log", "spare".into()),
        sql(
            r#"DROP TRIGGER logs; CREATE TRIGGER logs AFTER INSERT ON "odd (table)" BEGIN INSERT INTO log VALUES (new.id); END"#,
        ),
        alter(table, text_null("seen")),
    ];
    database.migrate(true, &changes).await.unwrap();
    let insert =
        |values| format!(r#"INSERT INTO "odd (table)" ([first, name], boss) VALUES ({values})"#);
    for refused in ["',)', 1", "NULL, 1", "'Cy', 77", "'Cy', 'text'"] {
        assert!(!database.accepts(&insert(refused)).await, "{refused}");
    }
    assert!(database.accepts(&insert("'Cy', 2")).await);
    assert_eq!(
        database.rows("SELECT rowid AS n, line FROM log").await,
        r#"[{"n":2,"line":"2"},{"n":3,"line":"9"},{"n":4,"line":"10"}]"#
    );
    assert_eq!(database.count("names WHERE name = 'ANN'").await, 1);
    assert_eq!(
        database
            .count(r#""odd (table)" WHERE twice = 4 AND boss = 1"#)
            .await,
        1
    );
    assert_eq!(
        database.count("sqlite_master WHERE name = 'partial'").await,
        1
    );
    let error = database
        .migrate(true, &[Change::Drop(table, "seen".into())])
        .await
        .unwrap_err();
    assert!(error.to_string().contains("the view `names`"), "{error}");
}

#[test]
fn dropping_a_column_leaves_the_others_as_sqlite_itself_would() {
    let name = ("[a-c é,()'\"`\\[.-]{0,4}", 0..4_usize);
    let kind = prop::sample::select(vec![
        "",
        "TEXT",
        "DECIMAL(10, 2) NOT NULL DEFAULT -1.5",
        "/* , ) */ INT -- , \n",
        "TEXT DEFAULT 'a,''b)'",
        "INT DEFAULT (1 + (2)) CHECK (1 IN (1, 2))",
        "BLOB DEFAULT x'2c29' COLLATE NOCASE",
    ]);
    let columns = prop::collection::vec((name, kind), 2..5);
    check_on(
        &runtime(),
        (columns, any::<prop::sample::Index>()),
        async |(columns, dropped)| {
            let quoted = |number: usize| {
                let ((name, quote), _) = &columns[number];
                let name = format!("{name}{number}");
                let spelt = match ["\"", "`", "'"].get(*quote) {
                    Some(quote) => {
                        format!("{quote}{}{quote}", name.replace(quote, &quote.repeat(2)))
                    }
                    None => format!("[{name}]"),
                };
                (name, spelt)
            };
            let items: Vec<_> = (0..columns.len())
                .map(|at| format!("{} {}", quoted(at).1, columns[at].1))
                .collect();
            let (name, spelt) = quoted(dropped.index(columns.len()));
            let schema = ["ours", "theirs"].map(|table| {
                format!(
                    "CREATE TABLE {table} ({}); INSERT INTO {table} DEFAULT VALUES;",
                    items.join(",")
                )
            });
            let database = Database::at("sqlite::memory:", &schema.concat()).await;
            let changes = [
                Change::Drop("ours", name),
                sql(&format!("ALTER TABLE theirs DROP COLUMN {spelt}")),
            ];
            database.migrate(true, &changes).await.unwrap();
            for query in ["SELECT * FROM pragma_table_xinfo('?')", "SELECT * FROM ?"] {
                let ours = database.rows(&query.replace('?', "ours")).await;
                assert_eq!(ours, database.rows(&query.replace('?', "theirs")).await);
            }
        },
    );
}
