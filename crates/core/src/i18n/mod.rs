//! Messages in the visitor's language, and numbers and dates as that language writes them.

#[cfg_attr(not(feature = "locales"), path = "no_locales.rs")]
mod locales;

mod catalog;
mod component;
mod dates;
mod english;
pub(crate) mod extract;
mod file;
mod formatter;
mod message;
mod numbers;
mod prepared;
mod syntax;
mod translator;
mod zone;

use std::time::Duration;

use async_trait::async_trait;
pub use component::I18n;
pub use file::FileMessageSource;
pub use formatter::Formatter;
pub use translator::Translator;
pub(crate) use translator::carry;
use translator::yiron_text;
#[doc(hidden)]
pub use translator::{translated, with_translator};
pub use zone::{Zone, ZoneOffset};

use crate::{Error, Result};

/// One message in one language.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Translation {
    /// A tag such as `de-AT`.
    pub language: String,
    /// The category, such as `app`.
    pub category: String,
    /// The text or key that code has.
    pub message: String,
    /// The translation. An empty one counts as none.
    pub text: String,
}

impl Translation {
    /// The `text` that `message` of `category` has in `language`.
    pub fn new(
        language: impl Into<String>,
        category: impl Into<String>,
        message: impl Into<String>,
        text: impl Into<String>,
    ) -> Self {
        Self {
            language: language.into(),
            category: category.into(),
            message: message.into(),
            text: text.into(),
        }
    }
}

/// Where translations are kept. They are held in memory, so that a template needs no query.
#[async_trait]
pub trait MessageSource: Send + Sync + 'static {
    /// All that it has.
    async fn load(&self) -> Result<Vec<Translation>>;

    /// How often they are loaded again: by default never.
    fn reload_interval(&self) -> Option<Duration> {
        None
    }

    /// Adds messages that it lacks, without a translation. `message/extract` calls it.
    async fn add(&self, _language: &str, category: &str, _messages: &[String]) -> Result<()> {
        Err(Error::internal(format!(
            "the source of `{category}` cannot be written to"
        )))
    }
}

/// A message in the language of the running request: `t!("Hello, {name}!", name = user.name)`.
///
/// The category is `app`, unless one comes first: `t!("shop": "Open")`.
#[macro_export]
macro_rules! t {
    ($category:literal : $message:literal $(, $name:ident = $value:expr)* $(,)?) => {
        $crate::i18n::Translator::current().text($category, $message, &$crate::__private::serde_json::json!({
            $((::core::stringify!($name)): $value),*
        }))
    };
    ($message:literal $($rest:tt)*) => { $crate::t!("app": $message $($rest)*) };
}
