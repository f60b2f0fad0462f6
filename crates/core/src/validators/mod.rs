//! The built-in validators, and the trait for your own.

mod boolean;
mod browser;
mod check;
mod compare;
mod date;
mod each;
mod email;
mod file;
mod filter;
mod inline;
mod ip;
pub(crate) mod messages;
mod number;
mod one_of;
mod regex_source;
mod required;
mod string;
mod url;

use async_trait::async_trait;

pub use crate::model::IntoRule;
pub use boolean::{BooleanValidator, boolean};
pub use browser::{BrowserField, BrowserRule};
pub use check::Check;
pub use compare::{CompareValidator, Operand, compare};
pub use date::{DateValidator, date, datetime, time};
pub use each::{EachValidator, each};
pub use email::{EmailValidator, email};
pub use file::{FileValidator, ImageValidator, file, image};
pub use filter::{FilterValidator, default_value, default_with, filter, safe, trim, trim_chars};
pub use inline::{InlineValidator, inline, inline_async};
pub use ip::{IpValidator, Subnet, ip};
pub(crate) use number::is_integer;
pub use number::{NumberValidator, integer, number};
pub use one_of::{OneOfValidator, one_of};
pub use required::{RequiredValidator, required};
pub use string::{MatchValidator, StringValidator, matches, string};
pub use url::{UrlValidator, url};

/// Checks, and perhaps changes, the value of an attribute.
#[async_trait]
pub trait Validator: Send + Sync + 'static {
    /// Reports what is wrong with `check.value()` through `check.fail`.
    ///
    /// An `Err` is for a fault that is not the input's, such as a database that is down.
    async fn validate(&self, check: &Check<'_>) -> crate::Result<()>;

    /// Whether an empty value is passed over, unless the rule says otherwise.
    fn skips_empty(&self) -> bool {
        true
    }

    /// How a browser makes the same check. By default only the server does.
    fn in_browser(&self, _field: &BrowserField) -> Option<BrowserRule> {
        None
    }

    /// Whether it can change the value. If a browser cannot do so too, the rules after it are left to
    /// the server.
    fn changes_value(&self) -> bool {
        false
    }

    /// Whether a save runs it again after a unique index has refused the row.
    #[doc(hidden)]
    fn checks_uniqueness(&self) -> bool {
        false
    }

    /// What is wrong with its own settings, on this attribute of a model with these attributes.
    /// The boot check asks.
    fn mistake(&self, _attribute: &str, _attributes: &[&str]) -> Option<String> {
        None
    }
}
