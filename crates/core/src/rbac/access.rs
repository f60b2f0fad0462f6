//! What one user may do.

use std::collections::HashSet;

use serde_json::Value;

use super::{AuthManager, Hierarchy, Item, ItemKind};
use crate::Result;

/// The rights of one user, as they were when they were read. Asking costs no query.
pub struct Access {
    pub(super) manager: AuthManager,
    pub(super) version: u64,
    pub(super) user_id: Option<String>,
    pub(super) hierarchy: Hierarchy,
    pub(super) assigned: Vec<String>,
}

impl Access {
    /// The names of the items that are assigned to the user.
    pub fn assignments(&self) -> &[String] {
        &self.assigned
    }

    /// The assigned and the default roles, without those that they contain.
    pub fn roles(&self) -> Vec<&str> {
        let own = self
            .hierarchy
            .items()
            .filter(|it| it.kind == ItemKind::Role && self.is_granted(it));
        own.map(|item| item.name.as_str()).collect()
    }

    /// Every permission that the assignments lead to, whatever rules say.
    pub fn permissions(&self) -> Vec<&str> {
        self.hierarchy.within(
            self.assigned.iter().map(String::as_str),
            ItemKind::Permission,
        )
    }

    /// Whether an assigned item or a default role leads to `name` along items whose rules all hold.
    pub async fn can(&self, name: &str, params: &Value) -> Result<bool> {
        if self.hierarchy.item(name).is_none() && self.hierarchy.items().next().is_some() {
            tracing::warn!(target: "yiron::rbac", "there is no role or permission {name:?}, so nobody has it");
        }
        let granted = self.hierarchy.items().filter(|item| self.is_granted(item));
        let within_reach = self.hierarchy.reach(granted.map(|item| item.name.as_str()));
        let (mut open, mut seen) = (Vec::from_iter(self.hierarchy.item(name)), HashSet::new());
        while let Some(item) = open.pop() {
            let name = item.name.as_str();
            if !within_reach.contains(name)
                || !seen.insert(name)
                || !self.holds(item, params).await?
            {
                continue;
            }
            if self.is_granted(item) {
                return Ok(true);
            }
            open.extend(
                self.hierarchy
                    .items()
                    .filter(|parent| parent.children.contains(name)),
            );
        }
        Ok(false)
    }

    /// Whether this process has changed nothing since it was read.
    #[doc(hidden)]
    pub fn is_current_for(&self, user_id: Option<&str>) -> bool {
        self.version == self.manager.version() && self.user_id.as_deref() == user_id
    }

    fn is_granted(&self, item: &Item) -> bool {
        self.assigned.contains(&item.name) || self.manager.0.default_roles.contains(&item.name)
    }

    async fn holds(&self, item: &Item, params: &Value) -> Result<bool> {
        let Some(name) = &item.rule_name else {
            return Ok(true);
        };
        let Some(rule) = self.manager.0.rules.get(name) else {
            tracing::warn!(target: "yiron::rbac", "`{}` is denied: `auth_manager.rules` has no `{name}`", item.name);
            return Ok(false);
        };
        rule.execute(self.user_id.as_deref(), item, params).await
    }
}
