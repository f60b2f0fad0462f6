//! What sets a REST controller apart: its formats, its errors and when it needs a CSRF token.

use std::any::Any;
use std::sync::{Arc, LazyLock};

use async_trait::async_trait;
use serde_json::Value;
use yiron_core::__private::Component;
use yiron_core::Result;

use super::Action;
use super::table::Endpoint;
use crate::Context;
use crate::filters::{ContentNegotiator, Filtered, refuse_method};
use crate::http::Method;
use crate::response::Response;
use crate::url::addresses::{Address, Addresses};

const COLLECTION: [&str; 2] = ["index", "create"];
const RESOURCE: [&str; 3] = ["view", "update", "delete"];

/// Sets the format to JSON or XML. If the request wants neither, that is JSON and an error.
pub(super) fn negotiate(cx: &Context) -> Result<()> {
    static FORMATS: LazyLock<ContentNegotiator> = LazyLock::new(|| {
        ContentNegotiator::new()
            .format("application/json", "json")
            .format("application/xml", "xml")
    });
    FORMATS.negotiate(cx)
}

/// Makes an error that came before any action data too, if the path is a REST controller's.
pub(crate) fn negotiate_error(cx: &Context) {
    let table = &cx.site().0.table;
    let paths = table.rest_paths.get_or_init(|| {
        let is_rest = |address: &&Address| {
            table
                .find(&address.route)
                .is_some_and(|it| it.controller.is_rest)
        };
        let start = |address: &Address| {
            Some(
                address
                    .pattern
                    .split('<')
                    .next()?
                    .trim_matches('/')
                    .to_owned(),
            )
        };
        cx.app()
            .shared::<Addresses>()
            .0
            .lock()
            .iter()
            .filter(is_rest)
            .filter_map(start)
            .filter(|it| !it.is_empty())
            .collect()
    });
    let path = cx
        .request()
        .routed_path()
        .strip_prefix(cx.url_manager().prefix())
        .unwrap_or_default();
    let is_below = |start: &String| {
        path.trim_start_matches('/')
            .strip_prefix(start)
            .is_some_and(|rest| rest.is_empty() || rest.starts_with(['/', '.']))
    };
    if paths.iter().any(is_below) {
        negotiate(cx).ok();
    }
}

/// Whether a browser may have sent the credentials by itself: a cookie, or a password that it has
/// kept, on a request that needs no preflight.
pub(super) async fn needs_csrf(cx: &Context) -> Result<bool> {
    if cx.request().wire_method().is_safe() || cx.user().is_guest().await? {
        return Ok(false);
    }
    Ok(!cx.state(|state| state.is_by_token)
        || matches!(
            cx.request().header("sec-fetch-mode"),
            Some("navigate" | "no-cors")
        ))
}

/// What answers for an action that a REST controller has taken out: `options`, with a 405.
pub(super) fn stand_in<'c>(cx: &'c Context, route: &str) -> Option<&'c Arc<Endpoint>> {
    let (controller, action) = route.rsplit_once('/')?;
    let options = cx.site().0.table.find(&format!("{controller}/options"));
    options.filter(|it| {
        it.controller.is_rest && (COLLECTION.contains(&action) || RESOURCE.contains(&action))
    })
}

/// Answers `OPTIONS` with the methods of the controller's collection, or of a resource if there is an
/// `id`, and any other method with a 405.
#[derive(Component, Default)]
#[component(implements(Action))]
#[non_exhaustive]
pub struct OptionsAction;

#[async_trait]
impl Action for OptionsAction {
    async fn run(&self, cx: &Context) -> Result<Response> {
        let actions = if cx.params().contains_key("id") {
            &RESOURCE[..]
        } else {
            &COLLECTION
        };
        let controller = cx
            .endpoint()
            .map(|it| it.controller.unique_id.clone())
            .unwrap_or_default();
        let mut verbs = Vec::new();
        for action in actions {
            let found = cx.site().0.table.find(&format!("{controller}/{action}"));
            verbs.extend(
                found
                    .iter()
                    .flat_map(|_| usual_verbs(action))
                    .map(Method::as_str),
            );
        }
        verbs.push("OPTIONS");
        cx.add_header("access-control-allow-methods", &verbs.join(", "))?;
        if cx.request().method() != Method::OPTIONS {
            return Err(refuse_method(cx, &verbs.join(", ")));
        }
        Response::default().with_header("allow", &verbs.join(", "))
    }
}

/// The methods of the actions that `RestUrlRule` knows.
pub fn usual_verbs(action: &str) -> &'static [Method] {
    match action {
        "index" | "view" => &[Method::GET, Method::HEAD],
        "create" => &[Method::POST],
        "update" => &[Method::PUT, Method::PATCH],
        "delete" => &[Method::DELETE],
        _ => &[],
    }
}

/// An action of a REST controller, with what its rules and filters say about it.
pub struct RestOperation {
    /// Its route.
    pub route: String,
    /// The id of its controller.
    pub controller: String,
    /// The rules that lead to it.
    pub addresses: Vec<Address>,
    /// The names of its parameters.
    pub params: &'static [&'static str],
    /// The methods that it takes. None stands for all.
    pub verbs: &'static [Method],
    /// What a generic action says about itself.
    pub description: Option<Arc<dyn Any + Send + Sync>>,
    /// The ways to authenticate: a name, and OpenAPI's security scheme.
    pub schemes: Vec<(String, Value)>,
    /// Whether one of them is required.
    pub needs_login: bool,
    /// Whether it has a rate limit.
    pub is_limited: bool,
}

impl Context {
    /// The REST actions of the current module, and of those below it.
    #[doc(hidden)]
    pub async fn rest_operations(&self) -> Result<Vec<RestOperation>> {
        let (mut all, module, addresses) = (
            Vec::new(),
            self.module(),
            self.app().shared::<Addresses>().0.lock().clone(),
        );
        for endpoint in self.site().0.table.all() {
            let Endpoint {
                route,
                params,
                verbs,
                description,
                controller,
                ..
            } = &**endpoint;
            if !controller.is_rest
                || controller
                    .modules
                    .iter()
                    .all(|it| it.unique_id() != module.unique_id())
            {
                continue;
            }
            let mut operation = RestOperation {
                route: route.clone(),
                controller: controller.id.clone(),
                addresses: addresses
                    .iter()
                    .filter(|it| it.route == *route)
                    .cloned()
                    .collect(),
                description: description.clone(),
                schemes: Vec::new(),
                needs_login: false,
                is_limited: false,
                params,
                verbs,
            };
            for module in &controller.modules {
                module.load().await?;
            }
            let (_, own) = controller.provider.get(self.scope()).await?;
            let modules = controller
                .modules
                .iter()
                .map(|it| (it.events(), it.unique_id()));
            for (events, owner) in modules.chain(own.iter().map(|it| (it, &*controller.unique_id)))
            {
                let action = route[owner.len()..].trim_start_matches('/');
                events
                    .each_behavior::<Filtered>()
                    .iter()
                    .for_each(|filter| filter.document(action, &mut operation));
            }
            all.push(operation);
        }
        Ok(all)
    }
}
