//! The `response` component.

use std::pin::Pin;
use std::sync::Arc;
use std::task::Poll;

use actix_web::body::{BodySize, BodyStream, BoxBody, MessageBody};
use actix_web::{HttpRequest, HttpResponse};
use futures_util::TryStreamExt;
use serde_json::Value;
use yiron_core::check::{Mistake, Origin};
use yiron_core::class::{ClassBuilder, Component};
use yiron_core::di::{Plan, Recipe};
use yiron_core::events::Events;
use yiron_core::{Error, Result};

use super::headers::{spare, uncounted};
use super::outgoing::Body;
use super::{AfterPrepare, AfterSend, BeforeSend, Response, ResponseFormatter};
use crate::Context;
use crate::http::{Bytes, HeaderMap, HeaderName, HeaderValue, header, header_pair};

/// Formats and sends responses. It is the component `response`.
pub struct ResponseSender {
    pub(crate) format: Option<String>,
    formatters: Vec<(String, Arc<dyn ResponseFormatter>)>,
    headers: Vec<(HeaderName, HeaderValue)>,
    events: Events,
}

impl Component for ResponseSender {
    fn describe(class: ClassBuilder<Self>) -> ClassBuilder<Self> {
        class
            .triggers::<BeforeSend>()
            .triggers::<AfterPrepare>()
            .triggers::<AfterSend>()
    }

    fn plan(plan: &mut Plan) -> Recipe<Self> {
        let format: Option<String> = plan.optional("format", || None);
        if let Some(format) = &format {
            expect_format(plan, format, &plan.origin_of("format"));
        }
        let (mut formatters, mut headers) = (Vec::new(), Vec::new());
        for (name, config) in plan.table("formatters") {
            formatters.push(
                plan.object(&config)
                    .map(move |formatter| (name.clone(), formatter)),
            );
        }
        for (name, config) in plan.table("headers") {
            match plan
                .read::<String>(&config)
                .filter(|it| !it.is_empty())
                .map(|value| header_pair(&name, &value))
            {
                Some(Ok((name, value))) => headers.push((name, uncounted(value))),
                Some(Err(error)) => plan.report(Mistake::new(config.origin(), error.to_string())),
                None => {}
            }
        }
        let names = plan.table("formatters").into_iter().map(|(name, _)| name);
        plan.shared::<FormatNames>()
            .0
            .get_or_init(|| names.collect());

        let formatters: Recipe<Vec<_>> = formatters.into_iter().collect();
        let parts = (
            format,
            formatters,
            headers,
            plan.dependency::<Events>(None, None),
        );
        Recipe::new(
            parts,
            |(format, formatters, headers, events), scope| async move {
                let formatters = formatters.make(&scope).await?;
                Ok(Self {
                    format,
                    formatters,
                    headers,
                    events: events.make(&scope).await?,
                })
            },
        )
    }
}

#[derive(Default)]
struct FormatNames(std::sync::OnceLock<Vec<String>>);

/// Reports at the end of the boot check if no formatter has this name.
pub(crate) fn expect_format(plan: &mut Plan, format: &str, at: &Origin) {
    let (format, at, names) = (format.to_owned(), at.clone(), plan.shared::<FormatNames>());
    plan.defer(move |_, mistakes| {
        if let Some(names) = names.0.get().filter(|names| !names.contains(&format)) {
            mistakes.push(
                Mistake::new(&at, format!("there is no format `{format}`"))
                    .suggest_or_list(&format, names),
            );
        }
    });
}

impl ResponseSender {
    /// The handlers of `BeforeSend`, `AfterPrepare` and `AfterSend`.
    pub fn events(&self) -> &Events {
        &self.events
    }

    /// Triggers the events and turns data into content.
    pub(crate) async fn prepare(&self, cx: &Context, mut response: Response) -> Result<Response> {
        if self.events.has_handlers::<BeforeSend>() {
            response = Box::pin(self.events.trigger(BeforeSend {
                cx: cx.clone(),
                response,
            }))
            .await?
            .into_inner()
            .response;
        }
        if let Body::Data(data, format) = &response.body {
            let formatted = self.format(cx, data, format.clone().or_else(|| cx.format()))?;
            merge(&mut response.headers, formatted.headers);
            response.body = formatted.body;
        }
        if self.events.has_handlers::<AfterPrepare>() {
            response = Box::pin(self.events.trigger(AfterPrepare {
                cx: cx.clone(),
                response,
            }))
            .await?
            .into_inner()
            .response;
        }
        Ok(response)
    }

