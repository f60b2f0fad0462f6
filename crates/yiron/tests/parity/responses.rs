//! Response formats, and errors in them.

use serde::Deserialize;
use serde_json::{Map, Value};
use yiron::prelude::*;

use crate::runner::{self, compare, field};
use crate::site::{Site, snake_keys, text};

#[derive(Component)]
struct FormatController {
    /// As JSON text, so that it arrives exactly as it is.
    #[config]
    case: String,
}

#[controller]
impl FormatController {
    #[action]
    async fn index(&self) -> Result<Response> {
        let case: Value = serde_json::from_str(&self.case)?;
        let number = |value: &Value| u16::deserialize(value).unwrap_or(200);
        if let Some(error) = case.get("error") {
            let message = error["message"].as_str().unwrap_or_default().to_owned();
            return Err(match error["kind"].as_str() {
                Some("http") => Error::new(number(&error["status"]), message)
                    .with_code(error["code"].as_i64().unwrap_or(0)),
                _ => Error::internal(message),
            });
        }
        let response = match case["data"].as_str() {
            Some(markup) if case["format"] == "html" => Response::html(markup),
            _ => Response::data(&case["data"])?,
        };
        Ok(response.with_status(StatusCode::from_u16(number(&case["status"]))?))
    }
}

/// The root's name and the children of a flat XML document.
fn flat_xml(xml: &str) -> (&str, Map<String, Value>) {
    let mut opening = xml
        .split('<')
        .skip(2)
        .filter(|tag| !tag.starts_with('/'))
        .filter_map(|tag| tag.split_once('>'));
    let root = opening.next().unwrap_or_default().0;
    let unescape = |text: &str| {
        text.replace("&lt;", "<")
            .replace("&gt;", ">")
            .replace("&amp;", "&")
    };
    (
        root,
        opening
            .map(|(name, text)| (name.to_owned(), unescape(text).into()))
            .collect(),
    )
}

/// Writes each `<a/>` as `<a></a>`.
fn with_end_tags(xml: &str) -> String {
    let tag = |tag: &str| {
        tag.split_once("/>").map_or(tag.to_owned(), |(name, rest)| {
            format!("{name}></{name}>{rest}")
        })
    };
    xml.split('<').map(tag).collect::<Vec<_>>().join("<")
}

#[test]
fn data_and_errors_are_formatted_as_in_yii() {
    runner::run_async("response-formats", async |_, case| {
        let (format, mut expected) = (text(case, "format")?, field(case, "expected")?.clone());
        let site = Site::start(json!({
            "controller_map": { "site": { "class": "FormatController", "case": case.to_string() } },
            "components": { "response": { "format": format, "formatters": { format: snake_keys(&case["formatter"]) } } },
        }))
        .await?;
        let response = site
            .client
            .get(&format!(
                "/?callback={}",
                case["callback"].as_str().unwrap_or_default()
            ))
            .await?;
        let (body, mut actual) = (
            response.text(),
            json!({ "status": response.status(), "contentType": response.header("content-type") }),
        );
        if let Some(error) = case.get("error") {
            let (root, mut values) = if format == "xml" {
                flat_xml(&body)
            } else {
                ("", response.json()?)
            };
            actual["keys"] = values.keys().cloned().collect();
            values.retain(|key, _| expected["values"].get(key).is_some());
            actual["values"] = values.into();
            for (key, value) in [
                ("root", json!(root)),
                (
                    "revealsMessage",
                    json!(body.contains(text(error, "message")?)),
                ),
            ] {
                if expected.get(key).is_some() {
                    actual[key] = value;
                }
            }
        } else {
            actual["body"] = body.into();
            if format == "xml" {
                expected["body"] = with_end_tags(text(&expected, "body")?).into();
            }
        }
        compare(&actual, &expected)
    });
}
