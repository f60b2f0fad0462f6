//! The application that these tests share. Every write of it leaves traces that must agree.

mod records;

use std::collections::BTreeSet;
use std::sync::Mutex;

use yiron::Value;
use yiron::cache::{Cache, Expiry};
use yiron::orm::DbFailure;
use yiron::orm::query::{Sql, Where};
use yiron::orm::record::AfterCommit;
use yiron::orm::sea_orm::QueryFilter;
use yiron::prelude::*;
use yiron::test::Client;

pub use records::{ACCOUNTS, account, account::Account, entry::Entry, note, note::Note};

/// The numbers of the operations whose entries `AfterCommit` has announced.
type Announced = Arc<Mutex<BTreeSet<i64>>>;

#[derive(Component)]
struct BankController {
    db: Db,
    cache: Cache,
}

/// A refusal is a 409 or a 503, and a write that may have been stored is a 504.
fn answer<T>(result: Result<T>) -> Result<String> {
    match result {
        Ok(_) => Ok("done".to_owned()),
        Err(error) => Err(match DbFailure::of(&error) {
            Some(DbFailure::OutcomeUnknown) => Error::new(504, "unknown"),
            Some(DbFailure::Conflict) => Error::new(409, "conflict"),
            // The test reads the cause in the page.
            _ => Error::new(error.status(), error.to_string()),
        }),
    }
}

async fn add(db: &Db, account: i64, column: account::Column, step: i64) -> Result<u64> {
    Account::find_by_id(account)
        .update_all_counters(db, [(column, step)])
        .await
}

/// All that the writes for an account change.
pub async fn summary(db: &Db, account: i64) -> Result<String> {
    let notes = Note::find().filter(Where::eq(note::Column::AccountId, account));
    let notes = notes.count(db).await?;
    let account = Account::find_one(db, account).await?.or_not_found()?;
    Ok(format!(
        "{} {} {notes} {}",
        account.id, account.visits, account.balance
    ))
}

#[controller]
impl BankController {
    #[action]
    async fn note(&self, number: i64, account: i64) -> Result<String> {
        answer(Note::add(&self.db, number, account).await)
    }

    /// It locks its accounts in no order, so deadlocks happen.
    #[action]
    async fn transfer(&self, number: i64, account: i64) -> Result<String> {
        let payee = (account + number % (ACCOUNTS - 1)) % ACCOUNTS + 1;
        let transfer = self.db.transaction(async |db| {
            add(db, account, account::Column::Balance, -1).await?;
            let undone = db.begin().await?;
            Entry::add(&undone, -number, 0, 0).await?;
            drop(undone);
            Entry::add(db, number, account, payee).await?;
            add(db, payee, account::Column::Balance, 1).await
        });
        answer(transfer.await)
    }

    /// It writes, and then thinks better of it.
    #[action]
    async fn regret(&self, number: i64, account: i64) -> Result<String> {
        let regret = async {
            let transaction = self.db.begin().await?;
            Note::add(&transaction, number, account).await?;
            if number % 2 == 0 {
                transaction.rollback().await?;
            }
            Err::<(), _>(Error::new(409, "regretted"))
        };
        answer(regret.await)
    }

    #[action]
    async fn visit(&self, account: i64) -> Result<String> {
        answer(add(&self.db, account, account::Column::Visits, 1).await)
    }

    /// It is in the page cache.
    #[action]
    async fn page(&self, account: i64) -> Result<String> {
        summary(&self.db, account).await
    }

    #[action]
    async fn value(&self, account: i64) -> Result<String> {
        let expiry = Expiry::never().table("account").table("note");
        self.cache
            .get_or_set(&account.to_string(), expiry, summary(&self.db, account))
            .await
    }

    #[action]
    async fn plain(&self, account: i64) -> Result<String> {
        summary(&self.db, account).await
    }

