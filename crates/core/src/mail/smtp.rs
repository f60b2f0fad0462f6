//! Delivery by SMTP.

use std::time::Duration;

use async_trait::async_trait;
use lettre::{AsyncSmtpTransport, AsyncTransport, Tokio1Executor};

use super::{Mail, MailTransport};
use crate::__private::{Registration, inventory};
use crate::check::Mistake;
use crate::class::{self, Class, ClassBuilder};
use crate::di::{Plan, Recipe};
use crate::{Error, Result};

/// Hands mail to the server at `url`, and gives up after `timeout` seconds, by default 30.
#[derive(Clone)]
pub struct SmtpTransport {
    server: AsyncSmtpTransport<Tokio1Executor>,
    timeout: Duration,
}

impl class::Component for SmtpTransport {
    fn describe(class: ClassBuilder<Self>) -> ClassBuilder<Self> {
        class.implements::<dyn MailTransport>(|it| it)
    }

    fn plan(plan: &mut Plan) -> Recipe<Self> {
        let timeout = Duration::from_secs(plan.optional("timeout", || 30_u32).into());
        let server = plan.required::<String>("url").and_then(|url| {
            // The message leaves the URL out: it may hold a password.
            let message = "expected a URL such as `smtps://user:password@host` or `smtp://host:587?tls=required`";
            let mistake = Mistake::new(&plan.origin_of("url"), message);
            AsyncSmtpTransport::<Tokio1Executor>::from_url(&url).map_err(|_| plan.report(mistake)).ok()
        });
        server
            .map(|server| Self {
                server: server.timeout(None).build(),
                timeout,
            })
            .into()
    }
}

inventory::submit!(Registration(Class::of::<SmtpTransport>));

#[async_trait]
impl MailTransport for SmtpTransport {
    async fn send(&self, mail: Mail) -> Result<()> {
        let sent = tokio::time::timeout(
            self.timeout,
            self.server.send_raw(&mail.envelope, &mail.bytes),
        )
        .await;
        sent.map_err(|_| {
            Error::internal(format!("the SMTP server took more than {:?}", self.timeout))
        })??;
        Ok(())
    }
}
