//! `email`.

use async_trait::async_trait;
use validator::ValidateEmail;

use super::url::ascii_host;
use super::{BrowserField, BrowserRule, Check, Validator, messages};
use crate::Result;

/// The longest address that SMTP carries.
const MAX_LENGTH: usize = 254;

/// The value must be one email address, at a domain with a dot.
pub fn email() -> EmailValidator {
    EmailValidator {
        allows_name: false,
        allows_idn: false,
    }
}

/// Made by [`email`].
#[must_use]
pub struct EmailValidator {
    allows_name: bool,
    allows_idn: bool,
}

impl EmailValidator {
    /// `Name <address>` will do too.
    pub fn allow_name(mut self) -> Self {
        self.allows_name = true;
        self
    }

    /// The domain may have letters beyond ASCII.
    pub fn enable_idn(mut self) -> Self {
        self.allows_idn = true;
        self
    }

    fn accepts(&self, text: &str) -> Option<bool> {
        let named = text
            .strip_suffix('>')
            .and_then(|rest| rest.rsplit_once('<'));
        let named = named.filter(|(name, _)| {
            self.allows_name && !name.contains(|c: char| c == '@' || c.is_control())
        });
        let (local, domain) = named
            .map_or(text, |(_, address)| address)
            .rsplit_once('@')?;
        let address = format!("{local}@{}", ascii_host(domain, self.allows_idn)?);
        // The HTML standard, which the `validator` crate follows, lets dots stand anywhere.
        let has_stray_dot = local.split('.').any(str::is_empty);
        Some(address.validate_email() && !has_stray_dot && address.len() <= MAX_LENGTH)
    }
}

#[async_trait]
impl Validator for EmailValidator {
    async fn validate(&self, check: &Check<'_>) -> Result<()> {
        let verdict = check.value().as_str().and_then(|text| self.accepts(text));
        check.expect(verdict == Some(true), messages::EMAIL)
    }

    fn in_browser(&self, _: &BrowserField) -> Option<BrowserRule> {
        Some(
            BrowserRule::new("email")
                .option("allow_name", self.allows_name)
                .option("idn", self.allows_idn)
                .error(messages::EMAIL),
        )
    }
}
