//! Takes the place of `smtp.rs` in a build without it, so that config which names it is told why not.

use async_trait::async_trait;

use super::{Mail, MailTransport};
use crate::__private::{Registration, inventory};
use crate::Result;
use crate::check::Mistake;
use crate::class::{Class, ClassBuilder, Component};
use crate::di::{Plan, Recipe};

enum SmtpTransport {}

impl Component for SmtpTransport {
    fn describe(class: ClassBuilder<Self>) -> ClassBuilder<Self> {
        class.implements::<dyn MailTransport>(|it| it)
    }

    fn plan(plan: &mut Plan) -> Recipe<Self> {
        drop(["url", "timeout"].map(|key| plan.raw(key)));
        plan.report(Mistake::new(
            &plan.origin_of("class"),
            "this needs the cargo feature `smtp` of `yiron`",
        ));
        Recipe::broken()
    }
}

inventory::submit!(Registration(Class::of::<SmtpTransport>));

#[async_trait]
impl MailTransport for SmtpTransport {
    async fn send(&self, _: Mail) -> Result<()> {
        match *self {}
    }
}
