//! `rbac/*`.

use std::sync::Arc;

use yiron_core::Result;
use yiron_core::rbac::{AuthManager, ItemKind};
use yiron_macros::{Component, controller};

use crate::Console;

#[derive(Component)]
struct RbacController;

async fn manager(console: &Console) -> Result<Arc<AuthManager>> {
    console.app().get("auth_manager").await
}

#[controller(console, default_action = "list")]
impl RbacController {
    /// Gives a user a role or permission.
    #[action]
    async fn assign(
        &self,
        console: &Console,
        /// A role or permission
        item: String,
        /// The id of the user
        user: String,
    ) -> Result<()> {
        let is_new = manager(console).await?.assign(&item, &user).await?;
        console.say(format!(
            "User {user} {} {item}.",
            if is_new { "now has" } else { "already has" }
        ));
        Ok(())
    }

    /// Takes a role or permission from a user.
    #[action]
    async fn revoke(
        &self,
        console: &Console,
        /// A role or permission
        item: String,
        /// The id of the user
        user: String,
    ) -> Result<()> {
        let had_it = manager(console).await?.revoke(&item, &user).await?;
        console.say(format!(
            "User {user} {} {item}.",
            if had_it {
                "no longer has"
            } else {
                "did not have"
            }
        ));
        Ok(())
    }

    /// Lists the roles and permissions, with their children and users.
    #[action]
    async fn list(&self, console: &Console) -> Result<()> {
        let manager = manager(console).await?;
        for item in manager.hierarchy().await?.items() {
            let mut line = format!(
                "{} {}",
                if item.kind == ItemKind::Role {
                    "role"
                } else {
                    "permission"
                },
                item.name
            );
            let details = [
                ("if", Vec::from_iter(item.rule_name.clone())),
                ("contains", item.children.iter().cloned().collect()),
                ("assigned to", manager.user_ids(&item.name).await?),
            ];
            for (words, names) in details.iter().filter(|(_, names)| !names.is_empty()) {
                line += &format!("; {words} {}", names.join(", "));
            }
            console.say(line);
        }
        Ok(())
    }
}