    /// The visits from the query cache.
    #[action]
    async fn query(&self, account: i64) -> Result<String> {
        let found = Account::find_by_id(account)
            .cache(Expiry::never())
            .one(&self.db)
            .await?;
        Ok(format!("{account} {}", found.or_not_found()?.visits))
    }

    #[action]
    async fn find(&self, number: i64) -> Result<String> {
        let note = Note::find().filter(Where::eq(note::Column::Number, number));
        let note = note
            .with(Note::ACCOUNT)
            .one(&self.db)
            .await?
            .or_not_found()?;
        Ok(format!(
            "{} {}",
            note.number,
            note.account().or_not_found()?.id
        ))
    }

    #[action]
    async fn view(&self, id: i64) -> String {
        id.to_string()
    }

    #[action]
    async fn sleep(&self) -> Result<String> {
        answer(Sql::new(sleep(&self.db, 1000)).execute(&self.db).await)
    }
}

fn is_mysql(db: &Db) -> bool {
    use yiron::orm::sea_orm::{ConnectionTrait, DbBackend};
    db.get_database_backend() == DbBackend::MySql
}

pub fn sleep(db: &Db, seconds: u32) -> String {
    format!(
        "SELECT {}({seconds})",
        if is_mysql(db) { "SLEEP" } else { "pg_sleep" }
    )
}

pub async fn number(db: &Db, sql: &str) -> i64 {
    Sql::new(sql).scalar(db).await.unwrap().unwrap()
}

/// How many sessions are in the statement of [`sleep`].
pub async fn sleepers(db: &Db) -> i64 {
    let sql = match is_mysql(db) {
        true => "SELECT COUNT(*) FROM information_schema.PROCESSLIST WHERE STATE = 'User sleep'",
        false => "SELECT COUNT(*) FROM pg_stat_activity WHERE wait_event = 'PgSleep'",
    };
    number(db, sql).await
}

/// The application with this config of its `db`.
pub fn builder(db: Value) -> AppBuilder {
    let config = r#"
        [components]
        cache = "MemoryCache"
        mutex = "DbMutex"
        log.targets = []
        request.enable_csrf_validation = false
        security.secret = "a secret for the tests, which is long enough"

        [controller_map.bank]
        class = "BankController"
        as.cache = { class = "PageCache", only = ["page"], duration = 0, tables = ["account", "note"] }

        [[components.url_manager.rules]]
        class = "CompositeSlugUrlRule"
        cache = "cache"
        rules = [{ class = "SlugUrlRule", model_class = "Note", route = "bank" }]
    "#;
    yiron::builder()
        .vars([])
        .migrations(yiron::slug::SlugMigrations)
        .migrations(records::Tables)
        .toml(config)
        .config(json!({ "bootstrap": ["migrator"], "components": { "db": db } }))
}

pub struct Bank {
    pub client: Client,
    pub db: Db,
    pub announced: Announced,
}

impl Bank {
    pub async fn start(builder: AppBuilder) -> Self {
        let app = builder.start().await.unwrap();
        let db: Db = app.resolve().await.unwrap();
        let announced = Announced::default();
        let list = announced.clone();
        db.events::<Entry>()
            .unwrap()
            .on(move |event: &mut Event<AfterCommit<Entry>>| {
                assert!(list.lock().unwrap().insert(event.record.number));
            });
        let client = Client::new(&app).await.unwrap();
        Self {
            client,
            db,
            announced,
        }
    }

    pub async fn at(url: &str) -> Self {
        Self::start(builder(json!({ "url": url }))).await
    }

    /// The status and the text of an action with its parameters.
    pub async fn get(&self, action: &str) -> (u16, String) {
        let response = self.client.get(&format!("/bank/{action}")).await.unwrap();
        (response.status(), response.text().into_owned())
    }

    /// Waits for the work that dropped requests have left running, as the server does before it exits.
    pub async fn settle(&self) {
        self.client
            .app()
            .shared::<yiron::__private::Tasks>()
            .wait()
            .await;
    }
}
