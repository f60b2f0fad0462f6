//! Locks in the database.

use std::time::Duration;

use async_trait::async_trait;
use yiron_core::__private::Component;
use yiron_core::Result;
use yiron_core::mutex::{Lock, MutexStore};

use crate::Db;

/// The advisory locks of PostgreSQL or MySQL, each on a connection of its own, or files beside an
/// SQLite database. It needs no table.
#[derive(Component)]
#[component(implements(MutexStore))]
pub struct DbMutex {
    db: Db,
}

#[async_trait]
impl MutexStore for DbMutex {
    async fn acquire(&self, name: &str, patience: Duration) -> Result<Option<Lock>> {
        self.db.try_lock(&format!("mutex:{name}"), patience).await
    }
}
