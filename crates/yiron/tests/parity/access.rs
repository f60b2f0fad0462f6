//! `access-control`.

use yiron::Value;
use yiron::prelude::*;
use yiron::web::controllers::BeforeRequest;

use crate::rbac::{fill, manager_config};
use crate::rules::texts;
use crate::runner::{Failure, compare, run_async};
use crate::site::{Site, add_route, items, setup_of, snake_keys, text};

#[derive(serde::Serialize)]
struct CaseUser(String);

#[identity]
impl Identity for CaseUser {
    async fn find_identity(id: &str, _: &Services) -> Result<Option<Self>> {
        Ok(Some(Self(id.to_owned())))
    }

    fn identity_id(&self) -> String {
        self.0.clone()
    }

    fn auth_key(&self) -> String {
        self.0.clone()
    }
}

#[handler]
async fn sign_in_by_header(event: &mut Event<BeforeRequest>) -> Result<()> {
    if let Some(id) = event.cx.request().header("x-user") {
        event.cx.user().login(CaseUser(id.to_owned()), None).await?;
    }
    Ok(())
}

#[test]
fn access_control() {
    run_async("access-control", async |file, case| {
        let (setup, request, mut filter) = (
            setup_of(file, case)?,
            &case["request"],
            case["filter"].clone(),
        );
        let (controller, is_global) = (
            text(request, "controller")?,
            case["attachedTo"] == "application",
        );
        let login_url = if case.get("loginUrl") == Some(&Value::Null) {
            json!(false)
        } else {
            json!("site/login")
        };
        let user = json!({ "identity_class": "CaseUser", "login_url": login_url });
        let mut config = json!({
            "components": { "user": user, "auth_manager": manager_config(setup, "FileRbacStore") },
            "on": { "before_request": "sign_in_by_header" },
        });
        let route = format!("{controller}/{}", text(request, "action")?);
        add_route(&mut config, &route);

        // A name that matches nothing is a mistake at boot, so each gets an action.
        let mut add = |name: String| add_route(&mut config, &name.replace('*', "any"));
        for name in ["only", "except"]
            .iter()
            .flat_map(|key| texts(&filter[key]))
        {
            add(if is_global {
                name.to_owned()
            } else {
                format!("{controller}/{name}")
            });
        }
        for rule in items(&filter["rules"]) {
            texts(&rule["actions"])
                .iter()
                .for_each(|name| add(format!("{controller}/{name}")));
            texts(&rule["controllers"])
                .iter()
                .for_each(|name| add(format!("{name}/index")));
        }
        filter["rules"] = items(&filter["rules"]).iter().map(snake_keys).collect();
        filter["class"] = json!("AccessControl");
        let owner = if is_global {
            &mut config
        } else {
            &mut config["controller_map"][controller]
        };
        owner["as"]["access"] = filter;

        let site = match Site::start(config).await {
            Err(Failure::Undriven(why)) if why.contains("matches no action") => {
                return Err(Failure::Differs(why));
            }
            other => other?,
        };
        fill(site.client.app(), setup).await?;
        let mut sent = site
            .request(request, &format!("/{route}"))?
            .peer(text(request, "ip")?.parse()?);
        if let Some(id) = request["userId"].as_str() {
            sent = sent.header("x-user", id);
        }
        let response = sent.await?;
        let outcome = match (response.status(), response.header("location")) {
            (200, _) => json!("allowed"),
            (302, Some("/site/login")) => json!("login"),
            (403, _) => json!("forbidden"),
            other => json!(other),
        };
        compare(&outcome, &case["expect"])
    });
}
