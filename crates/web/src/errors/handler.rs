//! The `error_handler` component.

use std::sync::Arc;

use serde_json::json;
use yiron_core::class::Component;
use yiron_core::config::Environment;
use yiron_core::di::{Plan, Recipe};
use yiron_core::i18n::translated;
use yiron_core::{Error, Result};

use super::debug::Details;
use crate::controllers::{Routes, dispatch};
use crate::html::Html;
use crate::http::{StatusCode, header};
use crate::response::Response;
use crate::url::Route;
use crate::views::ViewName;
use crate::views::templates::Templates;
use crate::{Context, context};

const STYLE: &str = "body{font:1rem/1.5 system-ui,sans-serif;max-width:60rem;margin:3rem auto;padding:0 1rem}\
    pre{background:#8882;padding:1rem;overflow:auto}h2{font-size:1rem}:root{color-scheme:light dark}";

/// Turns errors into responses. It is the component `error_handler`.
#[derive(Clone)]
pub struct ErrorHandler {
    debug: bool,
    error_action: Option<String>,
    error_view: Option<String>,
    exception_view: Option<String>,
    max_source_lines: usize,
}

impl Component for ErrorHandler {
    fn plan(plan: &mut Plan) -> Recipe<Self> {
        let error_action: Option<String> = plan.optional("error_action", || None);
        if let Some(route) = &error_action {
            Routes::expect(plan, route, &plan.origin_of("error_action"));
        }
        let [error_view, exception_view] =
            [("error_view", true), ("exception_view", false)].map(|(key, has_layout)| {
                let view: String = plan.optional(key, || None)?;
                Templates::expect(plan, None, &view, has_layout, &plan.origin_of(key));
                Some(view)
            });
        let debug: Option<bool> = plan.optional("debug", || None);
        let max_source_lines = plan.optional("max_source_lines", || 19);
        plan.dependency(None, None)
            .map(move |environment: Environment| Self {
                debug: debug.unwrap_or(environment.name() == "dev"),
                error_action: error_action.clone(),
                error_view: error_view.clone(),
                exception_view: exception_view.clone(),
                max_source_lines,
            })
    }
}

impl ErrorHandler {
    /// Logs the error and makes its page.
    pub(crate) async fn respond(&self, cx: &Context, error: Error) -> Response {
        log(cx, &error);
        if cx.endpoint().is_none() {
            crate::controllers::rest::negotiate_error(cx);
        }
        let error = Arc::new(error);
        // These described the page that failed.
        cx.with_headers(|headers| {
            [header::ETAG, header::LAST_MODIFIED, header::CACHE_CONTROL]
                .into_iter()
                .for_each(|name| drop(headers.remove(name)))
        });
        cx.state(|state| {
            (state.registered, state.page_cache) = Default::default();
            (state.error, state.endpoint, state.layout) = (Some(error.clone()), None, None)
        });
        match super::panic::contain(self.page(cx, &error)).await {
            Ok(response) if response.status() == StatusCode::OK => {
                response.with_status(status(&error))
            }
            Ok(response) => response,
            Err(second) => {
                // A filter that refused the request refuses the error action as well.
                if second.status() >= 500 {
                    log(cx, &second.context("showing an error"));
                }
                self.built_in(cx, &error)
            }
        }
    }

    /// The answer when not even the error's page could be prepared.
    pub(crate) fn last_resort(&self, cx: &Context, error: &Error) -> Response {
        log(cx, error);
        self.built_in(
            cx,
            cx.error()
                .as_deref()
                .filter(|_| error.status() < 500)
                .unwrap_or(error),
        )
    }

    async fn page(&self, cx: &Context, error: &Error) -> Result<Response> {
        let (status, message, details) = (
            status(error),
            &*translated(error.message()),
            self.details(cx, error),
        );
        let (name, status) = (
            translated(status.canonical_reason().unwrap_or("Error")),
            status.as_u16(),
        );
        if cx.format().is_some_and(|format| format != "html") {
            let mut data =
                json!({ "name": name, "message": message, "code": error.code(), "status": status });
            if let Some(details) = details {
                data["causes"] = details.causes.into();
            }
            return if cx.format().as_deref() == Some("raw") {
                Ok(Response::text(message))
            } else {
                Response::data(data)
            };
        }
        match (
            details,
            &self.exception_view,
            &self.error_action,
            &self.error_view,
        ) {
            (Some(details), Some(view), ..) => {
                cx.render_partial(
                    ViewName::configured(view),
                    context! { status, name, message, details },
                )
                .await
            }
            (None, _, Some(route), _) => dispatch::run(cx, Route::new(route)).await,
            (None, _, _, Some(view)) => {
                cx.render(
                    ViewName::configured(view),
                    context! { status, name, message },
                )
                .await
            }
            _ => Ok(self.built_in(cx, error)),
        }
    }

    /// A 4xx is the visitor's mistake, so it looks the same in debug mode.
    fn details(&self, cx: &Context, error: &Error) -> Option<Details> {
        let is_fault = self.debug && error.status() >= 500 && error.source().is_some();
        is_fault.then(|| Details::of(error, cx.app().base_path(), self.max_source_lines))
    }

    fn built_in(&self, cx: &Context, error: &Error) -> Response {
        let (status, message) = (status(error), Html::escape(&translated(error.message())));
        let details = self
            .details(cx, error)
            .map(|details| details.to_html())
            .unwrap_or_default();
        let language = Html::escape(&cx.language());
        let page = format!(
            "<!DOCTYPE html>\n<html lang=\"{language}\"><meta charset=\"utf-8\">\
             <meta name=\"viewport\" content=\"width=device-width\"><title>{status}</title>\
             <style>{STYLE}</style><h1>{status}</h1><p>{message}</p>{details}</html>\n"
        );
        Response::html(page).with_status(status)
    }
}

fn status(error: &Error) -> StatusCode {
    let status = StatusCode::from_u16(error.status())
        .ok()
        .filter(|it| it.is_client_error() || it.is_server_error());
    status.unwrap_or(StatusCode::INTERNAL_SERVER_ERROR)
}

/// The query is left out: it may hold a token.
fn log(cx: &Context, error: &Error) {
    let (method, path, status) = (
        cx.request().method(),
        cx.request().path(),
        status(error).as_u16(),
    );
    match status {
        404 => tracing::warn!(target: "yiron::http::404", %method, path, status, "{error}"),
        ..500 => tracing::warn!(target: "yiron::http::4xx", %method, path, status, "{error}"),
        _ => tracing::error!(target: "yiron::http::5xx", %method, path, status, "{error}"),
    }
}
