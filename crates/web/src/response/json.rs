//! The formats `json` and `jsonp`.

use serde::Serialize;
use serde_json::Value;
use serde_json::ser::{PrettyFormatter, Serializer};
use yiron_core::__private::Component;
use yiron_core::{Error, Result};

use super::headers::ContentType;
use super::{Response, ResponseFormatter};
use crate::Context;
use crate::http::HeaderValue;

/// The format `json`.
#[derive(Component)]
#[component(implements(ResponseFormatter))]
pub struct JsonResponseFormatter {
    #[config(default = ContentType::of("application/json"))]
    content_type: ContentType,
    #[config(default)]
    pretty_print: bool,
}

impl ResponseFormatter for JsonResponseFormatter {
    fn format(&self, _: &Context, data: &Value) -> Result<Response> {
        let mut content = Vec::with_capacity(128);
        if self.pretty_print {
            data.serialize(&mut Serializer::with_formatter(
                &mut content,
                PrettyFormatter::with_indent(b"    "),
            ))?;
        } else {
            serde_json::to_writer(&mut content, data)?;
        }
        Ok(Response::typed(&self.content_type.0, content))
    }
}

/// The format `jsonp`: a call of the function that the query names.
#[derive(Component)]
#[component(implements(ResponseFormatter))]
pub struct JsonpResponseFormatter {
    #[config(default = "callback")]
    callback_param: String,
}

impl ResponseFormatter for JsonpResponseFormatter {
    fn format(&self, cx: &Context, data: &Value) -> Result<Response> {
        let is_name = |name: &str| {
            !name.is_empty()
                && !name.starts_with(|c: char| c.is_ascii_digit())
                && name
                    .bytes()
                    .all(|c| c.is_ascii_alphanumeric() || matches!(c, b'_' | b'$'))
        };
        let callback = cx
            .request()
            .query_params()
            .get(&self.callback_param)
            .and_then(Value::as_str);
        let callback = callback
            .filter(|it| it.len() <= 128 && it.split('.').all(is_name))
            .ok_or_else(|| {
                Error::bad_request(format!(
                    "The parameter `{}` must be the name of a function.",
                    self.callback_param
                ))
            })?;
        Ok(Response::typed(
            &HeaderValue::from_static("application/javascript; charset=UTF-8"),
            format!("{callback}({});", inert(&data.to_string())),
        ))
    }
}

/// JSON in which nothing can end a script element or an attribute.
fn inert(json: &str) -> String {
    let (mut output, mut chars) = (String::with_capacity(json.len()), json.chars());
    while let Some(c) = chars.next() {
        match c {
            '\\' => match chars.next() {
                Some('"') => output.push_str("\\u0022"),
                escaped => output.extend(std::iter::once('\\').chain(escaped)),
            },
            '/' => output.push_str("\\/"),
            '<' | '>' | '&' | '\'' | '\u{2028}' | '\u{2029}' => {
                output += &format!("\\u{:04X}", u32::from(c))
            }
            _ => output.push(c),
        }
    }
    output
}
