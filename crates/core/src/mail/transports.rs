//! The ways that mail leaves.

use std::path::PathBuf;
use std::sync::Arc;

use async_trait::async_trait;
use lettre::address::Envelope;
use parking_lot::Mutex;
use yiron_macros::Component;

use super::Message;
use crate::di::{Dependency, Inject, Plan, Recipe};
use crate::{Error, Result};

/// A message that is checked and ready to go.
#[non_exhaustive]
pub struct Mail {
    /// What it was made from.
    pub message: Message,
    /// Its headers and body, as RFC 5322 has them. `bcc` is not among them.
    pub bytes: Vec<u8>,
    #[cfg_attr(
        not(feature = "smtp"),
        allow(dead_code, reason = "only SMTP has an envelope")
    )]
    pub(super) envelope: Envelope,
}

/// Delivers mail. Config names one as the mailer's `transport`.
#[async_trait]
pub trait MailTransport: Send + Sync + 'static {
    /// Delivers one message.
    async fn send(&self, mail: Mail) -> Result<()>;
}

/// Writes each message to an `.eml` file in `path`, which a mail program opens.
#[derive(Component)]
#[component(implements(MailTransport))]
pub struct FileTransport {
    #[config(path, default = "@runtime/mail")]
    path: PathBuf,
}

#[async_trait]
impl MailTransport for FileTransport {
    async fn send(&self, mail: Mail) -> Result<()> {
        crate::files::blocking(&self.path, move |folder| {
            std::fs::create_dir_all(folder)?;
            let time = chrono::Utc::now().format("%Y%m%d-%H%M%S%.6f-").to_string();
            // A temporary file has a name of its own, and mode 0600.
            let mut file = tempfile::Builder::new()
                .prefix(&time)
                .suffix(".eml")
                .tempfile_in(folder)?;
            std::io::Write::write_all(&mut file, &mail.bytes)?;
            file.keep()
                .map(drop)
                .map_err(|failure| Error::from(failure.error))
        })
        .await
    }
}

/// The messages that an application's [`MemoryTransport`] has taken. It can be injected.
#[derive(Clone, Default)]
pub struct Outbox(Arc<Mutex<Vec<Message>>>);

impl Outbox {
    /// The messages since the last call, the oldest first.
    pub fn take(&self) -> Vec<Message> {
        std::mem::take(&mut self.0.lock())
    }
}

impl Inject for Outbox {
    fn inject(plan: &mut Plan, _: &Dependency) -> Recipe<Self> {
        Recipe::ready(Self::clone(&plan.shared()))
    }
}

/// Keeps messages in the [`Outbox`], for tests.
#[derive(Component)]
#[component(implements(MailTransport))]
pub struct MemoryTransport {
    outbox: Outbox,
}

#[async_trait]
impl MailTransport for MemoryTransport {
    async fn send(&self, mail: Mail) -> Result<()> {
        self.outbox.0.lock().push(mail.message);
        Ok(())
    }
}
