//! `rbac` and `rbac-tables`.

use yiron::Value;
use yiron::orm::query::Sql;
use yiron::orm::stores::RbacMigrations;
use yiron::prelude::*;
use yiron::rbac::{AuthManager, Item, ItemKind, Rule};
use yiron::test::Client;

use crate::rules::texts;
use crate::runner::{Failure, compare, run_async};
use crate::site::{items, setup_of, text};

#[derive(Component)]
#[component(implements(Rule))]
struct CaseRule {
    #[config]
    name: String,
}

#[async_trait]
impl Rule for CaseRule {
    async fn execute(&self, user_id: Option<&str>, _: &Item, params: &Value) -> Result<bool> {
        Ok(match self.name.as_str() {
            "isAuthor" => user_id.is_some_and(|id| params["authorId"] == id),
            "isDraft" => params["status"] == "draft",
            _ => user_id.is_some(),
        })
    }
}

/// The config of `auth_manager`.
pub fn manager_config(setup: &Value, store: &str) -> Value {
    let rule = |name: &str| {
        (
            name.to_owned(),
            json!({ "class": "CaseRule", "name": name }),
        )
    };
    let rules = Value::from_iter(["isAuthor", "isDraft", "isSignedIn"].map(rule));
    json!({ "store": store, "rules": rules, "default_roles": texts(&setup["defaultRoles"]) })
}

pub async fn fill(app: &Application, setup: &Value) -> Result<AuthManager, Failure> {
    let manager: AuthManager = app.resolve().await?;
    for spec in items(&setup["items"]) {
        let make = if spec["type"] == "role" {
            Item::role
        } else {
            Item::permission
        };
        let mut item = make(text(spec, "name")?);
        item.rule_name = spec["ruleName"].as_str().map(str::to_owned);
        manager.add(item).await?;
    }
    for pair in items(&setup["children"]).iter().map(texts) {
        manager.add_child(pair[0], pair[1]).await?;
    }
    for it in items(&setup["assignments"]) {
        manager
            .assign(text(it, "item")?, text(it, "userId")?)
            .await?;
    }
    Ok(manager)
}

fn builder(setup: &Value, store: &str) -> AppBuilder {
    let components =
        json!({ "db": { "url": "sqlite::memory:" }, "auth_manager": manager_config(setup, store) });
    yiron::builder()
        .vars([])
        .config(json!({ "components": components }))
}

async fn step(manager: &AuthManager, step: &Value) -> Result<Value, Failure> {
    let get = |key: &str| step[key].as_str().unwrap_or_default();
    let (access, all) = (
        manager.access(step["userId"].as_str()).await?,
        manager.hierarchy().await?,
    );
    let item = || {
        all.item(get("item"))
            .cloned()
            .ok_or("there is no such item")
    };
    let changed = match get("op") {
        "checkAccess" => return Ok(json!(access.can(get("item"), &step["params"]).await?)),
        "getRolesByUser" => return Ok(json!(access.roles())),
        "getAssignments" => return Ok(json!(access.assignments())),
        "getPermissionsByUser" => return Ok(json!(access.permissions())),
        "getPermissionsByRole" => {
            return Ok(json!(all.within([get("item")], ItemKind::Permission)));
        }
        "getChildRoles" => return Ok(json!(all.within([get("item")], ItemKind::Role))),
        "getChildren" => return Ok(json!(item()?.children)),
        "getUserIdsByRole" => return Ok(json!(manager.user_ids(get("item")).await?)),
        "getItem" => {
            let it = item()?;
            return Ok(
                json!({ "type": it.kind, "description": it.description, "ruleName": it.rule_name, "createdAt": it.created_at }),
            );
        }
        "addChild" => manager.add_child(get("parent"), get("child")).await,
        "removeChild" => manager.remove_child(get("parent"), get("child")).await,
        "assign" => manager.assign(get("item"), get("userId")).await,
        "revoke" => manager.revoke(get("item"), get("userId")).await,
        "revokeAll" => manager.revoke_all(get("userId")).await,
        "remove" => manager.remove(get("item")).await,
        "rename" => {
            let mut item = item()?;
            item.name = get("newName").to_owned();
            manager.update(get("item"), item).await
        }
        other => return Err(format!("there is no operation {other}").into()),
    };
    let is_changed = changed.or_else(|error| {
        if error.status() == 409 {
            Ok(false)
        } else {
            Err(error)
        }
    })?;
    Ok(json!(if is_changed { "ok" } else { "refused" }))
}

#[test]
fn rbac() {
    run_async("rbac", async |file, case| {
        for store in ["FileRbacStore", "DbRbacStore"] {
            let setup = setup_of(file, case)?;
            let client = Client::start(builder(setup, store).migrations(RbacMigrations)).await?;
            let (manager, mut results) = (fill(client.app(), setup).await?, Vec::new());
            for spec in items(&case["steps"]) {
                results.push(step(&manager, spec).await?);
            }
            compare(&results.into(), &case["expect"])?;
        }
        Ok(())
    });
}

fn create_table(name: &str, table: &Value) -> Result<String, Failure> {
    let mut parts = Vec::new();
    for column in items(&table["columns"]) {
        let null = if column["nullable"] == true {
            ""
        } else {
            "NOT NULL"
        };
        parts.push(format!(
            "{} {} {null}",
            column["name"],
            text(column, "type")?
        ));
    }
    parts.push(format!(
        "PRIMARY KEY ({})",
        texts(&table["primaryKey"]).join(", ")
    ));
    for key in items(&table["foreignKeys"]) {
        let target = format!("{} ({})", key["referencesTable"], key["referencesColumn"]);
        let actions = format!(
            "ON DELETE {} ON UPDATE {}",
            text(key, "onDelete")?,
            text(key, "onUpdate")?
        );
        parts.push(format!(
            "FOREIGN KEY ({}) REFERENCES {target} {actions}",
            key["column"]
        ));
    }
    Ok(format!("CREATE TABLE {name} ({})", parts.join(", ")))
}

#[test]
fn rbac_tables() {
    run_async("rbac-tables", async |file, case| {
        let (app, setup) = (
            builder(&Value::Null, "DbRbacStore").build()?,
            &file["setups"],
        );
        let db: Db = app.resolve().await?;
        for (name, table) in setup["tables"].as_object().into_iter().flatten() {
            Sql::new(create_table(name, table)?).execute(&db).await?;
            for row in items(&setup["rows"][name])
                .iter()
                .filter_map(Value::as_object)
            {
                let mut values = Vec::new();
                for value in row.values() {
                    values.push(match value {
                        Value::Object(_) => {
                            String::from_utf8(crate::security::bytes(value)?)?.into()
                        }
                        other => crate::conditions::value(other),
                    });
                }
                let names = row.keys().cloned().collect::<Vec<_>>().join(", ");
                Sql::new(format!("INSERT INTO {name} ({names}) VALUES (:row)"))
                    .bind_list("row", values)
                    .execute(&db)
                    .await?;
            }
        }
        compare(&step(&app.resolve().await?, case).await?, &case["expect"])
    });
}
