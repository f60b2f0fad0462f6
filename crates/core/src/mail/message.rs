//! An email.

use lettre::message::header::ContentType;
use lettre::message::{self, Mailbox, MultiPart, SinglePart};

use super::address::mailbox;
use crate::{Error, Result};

/// An email. An address is written `ann@example.com` or `Ann <ann@example.com>`, and is checked when
/// it is sent.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
#[must_use]
pub struct Message {
    /// The sender: by default the mailer's.
    pub from: Option<String>,
    /// Where answers go.
    pub reply_to: Option<String>,
    /// The recipients.
    pub to: Vec<String>,
    /// Those who get a copy.
    pub cc: Vec<String>,
    /// Those who get a copy that the others do not see.
    pub bcc: Vec<String>,
    /// The subject.
    pub subject: String,
    /// The body as plain text.
    pub text: Option<String>,
    /// The body as HTML.
    pub html: Option<String>,
    /// The files that go with it.
    pub attachments: Vec<Attachment>,
}

/// A file in an email.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Attachment {
    /// Its name, whose extension gives its media type.
    pub name: String,
    /// Its content.
    pub content: Vec<u8>,
    /// Whether it is shown inside the HTML body.
    pub is_inline: bool,
}

macro_rules! setters {
    ($($(#[$doc:meta])* $name:ident $store:ident)*) => {$(
        $(#[$doc])*
        pub fn $name(mut self, $name: impl Into<String>) -> Self {
            self.$name.$store($name.into());
            self
        }
    )*};
}

impl Message {
    /// An empty one.
    pub fn new() -> Self {
        Self::default()
    }

    setters! {
        /// Sets the sender.
        from replace
        /// Sets where answers go.
        reply_to replace
        /// Adds a recipient.
        to push
        /// Adds somebody who gets a copy.
        cc push
        /// Adds somebody who gets a copy unseen.
        bcc push
        /// Sets the body as plain text.
        text replace
        /// Sets the body as HTML.
        html replace
    }

    /// Sets the subject. Line breaks in it become spaces.
    pub fn subject(mut self, subject: impl Into<String>) -> Self {
        self.subject = subject.into();
        self
    }

    /// Adds a file.
    pub fn attach(mut self, name: &str, content: impl Into<Vec<u8>>) -> Self {
        self.attachments.push(Attachment {
            name: name.to_owned(),
            content: content.into(),
            is_inline: false,
        });
        self
    }

    /// Adds an image that the HTML body shows as `<img src="cid:NAME">`.
    pub fn embed(mut self, name: &str, content: impl Into<Vec<u8>>) -> Self {
        self.attachments.push(Attachment {
            name: name.to_owned(),
            content: content.into(),
            is_inline: true,
        });
        self
    }

    pub(super) fn build(&self) -> Result<lettre::Message> {
        let from = self
            .from
            .as_deref()
            .ok_or_else(|| Error::internal("the mail has no sender; set `mailer.from`"))?;
        let from = mailbox(from)?;
        // With the sender's domain, so that the name of this machine stays its own.
        let id = format!(
            "<{}@{}>",
            crate::security::random_string(24)?,
            from.email.domain()
        );
        let mut head = lettre::Message::builder()
            .message_id(Some(id))
            .from(from)
            .subject(one_line(&self.subject));
        type Add = fn(message::MessageBuilder, Mailbox) -> message::MessageBuilder;
        let lists: [(&[String], Add); 4] = [
            (self.reply_to.as_slice(), message::MessageBuilder::reply_to),
            (&self.to, message::MessageBuilder::to),
            (&self.cc, message::MessageBuilder::cc),
            (&self.bcc, message::MessageBuilder::bcc),
        ];
        for (addresses, add) in lists {
            head = addresses
                .iter()
                .try_fold(head, |head, it| mailbox(it).map(|it| add(head, it)))?;
        }
        let mut body = match (self.text.clone(), self.html.clone()) {
            (Some(text), Some(html)) => Body::Parts(MultiPart::alternative_plain_html(text, html)),
            (None, Some(html)) => Body::Single(SinglePart::html(html)),
            (text, None) => Body::Single(SinglePart::plain(text.unwrap_or_default())),
        };
        for (is_inline, wrapper) in [(true, MultiPart::related()), (false, MultiPart::mixed())] {
            let files = self
                .attachments
                .iter()
                .filter(|it| it.is_inline == is_inline);
            let parts = files.map(Attachment::part).collect::<Result<Vec<_>>>()?;
            if !parts.is_empty() {
                let first = match body {
                    Body::Single(part) => wrapper.singlepart(part),
                    Body::Parts(parts) => wrapper.multipart(parts),
                };
                body = Body::Parts(parts.into_iter().fold(first, MultiPart::singlepart));
            }
        }
        Ok(match body {
            Body::Single(part) => head.singlepart(part),
            Body::Parts(parts) => head.multipart(parts),
        }?)
    }
}

enum Body {
    Single(SinglePart),
    Parts(MultiPart),
}

impl Attachment {
    fn part(&self) -> Result<SinglePart> {
        let (name, kind) = (
            one_line(&self.name),
            mime_guess::from_path(&self.name).first_or_octet_stream(),
        );
        let part = match self.is_inline {
            true => message::Attachment::new_inline(name),
            false => message::Attachment::new(name),
        };
        // Base64 leaves the line ends of a text file as they are.
        let body = message::Body::new_with_encoding(
            self.content.clone(),
            message::header::ContentTransferEncoding::Base64,
        );
        let body = body.map_err(|_| Error::internal("an attachment cannot be encoded"))?;
        Ok(part.body(body, ContentType::parse(kind.as_ref())?))
    }
}

fn one_line(text: &str) -> String {
    text.replace(char::is_control, " ")
}
