//! The `auth_manager` component.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::{Access, Change, Hierarchy, Item, RbacStore, Rule};
use crate::__private::{Registration, inventory};
use crate::Result;
use crate::class::{Class, Component};
use crate::di::{Dependency, Inject, Plan, Recipe};

/// Reads and changes roles, permissions and assignments. Clones are cheap.
///
/// A change that is not possible is a 409, and one that changes nothing gives `false`.
#[derive(Clone)]
pub struct AuthManager(pub(super) Arc<Inner>);

pub(super) struct Inner {
    store: Arc<dyn RbacStore>,
    pub(super) rules: HashMap<String, Arc<dyn Rule>>,
    pub(super) default_roles: Vec<String>,
    /// Counts the changes, so that a request sees its own.
    version: AtomicU64,
}

impl Component for AuthManager {
    fn plan(plan: &mut Plan) -> Recipe<Self> {
        let store = plan.object_or::<dyn RbacStore, super::FileRbacStore>("store");
        let entries = plan.table("rules");
        let rule = |(name, config): (String, _)| {
            plan.object_called::<dyn Rule>(&config, "RBAC rule")
                .map(move |rule| (name.clone(), rule))
        };
        let rules: Recipe<Vec<_>> = entries.into_iter().map(rule).collect();
        let parts = (store, rules, plan.optional("default_roles", Vec::new));
        Recipe::new(parts, |(store, rules, default_roles), scope| async move {
            let (store, rules) = (
                store.make(&scope).await?,
                rules.make(&scope).await?.into_iter().collect(),
            );
            Ok(Self(Arc::new(Inner {
                store,
                rules,
                default_roles,
                version: AtomicU64::new(0),
            })))
        })
    }
}

inventory::submit!(Registration(Class::of::<AuthManager>));

impl Inject for AuthManager {
    fn inject(plan: &mut Plan, dependency: &Dependency) -> Recipe<Self> {
        crate::__private::handle(plan, dependency)
    }

    fn is_configured(plan: &mut Plan, dependency: &Dependency) -> bool {
        Arc::<Self>::is_configured(plan, dependency)
    }
}

impl AuthManager {
    /// The rights of a user, or with `None` of a guest.
    pub async fn access(&self, user_id: Option<&str>) -> Result<Access> {
        let (version, has_none) = (
            self.version(),
            user_id.is_none() && self.0.default_roles.is_empty(),
        );
        let hierarchy = if has_none {
            Hierarchy::default()
        } else {
            self.hierarchy().await?
        };
        let mut assigned = match user_id {
            Some(user_id) => self.0.store.assignments(user_id).await?,
            None => Vec::new(),
        };
        assigned.sort();
        Ok(Access {
            manager: self.clone(),
            version,
            user_id: user_id.map(str::to_owned),
            hierarchy,
            assigned,
        })
    }

    /// Every role and permission.
    pub async fn hierarchy(&self) -> Result<Hierarchy> {
        self.0.store.hierarchy().await
    }

    /// The users that an item itself is assigned to.
    pub async fn user_ids(&self, item: &str) -> Result<Vec<String>> {
        let mut ids = self.0.store.user_ids(item).await?;
        ids.sort();
        Ok(ids)
    }

    /// Adds a role or permission. Its children have to be there.
    pub async fn add(&self, item: Item) -> Result<()> {
        self.apply(Change::Add(item)).await.map(drop)
    }

    /// Replaces the item `name`, children included. Under a new name it keeps its parents and users.
    pub async fn update(&self, name: &str, item: Item) -> Result<bool> {
        self.apply(Change::Update(name.to_owned(), item)).await
    }

    /// Removes an item with its links and assignments.
    pub async fn remove(&self, name: &str) -> Result<bool> {
        self.apply(Change::Remove(name.to_owned())).await
    }

    /// Makes `parent` contain `child`. A loop is refused, and so is a role inside a permission.
    pub async fn add_child(&self, parent: &str, child: &str) -> Result<bool> {
        self.apply(Change::AddChild(parent.to_owned(), child.to_owned()))
            .await
    }

    /// Takes `child` out of `parent`.
    pub async fn remove_child(&self, parent: &str, child: &str) -> Result<bool> {
        self.apply(Change::RemoveChild(parent.to_owned(), child.to_owned()))
            .await
    }

    /// Gives a user a role or permission.
    pub async fn assign(&self, item: &str, user_id: impl ToString) -> Result<bool> {
        self.apply(Change::Assign(item.to_owned(), user_id.to_string()))
            .await
    }

    /// Takes a role or permission from a user.
    pub async fn revoke(&self, item: &str, user_id: impl ToString) -> Result<bool> {
        self.apply(Change::Revoke(Some(item.to_owned()), user_id.to_string()))
            .await
    }

    /// Takes all that was assigned from a user. Do so on deleting one, in case the id is used again.
    pub async fn revoke_all(&self, user_id: impl ToString) -> Result<bool> {
        self.apply(Change::Revoke(None, user_id.to_string())).await
    }

    async fn apply(&self, change: Change) -> Result<bool> {
        let result = self.0.store.apply(change).await;
        self.0.version.fetch_add(1, Ordering::AcqRel);
        result
    }

    pub(super) fn version(&self) -> u64 {
        self.0.version.load(Ordering::Acquire)
    }
}
