//! The format `xml`.

use serde::Deserialize;
use serde_json::Value;
use yiron_core::__private::Component;
use yiron_core::Result;

use super::headers::ContentType;
use super::{Response, ResponseFormatter};
use crate::Context;

/// The format `xml`. List items, and keys that cannot be an element's name, become `item_tag`.
#[derive(Component)]
#[component(implements(ResponseFormatter))]
pub struct XmlResponseFormatter {
    #[config(default = ContentType::of("application/xml"))]
    content_type: ContentType,
    #[config(default = Tag("response".to_owned()))]
    root_tag: Tag,
    #[config(default = Tag("item".to_owned()))]
    item_tag: Tag,
}

#[derive(Clone, Deserialize)]
#[serde(try_from = "String")]
struct Tag(String);

impl TryFrom<String> for Tag {
    type Error = &'static str;

    fn try_from(name: String) -> Result<Self, Self::Error> {
        is_name(&name)
            .then_some(Self(name))
            .ok_or("expected the name of an XML element")
    }
}

impl ResponseFormatter for XmlResponseFormatter {
    fn format(&self, _: &Context, data: &Value) -> Result<Response> {
        let mut xml = String::new();
        if !data.is_null() {
            xml.push_str("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
            self.element(&mut xml, &self.root_tag.0, data);
            xml.push('\n');
        }
        Ok(Response::typed(&self.content_type.0, xml))
    }
}

impl XmlResponseFormatter {
    fn element(&self, xml: &mut String, name: &str, value: &Value) {
        xml.extend(["<", name, ">"]);
        match value {
            Value::Null => {}
            Value::Array(items) => items
                .iter()
                .for_each(|item| self.element(xml, &self.item_tag.0, item)),
            Value::Object(entries) => {
                for (key, item) in entries {
                    self.element(xml, if is_name(key) { key } else { &self.item_tag.0 }, item);
                }
            }
            Value::String(text) => escape(xml, text),
            other => xml.push_str(&other.to_string()),
        }
        xml.extend(["</", name, ">"]);
    }
}

fn escape(xml: &mut String, text: &str) {
    for c in text.chars() {
        match c {
            '<' => xml.push_str("&lt;"),
            '>' => xml.push_str("&gt;"),
            '&' => xml.push_str("&amp;"),
            '\r' => xml.push_str("&#13;"),

            // XML 1.0 has no way at all to write these.
            _ if is_unfit_for_xml(c) => xml.push(char::REPLACEMENT_CHARACTER),
            _ => xml.push(c),
        }
    }
}

fn is_name(name: &str) -> bool {
    // XML allows no letter below U+00C0 but the ASCII ones, and none of the enclosed ones.
    let starts = |c: char| {
        c == '_'
            || c.is_ascii_alphabetic()
            || (c.is_alphabetic()
                && matches!(c, '\u{c0}'..='\u{2ff}' | '\u{370}'..='\u{1fff}' | '\u{3001}'..='\u{d7ff}'))
    };
    name.starts_with(starts)
        && name
            .chars()
            .all(|c| starts(c) || c.is_ascii_digit() || matches!(c, '-' | '.'))
}

/// Whether XML cannot hold it, even as a reference.
pub(crate) fn is_unfit_for_xml(c: char) -> bool {
    matches!(c, '\0'..='\u{1f}' | '\u{fffe}' | '\u{ffff}') && !matches!(c, '\t' | '\n' | '\r')
}
