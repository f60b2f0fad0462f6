//! Which action a route runs, and the order of the events around it.
//!
//! Controllers that are found by convention are Rust types, so those of each setup are written out.

use std::sync::Mutex;

use serde_json::Value;
use yiron::prelude::*;
use yiron::test::Client;
use yiron::web::controllers::{
    Action, Actions, AfterAction, AfterRequest, BeforeAction, BeforeRequest,
};

use crate::runner::{self, Failure, compare, field};
use crate::site::{items, setup_of, text};

#[derive(Default)]
struct Journal {
    trace: Mutex<Vec<String>>,
    ran: Mutex<Value>,
    failure: Option<u16>,
}

impl Journal {
    fn note(&self, call: String) {
        self.trace.lock().unwrap().push(call);
    }

    fn action(&self, cx: &Context, is_mapped: bool) -> Result<Response> {
        let (route, module) = (cx.route().unwrap_or_default(), cx.module());
        let (controller, action) = route[module.unique_id().len()..]
            .trim_start_matches('/')
            .rsplit_once('/')
            .unwrap_or_default();
        let mut ran =
            json!({ "module": module.unique_id(), "controller": controller, "action": action });
        if is_mapped {
            ran["fromControllerMap"] = json!(true);
        }
        *self.ran.lock().unwrap() = ran;
        self.note("action".to_owned());
        self.failure.map_or_else(
            || Response::data("ok"),
            |status| Err(Error::new(status, "failed")),
        )
    }
}

/// Lets handlers attach to whichever controller runs.
trait Traced: Send + Sync {}

macro_rules! controllers {
    ($($name:ident $(($($option:tt)*))?: $($action:ident)*;)*) => {$(
        #[derive(yiron::Component)]
        #[component(implements(crate::dispatch::Traced))]
        struct $name {
            journal: std::sync::Arc<crate::dispatch::Journal>,
        }

        impl crate::dispatch::Traced for $name {}

        #[yiron::controller($($($option)*)?)]
        impl $name {$(
            #[action]
            async fn $action(&self, cx: &yiron::web::Context) -> yiron::Result<yiron::web::response::Response> {
                self.journal.action(cx, false)
            }
        )*}
    )*};
}

mod store {
    controllers! {
        SiteController: index about offline;
        OrderItemController: index bulk_edit export2;
        CartController(default_action = "show"): show add;
        AccountController: index old;
        BlogController: index archive;
    }
    mod reports {
        controllers!(SalesController: index daily;);
    }
}

mod store_blog {
    controllers!(DefaultController: index; PostController: index view;);
}

mod store_forum {
    controllers!(DefaultController: index; ThreadController: index;);
}

mod store_shop {
    controllers!(CatalogController: index list;);
}

mod store_shop_admin {
    controllers!(DefaultController: index; OrderController: index view export_csv delete;);
    mod stats {
        controllers!(VisitController: index;);
    }
}

mod landing {
    controllers!(SiteController: index;);
}

mod landing_blog {
    controllers!(PostController: index;);
}

mod maintenance {
    controllers!(SiteController: index offline; CartController: index;);
}

#[derive(Component)]
#[component(implements(Traced, Action))]
struct Mapped {
    journal: Arc<Journal>,
}

impl Traced for Mapped {}

#[controller]
impl Mapped {
    fn actions() -> Actions {
        Actions::new()
    }
}

#[async_trait]
impl Action for Mapped {
    async fn run(&self, cx: &Context) -> Result<Response> {
        self.journal.action(cx, true)
    }
}

fn module_config(name: &str, setup: &Value) -> Value {
    let mut config = json!({ "controller_namespace": format!("{}::{name}", module_path!()) });
    for (yii, key) in [("defaultRoute", "default_route"), ("catchAll", "catch_all")] {
        setup
            .get(yii)
            .into_iter()
            .for_each(|route| config[key] = route.clone());
    }
    for (id, controller) in setup["controllerMap"].as_object().into_iter().flatten() {
        let actions: Value = items(&controller["actions"])
            .iter()
            .filter_map(Value::as_str)
            .map(|id| (id, "Mapped"))
            .collect();
        config["controller_map"][id] = json!({ "class": "Mapped", "actions": actions });
    }
    for (id, module) in setup["modules"].as_object().into_iter().flatten() {
        config["modules"][id] = module_config(&format!("{name}_{id}"), module);
    }
    config
}

