//! `rbac/*`.

use clap::{Arg, ArgMatches, Command};
use yiron_core::Result;
use yiron_core::application::Application;
use yiron_core::rbac::{AuthManager, ItemKind};

use super::{say, text};

pub(crate) fn commands() -> Vec<Command> {
    let arguments = [
        Arg::new("item").required(true).help("A role or permission"),
        Arg::new("user").required(true).help("The id of the user"),
    ];
    vec![
        Command::new("rbac/assign")
            .about("Gives a user a role or permission")
            .args(arguments.clone()),
        Command::new("rbac/revoke")
            .about("Takes a role or permission from a user")
            .args(arguments),
        Command::new("rbac/list")
            .about("Lists the roles and permissions, with their children and users"),
    ]
}

pub(crate) async fn run(app: &Application, action: &str, arguments: &ArgMatches) -> Result<()> {
    app.start().await?;
    let manager = app.get::<AuthManager>("auth_manager").await?;
    if action == "list" {
        return list(&manager).await;
    }
    let (item, user) = (text(arguments, "item"), text(arguments, "user"));
    let result = match action {
        "assign" if manager.assign(item, user).await? => "now has",
        "assign" => "already has",
        _ if manager.revoke(item, user).await? => "no longer has",
        _ => "did not have",
    };
    say(&format!("User {user} {result} {item}."));
    Ok(())
}

async fn list(manager: &AuthManager) -> Result<()> {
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
        say(&line);
    }
    Ok(())
}
