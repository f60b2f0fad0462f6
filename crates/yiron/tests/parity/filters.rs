//! The built-in filters.

use std::time::{Duration, SystemTime, UNIX_EPOCH};

use serde_json::{Map, Value};
use yiron::prelude::*;
use yiron::web::filters::HttpCacheSource;

use crate::runner::{self, Failure, compare, field};
use crate::site::{Site, add_route, items, pairs, setup_of, snake_keys, text};

#[derive(Component)]
#[component(implements(HttpCacheSource))]
struct FixedSource {
    #[config]
    last_modified: Option<u64>,
    #[config]
    etag_seed: Option<String>,
}

#[async_trait]
impl HttpCacheSource for FixedSource {
    async fn last_modified(&self, _: &Context) -> Result<Option<SystemTime>> {
        Ok(self
            .last_modified
            .map(|seconds| UNIX_EPOCH + Duration::from_secs(seconds)))
    }

    async fn etag_seed(&self, _: &Context) -> Result<Option<String>> {
        Ok(self.etag_seed.clone())
    }
}

/// A site whose controller `post` has the filter.
async fn site_with(filter: Value) -> Result<Site, Failure> {
    let mut config = json!({ "controller_map": { "post": { "as": { "filter": filter } } } });
    for action in ["index", "view", "create", "update", "delete"] {
        add_route(&mut config, &format!("post/{action}"));
    }
    Site::start(config).await
}

fn cors_policy(yii: &Value) -> Value {
    let rename = |header: &str| match header.trim_start_matches("Access-Control-") {
        plural @ ("Origin" | "Request-Method") => format!("{plural}s"),
        other => other.to_owned(),
    };
    yii.as_object()
        .into_iter()
        .flatten()
        .map(|(header, value)| {
            (
                rename(header).to_lowercase().replace('-', "_"),
                value.clone(),
            )
        })
        .collect()
}

fn filter(setup: &Value) -> Result<Value, Failure> {
    let (kind, mut filter) = (text(setup, "filter")?, snake_keys(field(setup, "config")?));
    filter["class"] = json!(kind[..1].to_uppercase() + &kind[1..]);
    let settings = filter.as_object_mut().ok_or("no settings")?;
    if kind == "cors" {
        let actions = settings.get_mut("actions").and_then(Value::as_object_mut);
        actions
            .into_iter()
            .flat_map(Map::values_mut)
            .for_each(|policy| *policy = cors_policy(policy));
        settings
            .get_mut("cors")
            .into_iter()
            .for_each(|policy| *policy = cors_policy(policy));
    } else if kind == "httpCache" {
        let (last_modified, etag_seed) = (
            settings.remove("last_modified"),
            settings.remove("etag_seed"),
        );
        filter["source"] = json!({ "class": "FixedSource", "last_modified": last_modified, "etag_seed": etag_seed });
    }
    Ok(filter)
}

#[test]
fn filters_answer_as_in_yii() {
    runner::run_async("http-filters", async |file, case| {
        let site = site_with(filter(setup_of(file, case)?)?).await?;
        let response = site
            .request(case, &format!("/post/{}", text(case, "action")?))?
            .await?;
        let is_compared = |name: &&str| {
            name.starts_with("access-control-")
                || ["allow", "etag", "last-modified", "cache-control"].contains(name)
        };
        let names = response
            .headers()
            .keys()
            .map(|name| name.as_str())
            .filter(is_compared);
        let headers: Value = names.map(|name| (name, response.header(name))).collect();
        let actual = json!({ "status": response.status(), "actionRan": response.text() == "ran", "headers": headers });
        compare(&actual, field(case, "expected")?)
    });
}

#[test]
fn formats_and_languages_are_negotiated_as_in_yii() {
    runner::run_async("negotiation", async |file, case| {
        let mut filter = snake_keys(setup_of(file, case)?);
        let (has_formats, has_languages) = (
            !items(&filter["formats"]).is_empty(),
            filter.get("languages").is_some(),
        );
        filter["class"] = json!("ContentNegotiator");
        filter["formats"] = pairs(&filter["formats"]).into();
        let site = site_with(filter).await?;
        let response = site
            .request(case, &format!("/post?{}", text(case, "query")?))?
            .await?;
        if response.status() != 200 {
            return compare(
                &json!({ "status": response.status() }),
                field(case, "expected")?,
            );
        }
        let vary: Result<Vec<_>, _> = response
            .headers()
            .get_all("vary")
            .map(|value| value.to_str())
            .collect();
        let (cx, mut actual) = (site.context()?, json!({ "vary": vary? }));
        if has_formats {
            actual["format"] = json!(cx.format());
            actual["mimeType"] = json!(cx.media_type().map(|chosen| chosen.value));
            actual["acceptParams"] = cx
                .media_type()
                .into_iter()
                .flat_map(|chosen| chosen.params)
                .collect();
        }
        if has_languages {
            actual["language"] = json!(cx.language());
        }
        compare(&actual, field(case, "expected")?)
    });
}
