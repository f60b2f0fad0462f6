//! The `mailer` component.

use std::sync::Arc;

use super::address::mailbox;
use super::{FileTransport, Mail, MailTransport, Message};
use crate::__private::{Registration, inventory};
use crate::Result;
use crate::check::Mistake;
use crate::class::{Class, Component};
use crate::di::{Dependency, Inject, Plan, Recipe, Services};

/// Sends messages through its `transport`, by default into files. Clones are cheap.
#[derive(Clone)]
pub struct Mailer {
    transport: Arc<dyn MailTransport>,
    from: Option<String>,
    services: Services,
}

impl Component for Mailer {
    fn plan(plan: &mut Plan) -> Recipe<Self> {
        let from: Option<String> = plan.optional("from", || None);
        if let Some(Err(error)) = from.as_deref().map(mailbox) {
            plan.report(Mistake::new(&plan.origin_of("from"), error.message()));
        }
        let transport = plan.object_or::<dyn MailTransport, FileTransport>("transport");
        let parts = (transport, from, plan.dependency::<Services>(None, None));
        Recipe::new(parts, |(transport, from, services), scope| async move {
            Ok(Self {
                transport: transport.make(&scope).await?,
                from,
                services: services.make(&scope).await?,
            })
        })
    }
}

inventory::submit!(Registration(Class::of::<Mailer>));

impl Inject for Mailer {
    fn inject(plan: &mut Plan, dependency: &Dependency) -> Recipe<Self> {
        crate::__private::handle(plan, dependency)
    }

    fn is_configured(plan: &mut Plan, dependency: &Dependency) -> bool {
        Arc::<Self>::is_configured(plan, dependency)
    }
}

impl Mailer {
    /// Hands a message to the transport. An address that is none is a 400, and nothing is sent.
    pub async fn send(&self, mut message: Message) -> Result<()> {
        message.from = message.from.or_else(|| self.from.clone());
        let built = message.build()?;
        tracing::debug!(target: "yiron::mail", to = message.to.join(", "), "{}", message.subject);
        let mail = Mail {
            envelope: built.envelope().clone(),
            bytes: built.formatted(),
            message,
        };
        self.transport
            .send(mail)
            .await
            .map_err(|error| error.context("sending mail"))
    }

    #[doc(hidden)]
    pub fn services(&self) -> &Services {
        &self.services
    }
}
