//! The `migrator` component.

use std::sync::Arc;
use std::time::{SystemTime, UNIX_EPOCH};

use async_trait::async_trait;
use parking_lot::Mutex;
use sea_orm::ConnectionTrait;
use sea_orm::sea_query::{Query, Table};
use sea_orm_migration::schema::{big_integer, string_len};
use sea_orm_migration::{MigrationTrait, MigratorTrait, SchemaManager};
use yiron_core::__private::Component;
use yiron_core::application::{AppBuilder, Application, Bootstrap};
use yiron_core::di::{Dependency, Inject, Plan, Recipe};
use yiron_core::{Error, Result};

use crate::Db;

type Migration = Box<dyn MigrationTrait>;
type List = fn() -> Vec<Migration>;

/// Gives an application its migrations.
pub trait WithMigrations {
    /// Adds the migrations of a SeaORM migrator, after those added before.
    #[must_use]
    fn migrations<M: MigratorTrait>(self, migrator: M) -> Self;
}

impl WithMigrations for AppBuilder {
    fn migrations<M: MigratorTrait>(self, _: M) -> Self {
        self.shared::<Lists>().0.lock().push(M::migrations);
        self
    }
}

#[derive(Clone, Default)]
struct Lists(Arc<Mutex<Vec<List>>>);

impl Inject for Lists {
    fn inject(plan: &mut Plan, _: &Dependency) -> Recipe<Self> {
        Recipe::ready(Self::clone(&plan.shared()))
    }
}

/// Applies migrations. It is the component `migrator`; listed in `bootstrap`, it does so at boot.
///
/// The history is a table with the columns `version` and `apply_time`, as in Yii.
#[derive(Component)]
pub struct MigrationRunner {
    db: Db,
    lists: Lists,
    #[config(default = "migration")]
    migration_table: String,
}

impl MigrationRunner {
    /// Applies the new migrations in order, at most `limit`, and tells `applied` each one's name.
    ///
    /// Each runs in a transaction with its line in the history, unless it opts out. MySQL commits
    /// a change of schema by itself.
    pub async fn up(
        &self,
        limit: Option<usize>,
        mut applied: impl FnMut(&str) + Send,
    ) -> Result<usize> {
        let migrations: Vec<Migration> =
            self.lists.0.lock().iter().flat_map(|list| list()).collect();
        let mut names = std::collections::HashSet::new();
        if let Some(twin) = migrations
            .iter()
            .find(|migration| !names.insert(migration.name()))
        {
            return Err(Error::internal(format!(
                "two migrations are named `{}`",
                twin.name()
            )));
        }
        let mut history = Table::create();
        history.table(self.migration_table.clone()).if_not_exists();
        self.db
            .execute(
                history
                    .col(string_len("version", 180).primary_key())
                    .col(big_integer("apply_time")),
            )
            .await?;

        let (history, mut count) = (self.history(&self.db).await?, 0);
        for migration in migrations
            .iter()
            .filter(|it| !history.iter().any(|name| name == it.name()))
            .take(limit.unwrap_or(usize::MAX))
        {
            if self
                .apply(migration)
                .await
                .map_err(|error| error.context(format!("applying `{}`", migration.name())))?
            {
                applied(migration.name());
                count += 1;
            }
        }
        Ok(count)
    }

    async fn history(&self, db: &Db) -> Result<Vec<String>> {
        let rows = db
            .query_all(
                Query::select()
                    .column("version")
                    .from(self.migration_table.clone()),
            )
            .await?;
        Ok(rows
            .iter()
            .map(|row| row.try_get_by_index(0))
            .collect::<Result<_, _>>()?)
    }

    async fn apply(&self, migration: &Migration) -> Result<bool> {
        if migration.use_transaction() == Some(false) {
            migration
                .up(&SchemaManager::new(self.db.connection().await?))
                .await?;
            return self.record(&self.db, migration.name()).await.map(|()| true);
        }
        let transaction = self.db.begin().await?;
        // Another process may have applied it while this one waited for the transaction.
        if self
            .history(&transaction)
            .await?
            .iter()
            .any(|name| name == migration.name())
        {
            return Ok(false);
        }
        migration
            .up(&SchemaManager::new(&*transaction.inner().await?))
            .await?;
        self.record(&transaction, migration.name()).await?;
        transaction.commit().await.map(|()| true)
    }

    async fn record(&self, db: &Db, name: &str) -> Result<()> {
        let now = i64::try_from(SystemTime::now().duration_since(UNIX_EPOCH)?.as_secs())?;
        let mut insert = Query::insert();
        insert
            .into_table(self.migration_table.clone())
            .columns(["version", "apply_time"])
            .values([name.into(), now.into()])?;
        db.execute(&insert).await?;
        Ok(())
    }
}

#[async_trait]
impl Bootstrap for MigrationRunner {
    async fn bootstrap(&self, _: &Application) -> Result<()> {
        self.up(
            None,
            |name| tracing::info!(target: "yiron::migrate", "applied {name}"),
        )
        .await
        .map(drop)
    }
}
