//! Reads the body of a request, within the limits.

use actix_web::dev::Payload;
use actix_web::web::BytesMut;
use futures_util::StreamExt;
use serde_json::{Map, Value};
use yiron_core::model::Posted;
use yiron_core::{Error, Result};

use super::nested::{Nested, not_utf8};
use super::settings::{Limits, RequestSettings};
use crate::http::{Bytes, HeaderMap, header};

pub(super) struct Body {
    pub(super) posted: Posted,
    pub(super) raw: Bytes,
}

impl Default for Body {
    fn default() -> Self {
        Self {
            posted: Posted::new(Value::Object(Map::new()), Vec::new()),
            raw: Bytes::new(),
        }
    }
}

impl Body {
    pub(super) async fn read(
        headers: &HeaderMap,
        mut payload: Payload,
        settings: &RequestSettings,
    ) -> Result<Self> {
        let text = |name| {
            headers
                .get(name)
                .and_then(|value| value.to_str().ok())
                .unwrap_or_default()
        };
        let limits = settings.limits;
        let media_type = text(header::CONTENT_TYPE)
            .split(';')
            .next()
            .unwrap_or_default()
            .trim()
            .to_ascii_lowercase();
        let declared: usize = text(header::CONTENT_LENGTH).parse().unwrap_or(0);
        if !matches!(text(header::CONTENT_ENCODING), "" | "identity") {
            return Err(Error::new(
                415,
                "The body of a request cannot be compressed.",
            ));
        }
        if media_type == "multipart/form-data" {
            return super::upload::read(headers, payload, declared, settings).await;
        }
        if declared > limits.max_body_size.0 {
            return Err(limits.body_too_large());
        }
        let mut raw = BytesMut::new();
        while let Some(chunk) = payload.next().await {
            raw.extend_from_slice(&chunk.map_err(unreadable)?);
            if raw.len() > limits.max_body_size.0 {
                return Err(limits.body_too_large());
            }
        }
        let is_json = media_type == "application/json" || media_type.ends_with("+json");
        let posted = if media_type == "application/x-www-form-urlencoded" {
            Nested::parse(str::from_utf8(&raw).map_err(|_| not_utf8())?, limits)?
                .into_posted(Vec::new())
        } else if is_json && !raw.is_empty() {
            Posted::new(json(&raw, limits)?, Vec::new())
        } else {
            Self::default().posted
        };
        Ok(Self {
            posted,
            raw: raw.freeze(),
        })
    }
}

pub(super) fn unreadable(error: impl std::fmt::Display) -> Error {
    Error::bad_request(format!("The body of the request cannot be read: {error}"))
}

fn json(raw: &[u8], limits: Limits) -> Result<Value> {
    let raw = raw.strip_prefix("\u{feff}".as_bytes()).unwrap_or(raw);
    // Counted before parsing, since a parsed value takes many times the room of its text.
    let (mut depth, mut fields, mut in_string, mut is_escaped) = (0_usize, 1, false, false);
    for byte in raw {
        match byte {
            _ if is_escaped => is_escaped = false,
            b'\\' if in_string => is_escaped = true,
            b'"' => in_string = !in_string,
            _ if in_string => {}
            b'[' | b'{' => depth += 1,
            b']' | b'}' => depth = depth.saturating_sub(1),
            b',' => fields += 1,
            _ => {}
        }
        if depth > limits.max_depth + 1 {
            return Err(limits.too_deep());
        }
        if fields > limits.max_fields {
            return Err(limits.too_many_fields());
        }
    }
    serde_json::from_slice(raw)
        .map_err(|error| Error::bad_request(format!("The body is not valid JSON: {error}.")))
}
