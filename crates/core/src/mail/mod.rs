//! Sends email.

mod log_target;
mod mailer;
mod message;
mod transports;

pub use log_target::EmailTarget;
pub use mailer::Mailer;
pub use message::{Attachment, Message};
pub use transports::{FileTransport, Mail, MailTransport, MemoryTransport, Outbox, SmtpTransport};
