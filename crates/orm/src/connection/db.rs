//! The `db` component.

use std::any::TypeId;
use std::collections::HashMap;
use std::fmt;
use std::sync::Arc;

use async_trait::async_trait;
use parking_lot::RwLock;
use sea_orm::{
    ConnectionTrait, DatabaseConnection, DbBackend, DbErr, ExecResult, QueryResult, Statement,
};
use yiron_core::__private::{EventHub, Registration, inventory};
use yiron_core::Result;
use yiron_core::class::{Class, Component};
use yiron_core::di::{Dependency, Inject, Plan, Recipe};
use yiron_core::events::Events;

use super::pool::Pool;
use super::transaction::Open;
use crate::record::{ActiveRecord, events};

/// A database, or a transaction in one. Clones are cheap, and the first query connects.
///
/// It is a SeaORM connection too, so any SeaORM query runs on it.
#[derive(Clone)]
pub struct Db {
    pub(super) shared: Arc<Shared>,
    pub(super) transaction: Option<Open>,
}

pub(super) struct Shared {
    pub(super) pool: Pool,
    hub: EventHub,
    /// The events of each record class, with its behaviours attached.
    records: RwLock<HashMap<TypeId, Events>>,
}

impl Component for Db {
    fn plan(plan: &mut Plan) -> Recipe<Self> {
        let hub = plan.event_hub();
        Recipe::from(Pool::plan(plan)).map(move |pool| Self {
            shared: Arc::new(Shared {
                pool,
                hub: hub.clone(),
                records: RwLock::default(),
            }),
            transaction: None,
        })
    }
}

inventory::submit!(Registration(Class::of::<Db>));

impl Inject for Db {
    fn inject(plan: &mut Plan, dependency: &Dependency) -> Recipe<Self> {
        yiron_core::__private::handle(plan, dependency)
    }

    fn is_configured(plan: &mut Plan, dependency: &Dependency) -> bool {
        Arc::<Self>::is_configured(plan, dependency)
    }
}

impl Db {
    /// SeaORM's own connection pool, outside any transaction.
    pub async fn connection(&self) -> Result<&DatabaseConnection> {
        Ok(self.shared.pool.connection().await?)
    }

    /// The handlers and behaviours of the record class `R` on this database.
    pub fn events<R: ActiveRecord>(&self) -> Result<Events> {
        let class = TypeId::of::<R>();
        if let Some(events) = self.shared.records.read().get(&class) {
            return Ok(events.clone());
        }
        let events = self.shared.hub.factory(&[class], events::all::<R>())();
        events.attach_behaviors(R::behaviors())?;
        Ok(self
            .shared
            .records
            .write()
            .entry(class)
            .or_insert(events)
            .clone())
    }
}

/// Calls a method of the transaction if there is one, and else of the pool.
macro_rules! forward {
    ($db:ident.$method:ident($argument:ident)) => {
        match &$db.transaction {
            Some(open) => open.get().await?.$method($argument).await,
            None => $db.shared.pool.connection().await?.$method($argument).await,
        }
    };
}

#[async_trait]
impl ConnectionTrait for Db {
    fn get_database_backend(&self) -> DbBackend {
        self.shared.pool.backend
    }

    async fn execute_raw(&self, statement: Statement) -> Result<ExecResult, DbErr> {
        trace(&statement);
        forward!(self.execute_raw(statement))
    }

    async fn execute_unprepared(&self, sql: &str) -> Result<ExecResult, DbErr> {
        forward!(self.execute_unprepared(sql))
    }

    async fn query_one_raw(&self, statement: Statement) -> Result<Option<QueryResult>, DbErr> {
        trace(&statement);
        forward!(self.query_one_raw(statement))
    }

    async fn query_all_raw(&self, statement: Statement) -> Result<Vec<QueryResult>, DbErr> {
        trace(&statement);
        forward!(self.query_all_raw(statement))
    }
}

/// Without the bound values, which may be secret.
fn trace(statement: &Statement) {
    tracing::debug!(target: "yiron::db", "{}", statement.sql);
}

impl fmt::Debug for Db {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Db({:?})", self.shared.pool.backend)
    }
}
