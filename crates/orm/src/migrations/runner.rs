//! The `migrator` component.

use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::Arc;

use async_trait::async_trait;
use parking_lot::Mutex;
use sea_orm_migration::{MigrationTrait, MigratorTrait};
use yiron_core::__private::BoxFuture;
use yiron_core::__private::Component;
use yiron_core::application::{AppBuilder, Application, Bootstrap};
use yiron_core::check::{Mistake, Origin};
use yiron_core::di::{Dependency, Inject, Plan, Recipe, Services};
use yiron_core::{Error, Result};

use super::AppliedMigration;
use super::apply::Step;
use super::history::History;
use crate::Db;

type Migration = Box<dyn MigrationTrait>;
type List = fn() -> Vec<Migration>;

/// Gives an application its migrations.
pub trait WithMigrations: yiron_core::__private::IsBuilder {
    /// Adds the migrations of a SeaORM migrator, after those added before.
    #[must_use]
    fn migrations<M: MigratorTrait>(self, migrator: M) -> Self;

    /// Like [`migrations`](Self::migrations), for the connection with this component id.
    #[must_use]
    fn migrations_for<M: MigratorTrait>(self, db: &str, migrator: M) -> Self;
}

impl WithMigrations for AppBuilder {
    fn migrations<M: MigratorTrait>(self, migrator: M) -> Self {
        self.migrations_for(DEFAULT, migrator)
    }

    fn migrations_for<M: MigratorTrait>(self, db: &str, _: M) -> Self {
        self.shared::<Lists>()
            .0
            .lock()
            .push((db.to_owned(), M::migrations));
        self
    }
}

/// The lists that were added without a connection's id. They run on the migrator's own `db`.
const DEFAULT: &str = "db";

#[derive(Clone, Default)]
struct Lists(Arc<Mutex<Vec<(String, List)>>>);

impl Inject for Lists {
    fn inject(plan: &mut Plan, _: &Dependency) -> Recipe<Self> {
        Recipe::ready(Self::clone(&plan.shared()))
    }
}

/// Applies and reverts migrations. It is the component `migrator`; listed in `bootstrap`, it applies
/// those of every connection at boot.
///
/// A change takes a lock that holds across processes. Each migration runs on a connection of its own,
/// in a transaction with its line in the history unless it opts out. MySQL commits a change of schema
/// by itself.
#[derive(Clone, Component)]
pub struct MigrationRunner {
    db: Db,
    lists: Lists,
    services: Services,
    #[state(DEFAULT.to_owned())]
    connection: String,
    #[config(default = "migration")]
    migration_table: String,
    #[config(path, default = "@app/src/migrations")]
    pub(super) migration_path: PathBuf,
    #[config(path)]
    pub(super) template_file: Option<PathBuf>,
}

/// What a run is to do, worked out under the lock.
enum Task<'a> {
    Up(usize),
    Down(usize),
    Redo(usize),
    Mark(&'a str),
}

impl MigrationRunner {
    /// The runner for the connection with this component id, and the migrations added for it.
    pub async fn on(&self, db: &str) -> Result<Self> {
        let connection = match db == self.connection {
            true => self.db.clone(),
            false => Db::clone(&*self.services.get(db).await?),
        };
        Ok(Self {
            db: connection,
            connection: db.to_owned(),
            ..self.clone()
        })
    }

    /// Applies the new migrations in order, at most `limit`, and tells `done` each one's name.
    pub async fn up(
        &self,
        limit: Option<usize>,
        mut done: impl FnMut(&str) + Send,
    ) -> Result<usize> {
        self.run(Task::Up(limit.unwrap_or(usize::MAX)), &mut |name, _| {
            done(name)
        })
        .await
    }

    /// Reverts the last `limit` migrations, the newest first.
    pub async fn down(&self, limit: usize, mut done: impl FnMut(&str) + Send) -> Result<usize> {
        self.run(Task::Down(limit), &mut |name, _| done(name)).await
    }

    /// Reverts the last `limit` migrations and applies them again. `done` hears which of the two.
    pub async fn redo(
        &self,
        limit: usize,
        mut done: impl FnMut(&str, bool) + Send,
    ) -> Result<usize> {
        Ok(self.run(Task::Redo(limit), &mut done).await? / 2)
    }

    /// Changes only the history, so that the migrations up to `name` are applied and no later ones.
    ///
    /// `name` can be any part of a name that only one has, or `0` for none at all. The result is how
    /// many lines changed.
    pub async fn mark(&self, name: &str) -> Result<usize> {
        self.run(Task::Mark(name), &mut |_, _| {}).await
    }

    /// The applied migrations, the newest first.
    pub async fn history(&self) -> Result<Vec<AppliedMigration>> {
        let (mut applied, all) = (
            History(&self.migration_table).read(&self.db).await?,
            self.all()?,
        );
        // Within one second, they were applied in the order of the list, and unknown ones are newer.
        let position = |name: &str| all.iter().take_while(|other| other.name() != name).count();
        applied.sort_by_cached_key(|it| (it.time, position(&it.name)));
        applied.reverse();
        Ok(applied)
    }

