//! A connection pooler in front of PostgreSQL, such as PgBouncer.
//!
//! In transaction mode, each transaction may run on another server connection. sqlx names its
//! prepared statements by counting, so one client could run another's statement and get its rows.

use std::time::Duration;

use sea_orm::{DbErr, RuntimeErr, sqlx};
use serde::Deserialize;

use super::command::{Command, Want};
use super::driver::{Driver, Protocol};
use super::server::Server;

/// The mode that the pooler runs in.
#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Pooler {
    Session,
    Transaction,
}

/// A pooler in session mode keeps the second connection of the test waiting when it has no other free.
const TEST_TIMEOUT: Duration = Duration::from_secs(2);

/// Whether there is a pooler in between. sqlx sends the time zone as it connects. PostgreSQL
/// remembers that it came that way, and a pooler passes it on with `SET` if at all.
pub(super) async fn is_present(driver: &mut Driver) -> sqlx::Result<bool> {
    let sql = "SELECT source FROM pg_catalog.pg_settings WHERE name = 'TimeZone'";
    let source = driver.query(sql).await?.text(0);
    Ok(source.is_some_and(|source| source != "client"))
}

/// Fails if the pooler, which config does not name, mixes up prepared statements.
///
/// A busy pooler in transaction mode can pass this test by chance. So the connections to one that
/// passes still use no named statements.
pub(super) async fn check_unnamed(server: &Server) -> Result<(), DbErr> {
    let check = || async {
        if let Ok(Ok(true)) = tokio::time::timeout(TEST_TIMEOUT, mixes_statements(server)).await {
            return Err(DbErr::Conn(RuntimeErr::Internal(
                "the database is behind a pooler in transaction mode; \
                 set `db.pooler = \"transaction\"` (the key `pooler` of this connection)"
                    .to_owned(),
            )));
        }
        tracing::warn!(
            target: "yiron::db",
            "the database is behind a pooler; set `db.pooler` to its mode, \"session\" or \"transaction\""
        );
        Ok(())
    };
    server.checked_pooler.get_or_try_init(check).await.copied()
}

async fn mixes_statements(server: &Server) -> yiron_core::Result<bool> {
    let pid = "SELECT pg_backend_pid()::text";
    let mut first = server.connect().await?;
    let mut second = server.connect().await?;
    let own = first.query(pid).await?.text(0);
    for _ in 0..3 {
        // A pooler hands out either the next session or the last one used. Each shows in one of these.
        let again = first.query(pid).await?.text(0);
        let other = second.query(&format!("BEGIN; {pid}")).await?.text(0);
        if again != own || other == own || first.query(pid).await?.text(0) != own {
            return Ok(!renames_statements(server, &mut second).await);
        }
        second.query("ROLLBACK").await?;
    }
    Ok(false)
}

/// PgBouncer 1.21 and later can keep each client's statements apart, under names of its own.
async fn renames_statements(server: &Server, in_transaction: &mut Driver) -> bool {
    let sql = "SELECT 1 FROM pg_prepared_statements WHERE name ILIKE 'PGBOUNCER%'";
    let statement = sea_orm::Statement::from_string(server.backend(), sql);
    let command = Command::prepared(statement, Want::Rows);
    let reply = in_transaction.run(&command, Protocol::Cached).await;
    // The connection is dropped inside its transaction, so the pooler closes the server's end, and
    // the statement goes with that.
    reply.is_ok_and(|reply| !reply.rows.is_empty())
}
