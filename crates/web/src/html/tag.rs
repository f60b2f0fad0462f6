//! One element.

use serde_json::Value;

use super::{Attributes, Html};

const VOID: [&str; 13] = [
    "area", "base", "br", "col", "embed", "hr", "img", "input", "link", "meta", "source", "track",
    "wbr",
];

/// An element: `Tag::new("a").attr("href", url).content("Home")`.
#[derive(Clone, Debug)]
#[must_use]
pub struct Tag {
    name: String,
    attributes: Attributes,
}

impl Tag {
    /// An element of this name, or a `span` if that is none.
    pub fn new(name: &str) -> Self {
        let is_name =
            name.starts_with(|c: char| c.is_ascii_alphabetic()) && super::attributes::is_name(name);
        Self {
            name: if is_name { name } else { "span" }.to_owned(),
            attributes: Attributes::new(),
        }
    }

    /// Sets an attribute, as [`Attributes::with`] does.
    pub fn attr(mut self, name: &str, value: impl Into<Value>) -> Self {
        self.attributes = self.attributes.with(name, value);
        self
    }

    /// Sets several.
    pub fn attrs(mut self, attributes: &Attributes) -> Self {
        self.attributes = self.attributes.merged(attributes);
        self
    }

    /// The element around text, which is escaped, or around [`Html`]. One such as `br` has no content.
    pub fn content(self, content: impl Into<Html>) -> Html {
        let Self { name, attributes } = self;
        Html::raw(
            match VOID.iter().any(|void| void.eq_ignore_ascii_case(&name)) {
                true => format!("<{name}{attributes}>"),
                false => format!("<{name}{attributes}>{}</{name}>", content.into()),
            },
        )
    }
}

/// The element without content.
impl From<Tag> for Html {
    fn from(tag: Tag) -> Self {
        tag.content("")
    }
}
