//! Sends email.

mod address;
mod log_target;
mod mailer;
mod message;
#[cfg_attr(not(feature = "smtp"), path = "no_smtp.rs")]
mod smtp;
mod transports;

pub use log_target::EmailTarget;
pub use mailer::Mailer;
pub use message::{Attachment, Message};
#[cfg(feature = "smtp")]
pub use smtp::SmtpTransport;
pub use transports::{FileTransport, Mail, MailTransport, MemoryTransport, Outbox};
