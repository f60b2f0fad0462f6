//! Nested values, action parameters, and requests behind proxies.

use serde_json::Value;
use yiron::prelude::*;

use crate::runner::{self, compare, field};
use crate::site::{Site, items, setup_of, snake_keys, text};

const FORM: &str = "application/x-www-form-urlencoded";

#[test]
fn nested_values_are_read_as_in_php() {
    runner::run_async("query-string", async |_, case| {
        let (site, input) = (Site::start(json!({})).await?, text(case, "input")?);
        let actual = if text(case, "source")? == "form" {
            site.client.post("/").body(FORM, input.to_owned()).await?;
            json!(site.context()?.post())
        } else {
            site.client.get(&format!("/?{input}")).await?;
            site.context()?.request().query_params().clone().into()
        };
        // As text, so that the order of keys counts.
        compare(
            &actual.to_string().into(),
            &field(case, "expected")?.to_string().into(),
        )
    });
}

#[test]
fn proxies_are_believed_as_in_yii() {
    runner::run_async("request-proxy", async |file, case| {
        let site =
            Site::start(json!({ "components": { "request": snake_keys(setup_of(file, case)?) } }))
                .await?;
        let scheme = if field(case, "tls")? == true {
            "https"
        } else {
            "http"
        };
        let url = format!(
            "{scheme}://localhost/?{}",
            case["query"].as_str().unwrap_or_default()
        );
        let request = site
            .request(case, &url)?
            .peer(text(case, "remoteAddr")?.parse()?);
        request
            .body(FORM, case["form"].as_str().unwrap_or_default().to_owned())
            .await?;
        let cx = site.context()?;
        let request = cx.request();
        let actual = json!({
            "userIP": request.user_ip(),
            "isSecureConnection": request.is_secure(),
            "hostInfo": request.host_info(),
            "hostName": request.host_name(),
            "method": request.method().as_str(),
        });
        compare(&actual, field(case, "expected")?)
    });
}

/// A default is part of an action's code, so each signature that has one needs an action.
#[derive(Component)]
struct BindController {
    #[config]
    signature: Vec<Value>,
}

#[controller]
impl BindController {
    #[action]
    async fn page(&self, #[default(1)] page: i64) -> Value {
        json!({ "page": page })
    }

    #[action]
    async fn sort(&self, #[default("newest")] sort: String) -> Value {
        json!({ "sort": sort })
    }

    #[action]
    async fn ids(&self, #[default(Vec::new())] ids: Vec<String>) -> Value {
        json!({ "ids": ids })
    }

    #[action]
    async fn category_page_sale(
        &self,
        category: String,
        #[default(1)] page: i64,
        #[default(false)] sale: bool,
    ) -> Value {
        json!({ "category": category, "page": page, "sale": sale })
    }

    #[action]
    async fn without_defaults(&self, cx: &Context) -> Result<Value> {
        let mut values = json!({});
        for param in &self.signature {
            let (name, is_nullable) = (
                param["name"].as_str().unwrap_or_default(),
                param["nullable"] == true,
            );
            macro_rules! bind {
                ($type:ty) => {
                    if is_nullable {
                        json!(cx.param::<Option<$type>>(name)?)
                    } else {
                        json!(cx.param::<$type>(name)?)
                    }
                };
            }
            values[name] = match param["type"].as_str() {
                Some("int") => bind!(i64),
                Some("float") => bind!(f64),
                Some("bool") => bind!(bool),
                Some("string") => bind!(String),
                _ => bind!(Value),
            };
        }
        Ok(values)
    }
}

#[test]
fn parameters_bind_as_in_yii() {
    runner::run_async("action-params", async |_, case| {
        let signature = items(field(case, "signature")?);
        let names: Result<Vec<_>, _> = signature.iter().map(|param| text(param, "name")).collect();
        let has_defaults = signature.iter().any(|param| !param["default"].is_null());
        let action = if has_defaults {
            names?.join("-")
        } else {
            "without-defaults".to_owned()
        };
        let site = Site::start(json!({ "controller_map": { "bind": { "class": "BindController", "signature": signature } } })).await?;
        let response = site
            .client
            .get(&format!("/bind/{action}?{}", text(case, "query")?))
            .await?;
        let actual = match response.status() {
            200 => json!({ "args": response.json::<Value>()? }),
            404 => return Err("no action has this signature".into()),
            status => json!({ "status": status }),
        };
        compare(&actual, field(case, "expected")?)
    });
}
