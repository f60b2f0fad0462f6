//! Formatters turn data into content.

use serde_json::Value;
use yiron_core::__private::Component;
use yiron_core::{Error, Result};

use super::Response;
use crate::Context;
use crate::html::Html;

/// One format of responses. Register a class of it under `components.response.formatters`.
pub trait ResponseFormatter: Send + Sync + 'static {
    /// The content and headers for `data`. The action's own status and headers are kept.
    fn format(&self, cx: &Context, data: &Value) -> Result<Response>;
}

/// The format `html`: data as escaped text. Markup is sent with `Response::html` or a view.
#[derive(Component)]
#[component(implements(ResponseFormatter))]
#[non_exhaustive]
pub struct HtmlResponseFormatter;

impl ResponseFormatter for HtmlResponseFormatter {
    fn format(&self, _: &Context, data: &Value) -> Result<Response> {
        let text = match data {
            Value::Null => String::new(),
            Value::String(text) => text.clone(),
            other => other.to_string(),
        };
        Ok(Response::html(Html::escape(&text)))
    }
}

/// The format `raw`: text as it is, without a `Content-Type`.
#[derive(Component)]
#[component(implements(ResponseFormatter))]
#[non_exhaustive]
pub struct RawResponseFormatter;

impl ResponseFormatter for RawResponseFormatter {
    fn format(&self, _: &Context, data: &Value) -> Result<Response> {
        match data {
            Value::Null => Ok(Response::default()),
            Value::String(text) => Ok(Response::raw(text.clone())),
            _ => Err(Error::internal(
                "the format `raw` takes text, not other data",
            )),
        }
    }
}