    fn format(&self, cx: &Context, data: &Value, format: Option<String>) -> Result<Response> {
        let format = match (format.as_deref(), data) {
            (Some(format), _) => format,
            (None, Value::Null) => return Ok(Response::default()),
            (None, Value::String(text)) => return Ok(Response::text(text)),
            (None, _) => "json",
        };
        let formatter = self.formatters.iter().find(|it| it.0 == format);
        formatter
            .ok_or_else(|| Error::internal(format!("there is no response format `{format}`")))?
            .1
            .format(cx, data)
    }

    /// The response for actix, with the request's pending headers and the default ones.
    pub(crate) fn send(
        &self,
        cx: &Context,
        request: &HttpRequest,
        response: Response,
    ) -> HttpResponse {
        let Response {
            status,
            mut headers,
            body,
        } = response;
        let mut sent = match body {
            Body::Content(content) => HttpResponse::with_body(status, BoxBody::new(content)),
            // A handler of `AfterPrepare` put data back.
            Body::Data(data, _) => HttpResponse::with_body(status, BoxBody::new(data.to_string())),
            Body::File(file) =>
            {
                #[allow(
                    deprecated,
                    reason = "it is what turns ranges off for a status other than 200"
                )]
                file.set_status_code(status).into_response(request)
            }
            Body::Stream(chunks) => {
                let chunks = chunks.map_err(|error| {
                    tracing::error!(target: "yiron::http::5xx", "a streamed response broke off: {error}");
                    std::io::Error::other("the stream failed")
                });
                HttpResponse::with_body(status, BoxBody::new(BodyStream::new(chunks)))
            }
        };
        merge(&mut headers, cx.take_headers());
        // The map of `sent` comes from actix's pool. Only a file's has something in it.
        let all = sent.headers_mut();
        if !all.is_empty() {
            merge(&mut headers, std::mem::take(all));
        }
        spare(std::mem::replace(all, headers));
        for (name, value) in &self.headers {
            if !all.contains_key(name) {
                all.insert(name.clone(), value.clone());
            }
        }

        if !self.events.has_handlers::<AfterSend>() {
            return sent;
        }
        let (events, event) = (
            self.events.clone(),
            AfterSend {
                cx: cx.clone(),
                status: sent.status(),
            },
        );
        let (done, wait) = tokio::sync::oneshot::channel::<()>();
        let task = async move {
            // The sender is dropped with the body, which is the signal.
            wait.await.ok();
            if let Err(error) = events.trigger(event).await {
                tracing::error!(target: "yiron::http::5xx", "a handler of after_send failed: {error}");
            }
        };
        tokio::spawn(cx.site().0.log.for_request(cx.id(), task));
        sent.map_body(|_, body| BoxBody::new(Watched { body, _done: done }))
    }
}

/// Adds the headers that `headers` lacks. Cookies and `Vary` add up.
fn merge(headers: &mut HeaderMap, others: HeaderMap) {
    if others.is_empty() {
        return;
    }
    if headers.is_empty() {
        *headers = others;
        return;
    }
    let taken: Vec<HeaderName> = others
        .keys()
        .filter(|name| headers.contains_key(*name))
        .cloned()
        .collect();
    for (name, value) in others {
        if matches!(name, header::SET_COOKIE | header::VARY) || !taken.contains(&name) {
            headers.append(name, value);
        }
    }
}

struct Watched {
    body: BoxBody,
    _done: tokio::sync::oneshot::Sender<()>,
}

impl MessageBody for Watched {
    type Error = Box<dyn std::error::Error>;

    fn size(&self) -> BodySize {
        self.body.size()
    }

    fn poll_next(
        mut self: Pin<&mut Self>,
        cx: &mut std::task::Context<'_>,
    ) -> Poll<Option<Result<Bytes, Self::Error>>> {
        Pin::new(&mut self.body).poll_next(cx)
    }
}
