//! `url`.

use async_trait::async_trait;
use validator::ValidateUrl;

use super::{BrowserField, BrowserRule, Check, Validator, messages};
use crate::Result;

/// Longer ones fail in some browsers and proxies.
const MAX_LENGTH: usize = 2000;

/// The value must be an absolute `http` or `https` URL, at a host with a dot.
pub fn url() -> UrlValidator {
    UrlValidator {
        schemes: vec!["http".to_owned(), "https".to_owned()],
        default_scheme: None,
        allows_idn: false,
    }
}

/// Made by [`url`].
#[must_use]
pub struct UrlValidator {
    schemes: Vec<String>,
    default_scheme: Option<String>,
    allows_idn: bool,
}

impl UrlValidator {
    /// The schemes that will do.
    pub fn schemes(mut self, schemes: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.schemes = schemes.into_iter().map(Into::into).collect();
        self
    }

    /// Puts this scheme before a value that has none.
    pub fn default_scheme(mut self, scheme: &str) -> Self {
        self.default_scheme = Some(scheme.to_owned());
        self
    }

    /// The host may have letters beyond ASCII.
    pub fn enable_idn(mut self) -> Self {
        self.allows_idn = true;
        self
    }

    fn accepts(&self, url: &str) -> bool {
        let (scheme, rest) = url.split_once("://").unwrap_or_default();
        let authority = rest.split(['/', '?', '#']).next().unwrap_or_default();
        let (host, port) = authority.split_once(':').unwrap_or((authority, "0"));
        // A URL parser drops or mends what these look for, but the value is stored as it is.
        url.len() < MAX_LENGTH
            && !url.contains(|c: char| c.is_whitespace() || c.is_control())
            && self
                .schemes
                .iter()
                .any(|it| it.eq_ignore_ascii_case(scheme))
            && ascii_host(host, self.allows_idn).is_some()
            && port.parse::<u16>().is_ok()
            && url.validate_url()
    }
}

/// A `://` in the path, the query or the fragment belongs to another URL inside this one.
fn has_scheme(url: &str) -> bool {
    url.split_once("://")
        .is_some_and(|(before, _)| !before.contains(['/', '?', '#']))
}

/// The ASCII form of a host name that has at least two labels.
pub(super) fn ascii_host(host: &str, allows_idn: bool) -> Option<String> {
    let host = match host.is_ascii() {
        true => host.to_owned(),
        false => idna::domain_to_ascii(host).ok().filter(|_| allows_idn)?,
    };
    let is_label = |label: &str| {
        label.starts_with(|c: char| c.is_ascii_alphanumeric())
            && label
                .bytes()
                .all(|c| c.is_ascii_alphanumeric() || b"-_".contains(&c))
    };
    (host.contains('.') && host.split('.').all(is_label)).then_some(host)
}

#[async_trait]
impl Validator for UrlValidator {
    async fn validate(&self, check: &Check<'_>) -> Result<()> {
        let typed = check.value().as_str().unwrap_or_default();
        let url = match &self.default_scheme {
            Some(scheme) if !has_scheme(typed) => {
                format!("{scheme}://{}", typed.strip_prefix("//").unwrap_or(typed))
            }
            _ => typed.to_owned(),
        };
        let is_valid = self.accepts(&url);
        if is_valid && url != typed {
            check.set(url);
        }
        check.expect(is_valid, messages::URL)
    }

    fn in_browser(&self, _: &BrowserField) -> Option<BrowserRule> {
        let rule = BrowserRule::new("url")
            .option("schemes", &self.schemes)
            .option("default_scheme", &self.default_scheme);
        Some(rule.option("idn", self.allows_idn).error(messages::URL))
    }

    fn changes_value(&self) -> bool {
        self.default_scheme.is_some()
    }
}
