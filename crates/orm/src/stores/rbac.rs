//! Roles and assignments in Yii's four tables.

use async_trait::async_trait;
use yiron_core::__private::Component;
use yiron_core::Result;
use yiron_core::rbac::{Change, Hierarchy, RbacStore};

use super::rbac_tables::Tables;
use crate::Db;

/// Keeps RBAC in `auth_item`, `auth_item_child`, `auth_assignment` and `auth_rule`, each with
/// `table_prefix` before it. The tables of a Yii application work as they are.
///
/// The columns `data`, which hold PHP objects, are neither read nor changed.
#[derive(Component)]
#[component(implements(RbacStore))]
pub struct DbRbacStore {
    db: Db,
    #[config(default)]
    table_prefix: String,
}

impl DbRbacStore {
    fn tables<'a>(&'a self, db: &'a Db) -> Tables<'a, Db> {
        Tables {
            db,
            prefix: &self.table_prefix,
        }
    }
}

/// A right that was revoked must be gone at once, so no replica is asked.
#[async_trait]
impl RbacStore for DbRbacStore {
    async fn hierarchy(&self) -> Result<Hierarchy> {
        self.tables(&self.db.primary()).hierarchy().await
    }

    async fn assignments(&self, user_id: &str) -> Result<Vec<String>> {
        self.tables(&self.db.primary())
            .assigned("user_id", user_id, "item_name")
            .await
    }

    async fn user_ids(&self, item: &str) -> Result<Vec<String>> {
        self.tables(&self.db.primary())
            .assigned("item_name", item, "user_id")
            .await
    }

    async fn apply(&self, change: Change) -> Result<bool> {
        let transaction = self.db.begin().await?;
        transaction.lock_for_transaction("rbac").await?;
        let is_changed = self.tables(&transaction).apply(change).await?;
        transaction.commit().await.map(|()| is_changed)
    }
}
