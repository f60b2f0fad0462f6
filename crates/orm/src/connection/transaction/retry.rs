//! A closure as a transaction, which runs again after a conflict.

use std::hash::BuildHasher;
use std::num::NonZeroU32;
use std::time::Duration;

use serde::Deserialize;
use yiron_core::Result;

use crate::Db;

const DEFAULT_ATTEMPTS: u32 = 5;

/// The longest pause before the second attempt. It doubles from there, up to `LONGEST_PAUSE`.
const FIRST_PAUSE: Duration = Duration::from_millis(20);
const LONGEST_PAUSE: Duration = Duration::from_secs(1);

/// How much a transaction sees of others that run at the same time. SQLite has one writer at a time,
/// and so is always serializable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Isolation {
    /// Each statement sees what was committed before it.
    ReadCommitted,
    /// Every read sees what was committed before the first.
    RepeatableRead,
    /// The result is as if the transactions had run one after another.
    Serializable,
}

impl Isolation {
    pub(super) fn sql(self) -> &'static str {
        match self {
            Self::ReadCommitted => "READ COMMITTED",
            Self::RepeatableRead => "REPEATABLE READ",
            Self::Serializable => "SERIALIZABLE",
        }
    }
}

/// The options of [`Db::transaction_with`]. What is not set here comes from the config key `transaction`.
#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[must_use]
pub struct TransactionOptions {
    isolation: Option<Isolation>,
    attempts: Option<NonZeroU32>,
}

impl TransactionOptions {
    /// With nothing set.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the isolation level.
    pub fn isolation(mut self, isolation: Isolation) -> Self {
        self.isolation = Some(isolation);
        self
    }

    /// Sets how often the closure runs at most, by default 5 times. It always runs once.
    pub fn attempts(mut self, attempts: u32) -> Self {
        self.attempts = NonZeroU32::new(attempts.max(1));
        self
    }
}

impl From<Isolation> for TransactionOptions {
    fn from(isolation: Isolation) -> Self {
        Self::new().isolation(isolation)
    }
}

/// A closure of which each attempt gets a fresh copy, so that none sees what a failed one has changed.
///
/// `AsyncFnMut` would allow that, but the compiler cannot prove the future of a borrowing one to be `Send`.
#[diagnostic::on_unimplemented(
    message = "a transaction's closure may run again, so it cannot change what it captures",
    note = "load or clone the record inside the closure and return it, or use `db.begin()`"
)]
pub trait Repeatable {
    fn copy(&self) -> Self;
}

#[diagnostic::do_not_recommend]
impl<F: Clone> Repeatable for F {
    fn copy(&self) -> Self {
        self.clone()
    }
}

impl Db {
    /// Runs `work` in a transaction, which is committed if that returns `Ok` and rolled back if not.
    ///
    /// After a deadlock or a serialization failure `work` runs again, so put effects outside the
    /// database in [`after_commit`](Self::after_commit). For the same reason it cannot change what
    /// it captures: load or clone records inside it, and return them. Inside a transaction this is a
    /// savepoint, and runs once.
    ///
    /// ```
    /// # use yiron_orm::{Db, query::Sql};
    /// # async fn example(db: &Db) -> yiron_core::Result<()> {
    /// db.transaction(async |db| {
    ///     Sql::new("UPDATE account SET balance = balance - 10 WHERE id = 1").execute(db).await?;
    ///     Sql::new("UPDATE account SET balance = balance + 10 WHERE id = 2").execute(db).await?;
    ///     Ok(())
    /// })
    /// .await
    /// # }
    /// ```
    pub async fn transaction<T>(
        &self,
        work: impl AsyncFnOnce(&Db) -> Result<T> + Repeatable,
    ) -> Result<T> {
        self.transaction_with(TransactionOptions::new(), work).await
    }

    /// Like [`transaction`](Self::transaction), with an isolation level or a number of attempts.
    ///
    /// ```
    /// # use yiron_orm::{Db, Isolation, query::Sql};
    /// # async fn example(db: &Db) -> yiron_core::Result<bool> {
    /// db.transaction_with(Isolation::Serializable, async |db| {
    ///     let booked = Sql::new("SELECT COUNT(*) FROM booking").scalar::<i64>(db).await?;
    ///     let has_room = booked < Some(20);
    ///     if has_room {
    ///         Sql::new("INSERT INTO booking (guest) VALUES ('Kim')").execute(db).await?;
    ///     }
    ///     Ok(has_room)
    /// })
    /// .await
    /// # }
    /// ```
    pub async fn transaction_with<T>(
        &self,
        options: impl Into<TransactionOptions>,
        work: impl AsyncFnOnce(&Db) -> Result<T> + Repeatable,
    ) -> Result<T> {
        let mut options = options.into();
        if self.transaction.is_some() {
            // A conflict can only be cured by running the outermost transaction again.
            options = options.attempts(1);
        } else {
            let configured = self.shared.transaction_options;
            options.isolation = options.isolation.or(configured.isolation);
            options.attempts = options.attempts.or(configured.attempts);
        }
        let mut attempts_left = options.attempts.map_or(DEFAULT_ATTEMPTS, u32::from);
        let mut pause = FIRST_PAUSE;
        loop {
            let transaction = self.open_level(options.isolation, true).await?;
            let level = transaction.level.clone();
            let result = match work.copy()(&transaction).await {
                Ok(value) => Box::pin(transaction.commit()).await.map(|()| value),
                Err(error) => {
                    Box::pin(transaction.rollback()).await.ok();
                    Err(error)
                }
            };
            attempts_left -= 1;
            // The ledger is asked and not the error, which `work` may have wrapped or swallowed.
            if result.is_ok() || attempts_left == 0 || !level.may_succeed_again() {
                return result;
            }
            drop(result);
            tokio::time::sleep(random_part_of(pause)).await;
            pause = LONGEST_PAUSE.min(pause * 2);
        }
    }
}

/// Keeps the transactions that have met from meeting again.
fn random_part_of(pause: Duration) -> Duration {
    let random = std::hash::RandomState::new().hash_one(());
    pause.mul_f64((random % 1000) as f64 / 1000.0)
}
