//! SeaORM's own pools, for the code that cannot work on a [`Db`]: migrations, and users of SeaORM's
//! streams and transactions.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use sea_orm::sqlx::pool::PoolOptions;
use sea_orm::{DatabaseConnection, sqlx};
use yiron_core::__private::BoxFuture;
use yiron_core::{Error, Result};

use super::Db;
use super::driver::Options;
use super::failure::{cannot_connect, io_error};
use super::gate::Turn;
use super::pool::Lease;
use super::pooler::Pooler;

/// A connection for one migration. Nothing that the migration sets on it reaches other code.
pub(crate) struct MigrationConnection {
    pub(crate) connection: DatabaseConnection,
    /// On SQLite, other writers wait for this.
    _turn: Option<Turn>,
    /// In memory, readers have to wait too.
    _only_connection: Option<Lease>,
}

impl Db {
    /// SeaORM's own pool of connections to the primary, outside any transaction.
    ///
    /// It is a second pool of up to `pool_size` connections. Behind a pooler in transaction mode it
    /// needs `direct_url`.
    pub async fn connection(&self) -> Result<&DatabaseConnection> {
        if self.shares_sessions() {
            return Err(Error::internal(
                "SeaORM's own pool cannot work through a pooler in transaction mode; \
                 set `db.direct_url`, or run the query on the `Db` itself",
            ));
        }
        let open = || self.open_sea_orm_pool(false);
        self.shared.sea_orm_pool.get_or_try_init(open).await
    }

    /// Whether even a connection of one's own gets another session with each transaction.
    pub(crate) fn shares_sessions(&self) -> bool {
        self.shared.direct.pooler == Some(Pooler::Transaction)
    }

    pub(crate) async fn open_for_migration(&self) -> Result<MigrationConnection> {
        let turn = self.turn_to_write().await?;
        let connection = self.open_sea_orm_pool(true).await?;
        let pool = &self.shared.pool;
        let only_connection = match pool.server.address.is_in_memory() {
            true => Some(pool.acquire().await?),
            false => None,
        };
        Ok(MigrationConnection {
            connection,
            _turn: turn,
            _only_connection: only_connection,
        })
    }

    pub(crate) async fn close_after_migration(&self, used: MigrationConnection) {
        used.connection.close_by_ref().await.ok();
        self.shared.pool.renew();
    }

    fn open_sea_orm_pool(&self, is_single: bool) -> BoxFuture<'_, Result<DatabaseConnection>> {
        Box::pin(async move {
            // This fails at once if the server is away or behind an unnamed pooler.
            super::session::Connection::open(&self.shared.direct)
                .await?
                .close()
                .await;
            let pool = match self.shared.direct.options().await? {
                Options::Sqlite(options) => {
                    let pool = self.pool_options::<sqlx::Sqlite>(is_single);
                    pool.connect_with(options)
                        .await
                        .map(DatabaseConnection::from)
                }
                // A dropped future can leave a transaction open that sqlx does not know of.
                #[cfg(feature = "mysql")]
                Options::MySql(options) => {
                    let mut pool = self.pool_options::<sqlx::MySql>(is_single);
                    if !is_single {
                        pool = pool.after_release(|connection, _| {
                            let rollback = sqlx::Executor::execute(connection, "ROLLBACK");
                            Box::pin(async { rollback.await.map(|_| true) })
                        });
                    }
                    pool.connect_with(options)
                        .await
                        .map(DatabaseConnection::from)
                }
                // sqlx would use a statement again for values of other types.
                #[cfg(feature = "postgres")]
                Options::Postgres(options) => {
                    let mut pool = self.pool_options::<sqlx::Postgres>(is_single);
                    if !self.shares_sessions() {
                        pool = pool.after_release(|connection, _| {
                            let clear = sqlx::Connection::clear_cached_statements(connection);
                            Box::pin(async { clear.await.map(|()| true) })
                        });
                    }
                    pool.connect_with(options)
                        .await
                        .map(DatabaseConnection::from)
                }
            };
            Ok(pool.map_err(cannot_connect)?)
        })
    }

    fn pool_options<D: sqlx::Database>(&self, is_single: bool) -> PoolOptions<D> {
        let pool = &self.shared.pool;
        let options = PoolOptions::new().acquire_timeout(pool.server.timeout);
        if !is_single {
            return options.max_connections(pool.size);
        }
        let has_connected = Arc::<AtomicBool>::default();
        options
            .max_connections(1)
            .idle_timeout(None)
            .max_lifetime(None)
            .test_before_acquire(false)
            .after_connect(move |_, _| {
                let outcome = match has_connected.swap(true, Ordering::Relaxed) {
                    true => Err(io_error("the migration's connection was lost")),
                    false => Ok(()),
                };
                Box::pin(std::future::ready(outcome))
            })
    }
}
