//! REST controllers.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use percent_encoding::percent_decode_str;
use yiron::Value;
use yiron::crud::rest::{self, IndexAction};
use yiron::model::DynamicModel;
use yiron::orm::query::DataFilter;
use yiron::prelude::*;
use yiron::test::TestResponse;

use crate::conditions::{data_filter, fill};
use crate::rest_records::{author::RestAuthor, post::RestPost};
use crate::runner::{Failure, Outcome, compare, run_async};
use crate::site::{Site, items, setup_of, snake_keys, text};

// `actions()` takes no arguments, so the case hands it the filter this way.
thread_local!(static FILTER: RefCell<Option<DataFilter<DynamicModel>>> = const { RefCell::new(None) });

#[derive(Component)]
struct RestPostController;

impl Resource for RestPostController {
    type Record = RestPost;
}

#[controller]
impl RestPostController {
    fn actions() -> Actions {
        let index = FILTER
            .take()
            .into_iter()
            .fold(IndexAction::<Self>::new(), IndexAction::data_filter);
        rest::actions::<Self>().with("index", index)
    }
}

#[derive(Component)]
struct RestAuthorController;

impl Resource for RestAuthorController {
    type Record = RestAuthor;
}

#[controller]
impl RestAuthorController {
    fn actions() -> Actions {
        rest::actions::<Self>()
    }
}

#[derive(Component)]
struct RestTokens {
    #[config]
    users: BTreeMap<String, u32>,
}

#[derive(serde::Serialize)]
struct RestClient(u32);

#[identity]
impl Identity for RestClient {
    async fn find_identity(id: &str, _: &Services) -> Result<Option<Self>> {
        Ok(id.parse().ok().map(Self))
    }

    async fn find_by_access_token(token: &str, services: &Services) -> Result<Option<Self>> {
        Ok(services
            .get::<RestTokens>("tokens")
            .await?
            .users
            .get(token)
            .copied()
            .map(Self))
    }

    fn identity_id(&self) -> String {
        self.0.to_string()
    }

    fn auth_key(&self) -> String {
        String::new()
    }
}

fn controller(class: &str, settings: &Value) -> Result<Value, Failure> {
    let (mut index, mut filters) = (
        json!({ "multi_sort": settings["sort"]["enableMultiSort"] == true }),
        json!({}),
    );
    index["pagination"] = snake_keys(&settings["pagination"]);
    index["collection_envelope"] = settings["collectionEnvelope"].clone();
    if let Some(order) = settings["sort"]["defaultOrder"].as_object() {
        let each = order.iter().map(|(name, direction)| {
            format!("{}{name}", if direction == "desc" { "-" } else { "" })
        });
        index["default_order"] = each.collect::<Vec<_>>().join(",").into();
    }
    if let Some(given) = settings.get("authenticator") {
        let method = |name: &Value| match name.as_str() {
            Some("basic") => Ok(json!({ "class": "HttpBasicAuth", "realm": given["realm"] })),
            Some("bearer") => Ok(json!({ "class": "HttpBearerAuth", "realm": given["realm"] })),
            Some("queryParam") => Ok(json!({ "class": "QueryParamAuth" })),
            _ => Err(format!("there is no method {name}")),
        };
        filters["auth"] = match &items(&given["methods"])
            .iter()
            .map(method)
            .collect::<Result<Vec<_>, _>>()?[..]
        {
            [one] => one.clone(),
            several => json!({ "class": "CompositeAuth", "auth_methods": several }),
        };
        ["optional", "except", "only"]
            .iter()
            .for_each(|key| filters["auth"][key] = items(&given[key]).into());
    }
    if let Some(given) = settings.get("rateLimit") {
        filters["limit"] = json!({ "class": "RateLimiter", "bucket": "api", "limit": given["limit"], "window": given["window"] });
    }
    Ok(json!({ "class": class, "actions": { "index": index }, "as": filters }))
}

