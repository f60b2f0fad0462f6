//! Role-based access control: roles and permissions in a hierarchy, assigned to users.

mod access;
mod file;
mod hierarchy;
mod item;
mod manager;

use async_trait::async_trait;
use serde_json::Value;

pub use access::Access;
pub use file::FileRbacStore;
pub use hierarchy::{Change, Hierarchy};
pub use item::{Item, ItemKind};
pub use manager::AuthManager;

use crate::Result;

/// A further condition on a role or permission, such as being the author of the post in `params`.
#[async_trait]
pub trait Rule: Send + Sync + 'static {
    /// Whether the item applies to this user, who is `None` for a guest.
    async fn execute(&self, user_id: Option<&str>, item: &Item, params: &Value) -> Result<bool>;
}

/// Where the hierarchy and the assignments are kept.
#[async_trait]
pub trait RbacStore: Send + Sync + 'static {
    /// Every item, with its children.
    async fn hierarchy(&self) -> Result<Hierarchy>;

    /// The names of the items that are assigned to a user.
    async fn assignments(&self, user_id: &str) -> Result<Vec<String>>;

    /// The users that an item is assigned to.
    async fn user_ids(&self, item: &str) -> Result<Vec<String>>;

    /// Checks a change with [`Hierarchy::apply`] and makes it, while no other change can happen.
    /// False if it changed nothing.
    async fn apply(&self, change: Change) -> Result<bool>;
}
