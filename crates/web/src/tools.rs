//! What the modules for developers have in common: who may open them, and how their pages look.

use async_trait::async_trait;
use yiron_core::__private::Component;
use yiron_core::config::Config;
use yiron_core::{Error, Result};

use crate::Context;
use crate::filters::ActionFilter;
use crate::html::{Html, Tag};
use crate::response::Response;

/// The ids under which the application mounts a module of this class. Unless it `is_wanted`, the
/// module is taken out instead.
pub fn mounts(config: &mut Config, class: &str, is_wanted: bool) -> Vec<String> {
    let modules = config.get("modules").into_iter().flat_map(Config::entries);
    let mut ids: Vec<_> = modules
        .filter(|(_, it)| it.class_name() == Some(class))
        .map(|(id, _)| id.to_owned())
        .collect();
    for id in ids.extract_if(.., |_| !is_wanted) {
        config.merge(
            Config::json(serde_json::json!({ "modules": { id: { "$unset": true } } }))
                .unwrap_or_default(),
        );
    }
    ids
}

/// Whether a browser on this machine has sent the request, outside production.
///
/// A proxy on this machine connects from it too, and a foreign name can be made to resolve to it.
pub fn is_from_developer(cx: &Context) -> bool {
    let request = cx.request();
    let host = request.host_name().trim_matches(['[', ']']);
    let is_local_name = host == "localhost"
        || host.ends_with(".localhost")
        || host
            .parse()
            .is_ok_and(|it: std::net::IpAddr| it.is_loopback());
    let is_forwarded = [
        "forwarded",
        "x-forwarded-for",
        "x-forwarded-host",
        "x-real-ip",
        "via",
    ]
    .iter()
    .any(|it| request.headers().contains_key(*it));
    is_local_name
        && !is_forwarded
        && request.user_ip().is_some_and(|it| it.is_loopback())
        && cx.app().environment().name() != "prod"
}

#[derive(Component)]
#[component(implements(ActionFilter))]
struct DeveloperOnly;

#[async_trait]
impl ActionFilter for DeveloperOnly {
    async fn before_action(&self, cx: &Context, _: &str) -> Result<Option<Response>> {
        is_from_developer(cx).then_some(None).ok_or_else(|| {
            Error::forbidden("This is open only to a browser on the server's own machine.")
        })
    }
}

/// The config of a module whose one controller, `default`, is in `namespace`.
pub fn module_config(namespace: &str) -> Result<Config> {
    Ok(Config::json(serde_json::json!({
        "controller_namespace": namespace,
        "as": { "developer": "DeveloperOnly" },
        "url_rules": { "": "default/index", "<action:[a-z]+>": "default/<action>" },
    }))?)
}

/// A page with a menu of labels and URLs. It does not depend on the application's views or headers.
pub fn page(
    title: &str,
    menu: &[(&str, String)],
    body: impl IntoIterator<Item = Html>,
) -> Result<Response> {
    let (title, style, body) = (
        Html::escape(title),
        include_str!("../assets/tools.css"),
        Html::from_iter(body),
    );
    let menu = Html::from_iter(
        menu.iter()
            .map(|(label, url)| Tag::new("a").attr("href", url.as_str()).content(*label)),
    );
    let page = format!(
        "<!DOCTYPE html>\n<html lang=\"en\"><meta charset=\"utf-8\"><meta name=\"viewport\" content=\"width=device-width\">\
         <title>{title}</title><style>{style}</style><nav>{menu}</nav><main><h1>{title}</h1>{body}</main></html>\n"
    );
    let response = Response::html(page).with_header("cache-control", "no-store")?;
    response.with_header(
        "content-security-policy",
        "default-src 'none'; style-src 'unsafe-inline'; form-action 'self'",
    )
}

/// The hidden field with the CSRF token.
pub fn csrf_field(cx: &Context) -> Result<Html> {
    crate::views::visitor::csrf_input(cx)
}
