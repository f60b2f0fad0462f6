//! Notices that a database server is away, so that requests fail at once.
//!
//! The pool by itself keeps trying to connect until its timeout.

use std::sync::atomic::{AtomicBool, AtomicI64, Ordering::Relaxed};
use std::time::Duration;

use sea_orm::{DbErr, RuntimeErr, sqlx};
use yiron_core::__private::BoxFuture;
use yiron_core::__private::{Outage, inventory, now_millis};

/// How long work may take before the server is asked whether it is there, and how long the answer holds.
const SUSPICIOUS_MILLIS: i64 = 300;

/// A long query has the server asked about no more often than this.
const LONGEST_PAUSE: Duration = Duration::from_secs(2);

/// Whether the server is to blame, and not the query.
pub(super) fn is_outage(error: &DbErr) -> bool {
    match error {
        DbErr::Query(RuntimeErr::SqlxError(error)) | DbErr::Exec(RuntimeErr::SqlxError(error)) => {
            is_lost(error)
        }
        other => matches!(other, DbErr::Conn(_) | DbErr::ConnectionAcquire(_)),
    }
}

pub(super) fn is_lost(error: &sqlx::Error) -> bool {
    match error {
        // PostgreSQL's classes for a lost connection and a shutdown. MySQL shares the first.
        sqlx::Error::Database(error) => error
            .code()
            .is_some_and(|code| code.starts_with("08") || code.starts_with("57P")),
        other => matches!(other, sqlx::Error::Io(_) | sqlx::Error::PoolTimedOut),
    }
}

inventory::submit!(Outage(|error| error.downcast_ref().is_some_and(is_outage)));

#[derive(Default)]
pub(super) struct Watch {
    is_away: AtomicBool,
    /// When the server last answered, or was last found not to.
    known_at: AtomicI64,
    asking: tokio::sync::Mutex<()>,
}

impl Watch {
    /// Does `work`, unless a new connection to `url` shows that the server is away.
    pub(super) async fn guard<T>(
        &self,
        url: &str,
        work: impl Future<Output = Result<T, DbErr>>,
    ) -> Result<T, DbErr> {
        let refusal = async {
            let mut pause = Duration::from_millis(SUSPICIOUS_MILLIS.unsigned_abs());
            if !self.is_away.load(Relaxed) {
                tokio::time::sleep(pause).await;
            }
            // The server may go away later too, while this still waits for a connection.
            while !self.finds_it_away(url).await {
                tokio::time::sleep(pause).await;
                pause = LONGEST_PAUSE.min(pause * 2);
            }
        };
        let result = tokio::select! {
            biased;
            () = refusal => return Err(DbErr::Conn(RuntimeErr::Internal("the database server takes no connections".to_owned()))),
            result = work => result,
        };
        if result.is_ok() {
            self.note(false);
        }
        result
    }

    fn note(&self, is_away: bool) {
        self.is_away.store(is_away, Relaxed);
        self.known_at.store(now_millis(), Relaxed);
    }

    fn finds_it_away<'a>(&'a self, url: &'a str) -> BoxFuture<'a, bool> {
        Box::pin(async move {
            let _turn = self.asking.lock().await;
            if now_millis().abs_diff(self.known_at.load(Relaxed))
                >= SUSPICIOUS_MILLIS.unsigned_abs()
            {
                self.note(knock(url).await.is_err_and(|error| is_lost(&error)));
            }
            self.is_away.load(Relaxed)
        })
    }
}

/// Connects once. A bare TCP connection would count against this host on MySQL.
async fn knock(url: &str) -> Result<(), sqlx::Error> {
    #[cfg(any(feature = "mysql", feature = "postgres"))]
    use sqlx::Connection;

    match url.split(':').next() {
        #[cfg(feature = "mysql")]
        Some("mysql") => sqlx::MySqlConnection::connect(url).await?.close().await,
        #[cfg(feature = "postgres")]
        Some("postgres" | "postgresql") => sqlx::PgConnection::connect(url).await?.close().await,
        _ => Ok(()),
    }
}