/// With the query of each URL in it decoded and sorted.
fn plain(value: &Value) -> Value {
    match value {
        Value::Array(items) => items.iter().map(plain).collect(),
        Value::Object(entries) => entries
            .iter()
            .map(|(name, it)| (name.clone(), plain(it)))
            .collect(),
        Value::String(url) if url.starts_with("https://") => {
            let (path, query) = url.split_once('?').unwrap_or((url, ""));
            json!([
                path,
                BTreeSet::from_iter(
                    query
                        .split('&')
                        .map(|it| percent_decode_str(it).decode_utf8_lossy())
                )
            ])
        }
        other => other.clone(),
    }
}

fn header(name: &str, value: &str) -> Value {
    match name {
        "allow" | "access-control-allow-methods" => json!(BTreeSet::from_iter(value.split(", "))),
        "link" => plain(
            &value
                .split(", ")
                .filter_map(|it| it.split_once(">; rel="))
                .map(|(url, rel)| (rel, &url[1..]))
                .collect(),
        ),
        _ => plain(&value.into()),
    }
}

fn check(response: &TestResponse, expected: &Value) -> Outcome {
    compare(&response.status().into(), &expected["status"])?;
    for (name, value) in expected["headers"].as_object().into_iter().flatten() {
        compare(
            &header(name, response.header(name).unwrap_or("(none)")),
            &header(name, value.as_str().unwrap_or_default()),
        )?;
    }
    if expected["emptyBody"] == true {
        compare(&json!(response.text()), &json!(""))?;
    }
    if let Some(body) = expected.get("body") {
        compare(&plain(&response.json()?), &plain(body))?;
    }
    for (name, value) in expected["errorBody"].as_object().into_iter().flatten() {
        compare(&response.json::<Value>()?[name], value)?;
    }
    if let Some(fields) = expected.get("errorFields") {
        let errors: Vec<BTreeMap<String, String>> = response.json()?;
        let mut actual: Vec<_> = errors.iter().map(|it| it.get("field")).collect();
        actual.sort();
        compare(&json!(actual), fields)?;
    }
    Ok(())
}

#[test]
fn rest() {
    run_async("rest", async |file, case| {
        let (setup, settings) = (setup_of(file, case)?, &case["controller"]);
        let config = json!({
            "controller_map": { "post": controller("RestPostController", settings)?, "author": controller("RestAuthorController", settings)? },
            "components": {
                "db": { "url": "sqlite::memory:" },
                "tokens": { "class": "RestTokens", "users": setup["accessTokens"] },
                "user": { "identity_class": "RestClient", "enable_session": false },
                "url_manager": { "enable_strict_parsing": true, "rules": [{ "class": "RestUrlRule", "controller": ["post", "author"] }] },
            },
        });
        FILTER.set(
            (settings["dataFilter"] == true)
                .then(|| data_filter(&setup["searchModel"]))
                .transpose()?,
        );
        let (site, mut now) = (Site::exactly(config).await?, 0);
        fill(&site.client.app().resolve().await?, setup).await?;
        for (sent, expected) in items(&case["requests"]).iter().zip(items(&case["expect"])) {
            let second = sent["atSecond"].as_u64().unwrap_or(now);
            tokio::time::pause();
            tokio::time::advance(Duration::from_secs(
                second - std::mem::replace(&mut now, second),
            ))
            .await;
            tokio::time::resume();
            let request = site.request(
                sent,
                &format!("https://api.example.com{}", text(sent, "url")?),
            )?;
            let request = request.without_csrf().header("accept", "application/json");
            let request = match (sent.get("json"), sent["rawBody"].as_str()) {
                (Some(body), _) => request.json(body),
                (_, Some(body)) => {
                    request.body(text(&sent["headers"], "Content-Type")?, body.to_owned())
                }
                _ => request,
            };
            check(&request.await?, expected)?;
        }
        Ok(())
    });
}
