//! Text that is markup.

use std::fmt;

use serde::{Serialize, Serializer};
use yiron_core::__private::is_for_view;

/// Markup that a view prints as it is.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Html(String);

impl Html {
    /// Takes `markup` on trust. It must not hold a user's text unescaped.
    pub fn raw(markup: impl Into<String>) -> Self {
        Self(markup.into())
    }

    /// Markup that shows `text`, in an element or in a quoted attribute.
    pub fn escape(text: &str) -> Self {
        let escaped = text
            .replace('&', "&amp;")
            .replace('<', "&lt;")
            .replace('>', "&gt;");
        Self(escaped.replace('"', "&quot;").replace('\'', "&#39;"))
    }

    /// Markdown as markup, without scripts or anything else that a user's text may not bring.
    pub fn markdown(text: &str) -> Self {
        use pulldown_cmark::{Options, Parser, html};
        static CLEANER: std::sync::LazyLock<ammonia::Builder> =
            std::sync::LazyLock::new(ammonia::Builder::default);
        let mut markup = String::new();
        html::push_html(
            &mut markup,
            Parser::new_ext(text, Options::ENABLE_TABLES | Options::ENABLE_STRIKETHROUGH),
        );
        Self(CLEANER.clean(&markup).to_string())
    }
}

impl From<Html> for String {
    fn from(html: Html) -> Self {
        html.0
    }
}

impl fmt::Display for Html {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl Serialize for Html {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if is_for_view() {
            tera::Value::safe_string(&self.0).serialize(serializer)
        } else {
            serializer.serialize_str(&self.0)
        }
    }
}
