//! Parsing, creating and normalizing URLs, and the URL helpers.

use serde_json::Value;
use yiron::prelude::*;
use yiron::web::url::{Resolution, Route, UrlManager, Urls};

use crate::runner::{self, Failure, Outcome, compare, field};
use crate::site::{Site, add_route, items, pairs, setup_of, snake, snake_keys, text};

/// The settings of a URL manager or of a rule, as Yiron spells them.
fn settings(yii: &Value) -> Value {
    let table = |list: &Value, key: &str, value: &str| -> Value {
        items(list)
            .iter()
            .map(|it| {
                (
                    it[key].as_str().unwrap_or_default().to_owned(),
                    it[value].clone(),
                )
            })
            .collect()
    };
    let translate = |(key, value): (&String, &Value)| {
        let value = match (key.as_str(), value) {
            ("type", kind) => {
                return (
                    "class".to_owned(),
                    json!(if kind == "rest" {
                        "RestUrlRule"
                    } else {
                        "GroupUrlRule"
                    }),
                );
            }
            ("rules", rules) => items(rules).iter().map(settings).collect(),
            ("mode", Value::String(mode)) => snake(mode).into(),
            ("normalizer", Value::Object(_)) => settings(value),
            ("action", Value::Null) => json!("serve"),
            ("patterns" | "extraPatterns", list) => table(list, "pattern", "action"),
            ("controller", Value::Array(list)) => list
                .iter()
                .map(|it| {
                    if it.is_object() {
                        table(&json!([it]), "urlName", "controller")
                    } else {
                        it.clone()
                    }
                })
                .collect(),
            (_, other) => other.clone(),
        };
        (snake(key), value)
    };
    yii.as_object()
        .into_iter()
        .flatten()
        .map(translate)
        .collect()
}

pub fn config(url_manager: &Value) -> Value {
    let yii_defaults = json!({ "enable_pretty_url": false, "show_script_name": true });
    let mut all = snake_keys(&yii_defaults);
    for (key, value) in settings(url_manager).as_object().into_iter().flatten() {
        all[key] = value.clone();
    }
    json!({ "components": { "url_manager": all } })
}

async fn parse(file: &Value, case: &Value) -> Outcome {
    let site = Site::start(config(setup_of(file, case)?)).await?;
    site.request(case, text(case, "url")?)?.await?;
    let manager: Arc<UrlManager> = site.client.app().get("url_manager").await?;
    let actual = match manager.parse_request(site.context()?.request()).await? {
        Resolution::Route(route) => json!({ "route": route.path(), "params": route.params() }),
        Resolution::Redirect(status, location) => json!({ "status": status, "location": location }),
        _ => json!({ "status": 404 }),
    };
    compare(&actual, field(case, "expected")?)
}

#[test]
fn urls_parse_as_in_yii() {
    runner::run_async("url-parse", parse);
}

#[test]
fn urls_are_normalized_as_in_yii() {
    runner::run_async("url-normalize", parse);
}

fn route(path: &str, case: &Value) -> Route<'static> {
    let route = pairs(&case["params"])
        .iter()
        .fold(Route::new(path), |route, (name, value)| {
            route.with(name, value)
        });
    case["anchor"]
        .as_str()
        .into_iter()
        .fold(route, Route::with_anchor)
}

fn urls<'a>(cx: &'a Context, case: &'a Value) -> Urls<'a> {
    match &case["scheme"] {
        Value::String(scheme) => cx.url().scheme(scheme),
        scheme if scheme == true || case["absolute"] == true => cx.url().absolute(),
        _ => cx.url(),
    }
}

#[test]
fn urls_are_created_as_in_yii() {
    runner::run_async("url-create", async |file, case| {
        let site = Site::start(config(setup_of(file, case)?)).await?;
        site.client.get("/").await?;
        let url =
            urls(&site.context()?, case).to(route(&format!("/{}", text(case, "route")?), case))?;
        compare(&url.into(), field(case, "expected")?)
    });
}

/// The canonical URL depends on the parameters that an action declares.
#[derive(Component)]
struct ParamsController;

#[controller]
impl ParamsController {
    #[action]
    async fn view(&self, id: i64) -> i64 {
        id
    }

    #[action]
    async fn list(&self, page: i64, status: Option<String>) -> Value {
        json!([page, status])
    }
}

/// Mounts the action that a setup says is running.
fn mount(config: &mut Value, setup: &Value) -> Result<(), Failure> {
    let Some(controller) = setup["controller"].as_str() else {
        return Ok(());
    };
    let modules = text(setup, "module")?
        .split('/')
        .filter(|id| !id.is_empty());
    let module = modules.fold(config, |module, id| &mut module["modules"][id]);
    let params = pairs(&setup["actionParams"]);
    match (
        text(setup, "action")?,
        &params.keys().map(String::as_str).collect::<Vec<_>>()[..],
    ) {
        (action, []) => add_route(module, &format!("{controller}/{action}")),
        ("view", ["id"]) | ("list", ["page", "status"]) => {
            module["controller_map"][controller] = json!({ "class": "ParamsController" })
        }
        _ => return Err("no action has these parameters".into()),
    }
    Ok(())
}

#[test]
fn url_helpers_answer_as_in_yii() {
    runner::run_async("url-to", async |file, case| {
        let setup = setup_of(file, case)?;
        let mut config = config(field(setup, "urlManager")?);
        config["aliases"] = field(setup, "aliases")?.clone();
        mount(&mut config, setup)?;
        let site = Site::start(config).await?;
        site.client.get(text(setup, "url")?).await?;
        let cx = site.context()?;
        let urls = urls(&cx, case);
        let url = match text(case, "call")? {
            "toRoute" => urls.to(route(text(case, "route")?, case)),
            "to" => urls.to(text(case, "url")?),
            "current" => urls.current(pairs(&case["params"]).into()),
            "canonical" => urls.canonical(),
            "home" => Ok(urls.home()),
            "base" => Ok(urls.base()),
            other => return Err(format!("there is no helper `{other}`").into()),
        };
        compare(
            &url.map_or(json!({ "error": true }), |url| json!({ "url": url })),
            field(case, "expected")?,
        )
    });
}