/// A filter or a handler that notes its calls.
struct Hook {
    name: String,
    stop: Value,
    journal: Arc<Journal>,
}

impl Hook {
    /// Notes the call, and tells whether it cancels.
    fn call(&self, event: &str) -> Result<bool> {
        self.journal.note(format!("{}:{event}", self.name));
        match self.stop.as_u64() {
            Some(status) => Err(Error::new(status.try_into()?, "stopped")),
            None => Ok(!self.stop.is_null()),
        }
    }

    fn wrap(&self, event: &str, response: &mut Response) -> Result<()> {
        response.data_mut().into_iter().for_each(|data| {
            *data = json!(format!(
                "{}({})",
                self.name,
                data.as_str().unwrap_or_default()
            ))
        });
        self.call(event).map(drop)
    }
}

#[async_trait]
impl ActionFilter for Hook {
    async fn before_action(&self, _: &Context, _: &str) -> Result<Option<Response>> {
        Ok(self.call("before")?.then(Response::default))
    }

    async fn after_action(&self, _: &Context, _: &str, response: &mut Response) -> Result<()> {
        self.wrap("after", response)
    }
}

fn attach(events: &Events, entry: &Value, journal: &Arc<Journal>) -> Result<(), Failure> {
    let name = text(entry, "filter").or_else(|_| text(entry, "handler"))?;
    let hook = Hook {
        name: name.to_owned(),
        stop: entry["stop"].clone(),
        journal: journal.clone(),
    };
    let names = |key| items(&entry[key]).iter().filter_map(Value::as_str);
    match entry["on"].as_str() {
        None => {
            return Ok(
                events.attach_behavior(name, hook.only(names("only")).except(names("except")))?
            );
        }
        Some("beforeRequest") => {
            events.on(move |_: &mut Event<BeforeRequest>| hook.call("beforeRequest").map(drop))
        }
        Some("afterRequest") => {
            events.on(move |_: &mut Event<AfterRequest>| hook.call("afterRequest").map(drop))
        }
        Some("afterAction") => events.on(move |event: &mut Event<AfterAction>| {
            hook.wrap("afterAction", &mut event.response)
        }),
        Some("beforeAction") => events.on(move |event: &mut Event<BeforeAction>| -> Result<()> {
            if hook.call("beforeAction")? {
                event.cancel();
            }
            if hook.stop == "cancelHandled" {
                event.mark_handled();
            }
            Ok(())
        }),
        Some(other) => return Err(format!("there is no event `{other}`").into()),
    };
    Ok(())
}

#[test]
fn routes_run_the_same_actions_and_hooks_as_in_yii() {
    runner::run_async("dispatch", async |file, case| {
        let journal = Arc::new(Journal {
            failure: case["actionFails"]
                .as_u64()
                .map(u16::try_from)
                .transpose()?,
            ..Journal::default()
        });
        let builder =
            yiron::builder().config(module_config(text(case, "setup")?, setup_of(file, case)?));
        let builder = builder
            .toml("components = { url_manager.enable_pretty_url = false, log.targets = [] }");
        let client = Client::start(builder.define(Definition::instance(journal.clone()))).await?;
        let app = client.app();
        for (owner, entries) in case["attach"].as_object().into_iter().flatten() {
            let events = match (owner.as_str(), owner.strip_prefix("module ")) {
                ("app", _) => app.events().clone(),
                (_, Some(path)) => app
                    .module(path)
                    .ok_or("there is no such module")?
                    .events()
                    .clone(),
                _ => app.class_events::<dyn Traced>(),
            };
            items(entries)
                .iter()
                .try_for_each(|entry| attach(&events, entry, &journal))?;
        }

        let response = client.get(&format!("/?r={}", text(case, "route")?)).await?;
        let mut actual = json!({ "status": response.status(), "ran": *journal.ran.lock()? });
        if case.get("attach").is_some() {
            actual["trace"] = json!(*journal.trace.lock()?);
            actual["result"] = json!(
                Some(response.text()).filter(|text| response.status() == 200 && !text.is_empty())
            );
        }
        compare(&actual, field(case, "expected")?)
    });
}
