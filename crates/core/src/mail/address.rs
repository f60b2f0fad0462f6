//! Reads an address as people write it.

use lettre::Address;
use lettre::message::Mailbox;

use crate::{Error, Result};

/// One address, perhaps after a name. It takes everything that the `email` validator does.
pub(super) fn mailbox(text: &str) -> Result<Mailbox> {
    let parsed = Some(text)
        .filter(|text| !text.contains(char::is_control))
        .and_then(|text| text.parse().ok().or_else(|| with_unquoted_name(text)))
        .and_then(with_ascii_domain);
    parsed.ok_or_else(|| Error::bad_request(format!("{text:?} is not an email address.")))
}

/// RFC 5322 wants quotes around a name such as `Lee, Kim`, and people leave them out.
fn with_unquoted_name(text: &str) -> Option<Mailbox> {
    let (name, address) = text.trim().strip_suffix('>')?.rsplit_once('<')?;
    // That is a list of addresses, of which only the last would get the mail.
    if name.contains('@') {
        return None;
    }
    let name = Some(name.trim().to_owned()).filter(|name| !name.is_empty());
    Some(Mailbox::new(name, address.parse().ok()?))
}

/// Only a server with the SMTPUTF8 extension takes a domain in any other form.
fn with_ascii_domain(mut mailbox: Mailbox) -> Option<Mailbox> {
    let domain = mailbox.email.domain();
    if !domain.is_ascii() {
        let domain = idna::domain_to_ascii(domain).ok()?;
        mailbox.email = Address::new(mailbox.email.user(), domain).ok()?;
    }
    Some(mailbox)
}
