//! `rbac/*`.

use std::sync::Arc;

use yiron_core::rbac::{AuthManager, Item, ItemKind};
use yiron_core::{Error, Result};
use yiron_macros::{Component, controller};
use yiron_web::user::UserSettings;

use crate::Console;

#[derive(Component)]
struct RbacController;

async fn manager(console: &Console) -> Result<Arc<AuthManager>> {
    if !console.app().has("auth_manager") {
        return Err(Error::bad_request(
            "roles need `[components.auth_manager]` in config",
        ));
    }
    console.app().get("auth_manager").await
}

#[controller(console, default_action = "list")]
impl RbacController {
    /// Makes a role, unless it is there.
    #[action]
    async fn add_role(
        &self,
        console: &Console,
        /// Its name
        name: String,
    ) -> Result<()> {
        let manager = manager(console).await?;
        let is_there = manager
            .hierarchy()
            .await?
            .item(&name)
            .is_some_and(|it| it.kind == ItemKind::Role);
        if !is_there {
            manager.add(Item::role(&name)).await?;
        }
        console.say(format!(
            "The role {name} is {}.",
            if is_there { "there already" } else { "made" }
        ));
        Ok(())
    }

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
        let manager = manager(console).await?;
        if manager.hierarchy().await?.item(&item).is_none() {
            return Err(Error::bad_request(format!(
                "there is no role or permission `{item}`; `rbac/add-role` makes a role"
            )));
        }
        if console.app().has("user") {
            let users: Arc<UserSettings> = console.app().get("user").await?;
            let nobody = || format!("no user who can sign in has the id `{user}`");
            if !users
                .knows(&user, &console.app().into())
                .await
                .map_err(|error| error.context(nobody()))?
            {
                return Err(Error::bad_request(nobody()));
            }
        }
        let is_new = manager.assign(&item, &user).await?;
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
