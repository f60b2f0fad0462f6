//! Applies or reverts one migration, on a connection of its own.

use sea_orm::{
    ConnectionTrait, DatabaseConnection, DatabaseTransaction, DbBackend, DbErr, IsolationLevel,
    SqliteTransactionMode, TransactionOptions, TransactionTrait,
};
use sea_orm_migration::{MigrationTrait, SchemaManager};
use yiron_core::mutex::Lock;
use yiron_core::{Error, Result};

use super::history::History;
use super::sqlite::{DropWatch, Orphans};
use crate::Db;

pub(super) struct Step<'a> {
    pub(super) migration: &'a dyn MigrationTrait,
    pub(super) is_up: bool,
    pub(super) history: &'a History<'a>,
    /// The lock that keeps other processes from migrating.
    pub(super) lock: &'a Lock,
}

impl Step<'_> {
    pub(super) async fn run(&self, db: &Db) -> Result<()> {
        let has_transaction = self.migration.use_transaction() != Some(false);
        if !has_transaction && db.shares_sessions() {
            return Err(Error::internal(
                "a migration without a transaction cannot run through a pooler in transaction mode; \
                 set `db.direct_url`",
            ));
        }
        self.check_lock().await?;
        let own = db.open_for_migration().await?;
        let result = match (has_transaction, db.get_database_backend()) {
            (false, _) => self.without_transaction(&own.connection).await,
            (true, DbBackend::Sqlite) => self.on_sqlite(&own.connection).await,
            (true, _) => self.on_server(&own.connection, db.shares_sessions()).await,
        };
        db.close_after_migration(own).await;
        result
    }

    async fn check_lock(&self) -> Result<()> {
        match self.lock.is_held().await {
            true => Ok(()),
            false => Err(Error::internal(
                "the lock that keeps other processes from migrating was lost",
            )),
        }
    }

    async fn change(&self, schema: SchemaManager<'_>) -> Result<(), DbErr> {
        match self.is_up {
            true => self.migration.up(&schema).await,
            false => self.migration.down(&schema).await,
        }
    }

    async fn record(&self, db: &impl ConnectionTrait) -> Result<()> {
        self.history
            .set(db, self.migration.name(), self.is_up)
            .await
    }

    async fn without_transaction(&self, connection: &DatabaseConnection) -> Result<()> {
        let orphans = match connection.get_database_backend() {
            DbBackend::Sqlite => Some(Orphans::count(connection).await?),
            _ => None,
        };
        self.change(SchemaManager::new(connection)).await?;
        if let Some(orphans) = orphans {
            orphans.check_no_more(connection).await?;
        }
        // This is refused on SQLite, and commits on the others, if the migration has left a transaction
        // open. The line in the history would otherwise be rolled back with that.
        let transaction = begin(connection).await?;
        self.record(&transaction).await?;
        Ok(transaction.commit().await?)
    }

    async fn on_server(
        &self,
        connection: &DatabaseConnection,
        shares_sessions: bool,
    ) -> Result<()> {
        let transaction = begin(connection).await?;
        // SeaORM names its statements by counting, so it must find none in the session, and leave none.
        let forget_statements = async || match shares_sessions {
            true => transaction
                .execute_unprepared("DEALLOCATE ALL")
                .await
                .map(drop),
            false => Ok(()),
        };
        forget_statements().await?;
        self.change(SchemaManager::new(&transaction)).await?;
        self.record(&transaction).await?;
        forget_statements().await?;
        Ok(transaction.commit().await?)
    }

    async fn on_sqlite(&self, connection: &DatabaseConnection) -> Result<()> {
        let mut transaction = begin(connection).await?;
        let watch = DropWatch::start(&transaction).await?;
        let mut result = self.change(SchemaManager::new(&transaction)).await;
        if watch.needs_second_run(&transaction, &result).await? {
            transaction.rollback().await?;
            connection
                .execute_unprepared("PRAGMA foreign_keys = OFF")
                .await?;
            transaction = begin(connection).await?;
            let orphans = Orphans::count(&transaction).await?;
            self.change(SchemaManager::new(&transaction)).await?;
            result = orphans.check_no_more(&transaction).await;
        }
        result?;
        self.record(&transaction).await?;
        Ok(transaction.commit().await?)
    }
}

async fn begin(connection: &DatabaseConnection) -> Result<DatabaseTransaction, DbErr> {
    let is_mysql = connection.get_database_backend() == DbBackend::MySql;
    let options = TransactionOptions {
        sqlite_transaction_mode: Some(SqliteTransactionMode::Immediate),
        isolation_level: is_mysql.then_some(IsolationLevel::ReadCommitted),
        access_mode: None,
    };
    connection.begin_with_options(options).await
}
