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

    /// Like [`escape`](Self::escape), but an entity such as `&amp;` stays as it is.
    pub fn escape_once(text: &str) -> Self {
        let is_entity = |rest: &str| {
            let name = rest.trim_start_matches('#');
            let length = name.bytes().take_while(u8::is_ascii_alphanumeric).count();
            length > 0 && name[length..].starts_with(';')
        };
        let mut pieces = text.split('&');
        let mut markup = Self::escape(pieces.next().unwrap_or_default());
        for piece in pieces {
            markup.0.extend([
                if is_entity(piece) { "&" } else { "&amp;" },
                &Self::escape(piece).0,
            ]);
        }
        markup
    }

    /// A user's markup without scripts, styles, handlers or anything else that could do harm.
    pub fn purify(markup: &str) -> Self {
        static CLEANER: std::sync::LazyLock<ammonia::Builder> =
            std::sync::LazyLock::new(ammonia::Builder::default);
        Self(CLEANER.clean(markup).to_string())
    }

    /// Markdown as markup, [purified](Self::purify).
    pub fn markdown(text: &str) -> Self {
        use pulldown_cmark::{Options, Parser, html};

        let mut markup = String::new();
        html::push_html(
            &mut markup,
            Parser::new_ext(text, Options::ENABLE_TABLES | Options::ENABLE_STRIKETHROUGH),
        );
        Self::purify(&markup)
    }

    /// JSON for a `<script>` element or an attribute in single quotes, which nothing in it can end.
    pub fn json(value: impl Serialize) -> yiron_core::Result<Self> {
        let mut json = serde_json::to_string(&value)?;
        for c in ['<', '>', '&', '\'', '\u{2028}', '\u{2029}'] {
            json = json.replace(c, &format!("\\u{:04X}", u32::from(c)));
        }
        // A quote inside a string must not end an attribute either.
        Ok(Self(
            json.split("\\\\")
                .map(|part| part.replace("\\\"", "\\u0022"))
                .collect::<Vec<_>>()
                .join("\\\\"),
        ))
    }

    /// The markup.
    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// A value of a template: as it is if it is markup, and else escaped.
    pub(crate) fn of(value: &tera::Value) -> Self {
        match value.as_str() {
            Some(markup) if value.is_safe() => Self::raw(markup),
            _ if value.is_none() => Self::default(),
            _ => Self::escape(&value.to_string()),
        }
    }

    pub(crate) fn into_value(self) -> tera::Value {
        tera::Value::safe_string(&self.0)
    }

    /// A template with each `{name}` replaced. The parts themselves are not searched.
    pub(crate) fn fill(template: &str, parts: &[(&str, Html)]) -> Self {
        let mut pieces = template.split('{');
        let mut markup = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            let part = |(name, rest)| Some((&parts.iter().find(|it| it.0 == name)?.1, rest));
            markup.extend(
                piece
                    .split_once('}')
                    .and_then(part)
                    .map_or(["{", piece], |(part, rest)| [&part.0, rest]),
            );
        }
        Self(markup)
    }
}

/// Text, which is escaped.
impl From<&str> for Html {
    fn from(text: &str) -> Self {
        Self::escape(text)
    }
}

/// Text, which is escaped.
impl From<String> for Html {
    fn from(text: String) -> Self {
        Self::escape(&text)
    }
}

impl<T: Into<Html>> FromIterator<T> for Html {
    fn from_iter<I: IntoIterator<Item = T>>(parts: I) -> Self {
        Self(parts.into_iter().map(|part| part.into().0).collect())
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
