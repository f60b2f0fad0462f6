//! What the web topics share: an application made from a setup, and a look into its requests.

use std::sync::Mutex;

use serde_json::{Map, Value};
use yiron::prelude::*;
use yiron::test::{Client, TestRequest};
use yiron::web::controllers::{Action, Actions, BeforeRequest};

use crate::runner::{Failure, field};

/// A controller with only the actions that config gives it.
#[derive(Component)]
struct BlankController;

#[controller]
impl BlankController {
    fn actions() -> Actions {
        Actions::new()
    }
}

#[derive(Component)]
#[component(implements(Action))]
struct RanAction;

#[async_trait]
impl Action for RanAction {
    async fn run(&self, _: &Context) -> Result<Response> {
        Ok(Response::text("ran"))
    }
}

/// An application, and the context of the last request that reached it.
pub struct Site {
    pub client: Client,
    last: Arc<Mutex<Option<Context>>>,
}

fn builder(config: &Value) -> AppBuilder {
    yiron::builder()
        .vars([])
        .config(config.clone())
        .toml("components.log.targets = []")
}

impl Site {
    /// Starts an application with this config, adding an action for each route that it lacks.
    pub async fn start(mut config: Value) -> Result<Self, Failure> {
        for mistake in builder(&config).build().err().unwrap_or_default() {
            match mistake.message().split('`').collect::<Vec<_>>()[..] {
                ["there is no route ", route, _] => add_route(&mut config, route),
                ["there is no controller ", id, _] => {
                    add_route(&mut config, &format!("{id}/index"))
                }
                _ => {}
            }
        }
        Self::exactly(config).await
    }

    /// With no routes beside those of `config`.
    pub async fn exactly(config: Value) -> Result<Self, Failure> {
        let last = Arc::new(Mutex::new(None));
        let slot = last.clone();
        let keep =
            move |event: &mut Event<BeforeRequest>| *slot.lock().unwrap() = Some(event.cx.clone());
        Ok(Self {
            client: Client::start(builder(&config).on(keep)).await?,
            last,
        })
    }

    pub fn context(&self) -> Result<Context, Failure> {
        Ok(self
            .last
            .lock()?
            .clone()
            .ok_or("the request did not reach the application")?)
    }

    /// A request with the case's method and headers.
    pub fn request(&self, case: &Value, url: &str) -> Result<TestRequest<'_>, Failure> {
        let request = self
            .client
            .request(case["method"].as_str().unwrap_or("GET").parse()?, url);
        let mut headers = case["headers"].as_object().into_iter().flatten();
        headers.try_fold(request, |request, (name, value)| {
            Ok(request.header(name, value.as_str().ok_or("a header is not text")?))
        })
    }
}

pub fn add_route(config: &mut Value, route: &str) {
    let (controller, action) = route.rsplit_once('/').unwrap_or((route, "index"));
    let entry = &mut config["controller_map"][controller];
    entry["class"] = json!("BlankController");
    entry["actions"][action] = json!("RanAction");
}

/// The entry of `setups` that the case names.
pub fn setup_of<'a>(file: &'a Value, case: &Value) -> Result<&'a Value, Failure> {
    field(field(file, "setups")?, text(case, "setup")?)
}

pub fn text<'a>(value: &'a Value, key: &str) -> Result<&'a str, Failure> {
    Ok(field(value, key)?
        .as_str()
        .ok_or(format!("`{key}` is not text"))?)
}

pub fn items(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

pub fn snake(name: &str) -> String {
    name.chars()
        .flat_map(|c| {
            c.is_uppercase()
                .then_some('_')
                .into_iter()
                .chain(c.to_lowercase())
        })
        .collect()
}

/// An object with its own keys in snake_case.
pub fn snake_keys(value: &Value) -> Value {
    value
        .as_object()
        .into_iter()
        .flatten()
        .map(|(key, value)| (snake(key), value.clone()))
        .collect()
}

/// An object from a list of `[name, value]`.
pub fn pairs(list: &Value) -> Map<String, Value> {
    items(list)
        .iter()
        .map(|pair| {
            (
                pair[0].as_str().unwrap_or_default().to_owned(),
                pair[1].clone(),
            )
        })
        .collect()
}