    /// The names of the migrations that are not applied yet, in order.
    pub async fn pending(&self) -> Result<Vec<String>> {
        let applied = self.history().await?;
        let names = self
            .all()?
            .into_iter()
            .map(|migration| migration.name().to_owned());
        Ok(names
            .filter(|name| applied.iter().all(|it| it.name != *name))
            .collect())
    }

    fn all(&self) -> Result<Vec<Migration>> {
        let lists = self
            .lists
            .0
            .lock()
            .clone()
            .into_iter()
            .filter(|(db, _)| *db == self.connection);
        let (all, mut names): (Vec<_>, _) =
            (lists.flat_map(|(_, list)| list()).collect(), HashSet::new());
        match all.iter().find(|migration| !names.insert(migration.name())) {
            Some(twin) => Err(Error::internal(format!(
                "two migrations are named `{}`",
                twin.name()
            ))),
            None => Ok(all),
        }
    }

    fn run<'a>(
        &'a self,
        task: Task<'a>,
        done: &'a mut (dyn FnMut(&str, bool) + Send),
    ) -> BoxFuture<'a, Result<usize>> {
        Box::pin(async move {
            let (lock, all) = (self.db.lock("migrate", None).await?, self.all()?);
            let history = History(&self.migration_table);
            history.create(&self.db).await?;
            let steps = self.steps(&task, &all).await?;
            for (migration, is_up) in &steps {
                let (name, doing) = (
                    migration.name(),
                    if *is_up { "applying" } else { "reverting" },
                );
                let result = match task {
                    Task::Mark(_) => history.set(&self.db, name, *is_up).await,
                    _ => {
                        let step = Step {
                            migration: &***migration,
                            is_up: *is_up,
                            history: &history,
                            lock: &lock,
                        };
                        step.run(&self.db).await
                    }
                };
                result.map_err(|error| error.context(format!("{doing} `{name}`")))?;
                done(name, *is_up);
            }
            lock.release().await;
            Ok(steps.len())
        })
    }

    /// The migrations of a task, each with whether it goes up.
    async fn steps<'m>(
        &self,
        task: &Task<'_>,
        all: &'m [Migration],
    ) -> Result<Vec<(&'m Migration, bool)>> {
        let applied = self.history().await?;
        let is_applied =
            |migration: &Migration| applied.iter().any(|it| it.name == migration.name());
        let last = |limit: usize| -> Result<Vec<_>> {
            let find = |line: &AppliedMigration| {
                let migration = all.iter().find(|it| it.name() == line.name).ok_or_else(|| {
                    Error::internal(format!(
                        "`{}` is applied, but is not among the migrations",
                        line.name
                    ))
                });
                Ok((migration?, false))
            };
            applied.iter().take(limit).map(find).collect()
        };
        Ok(match *task {
            Task::Up(limit) => all
                .iter()
                .filter(|it| !is_applied(it))
                .take(limit)
                .map(|it| (it, true))
                .collect(),
            Task::Down(limit) => last(limit)?,
            Task::Redo(limit) => {
                let down = last(limit)?;
                down.iter()
                    .copied()
                    .chain(down.iter().rev().map(|(it, _)| (*it, true)))
                    .collect()
            }
            Task::Mark(name) => {
                let count = count_through(all, name)?;
                let wanted = all
                    .iter()
                    .enumerate()
                    .map(|(position, it)| (it, position < count));
                wanted
                    .filter(|(it, is_wanted)| is_applied(it) != *is_wanted)
                    .collect()
            }
        })
    }
}

/// How many migrations there are up to and with the one that `name` stands for.
fn count_through(all: &[Migration], name: &str) -> Result<usize> {
    let names: Vec<&str> = all.iter().map(|migration| migration.name()).collect();
    let found: Vec<_> = (1..)
        .zip(&names)
        .filter(|(_, other)| other.contains(name))
        .collect();
    let why = match (found.iter().find(|(_, other)| **other == name), &found[..]) {
        _ if name == "0" => return Ok(0),
        (Some((count, _)), _) | (_, [(count, _)]) => return Ok(*count),
        (_, []) => format!("there is no migration `{name}`"),
        _ => format!("several migrations have `{name}` in their names"),
    };
    Err(Error::internal(
        Mistake::new(&Origin::new("migrations"), why)
            .suggest(name, names)
            .to_string(),
    ))
}

#[async_trait]
impl Bootstrap for MigrationRunner {
    async fn bootstrap(&self, _: &Application) -> Result<()> {
        let ids: indexmap::IndexSet<_> = self
            .lists
            .0
            .lock()
            .iter()
            .map(|(id, _)| id.clone())
            .collect();
        for id in ids {
            let log = |name: &str| tracing::info!(target: "yiron::migrate", "applied {name}");
            self.on(&id).await?.up(None, log).await?;
        }
        Ok(())
    }
}
