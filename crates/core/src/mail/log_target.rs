//! Mails log entries.

use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender, sync_channel};
use std::time::{Duration, Instant};

use super::address::mailbox;
use super::{Mailer, Message};
use crate::__private::{Registration, inventory};
use crate::Result;
use crate::check::Mistake;
use crate::class::{Class, ClassBuilder, Component};
use crate::di::{Plan, Recipe};
use crate::log::{Entry, LogTarget, complain};

/// More would not be read. The others are counted.
const MAX_LINES: usize = 100;
/// How many entries can wait while a mail is on its way.
const QUEUE: usize = 10_000;

/// A log target that mails entries `to` some addresses, through the component `mailer`.
///
/// An entry goes at once. Those of the next `interval` seconds, by default 60, go in one mail.
pub struct EmailTarget(SyncSender<Order>);

enum Order {
    Line(String),
    /// Send now. Dropping the sender says that it is done.
    Flush(SyncSender<()>),
}

impl Component for EmailTarget {
    fn describe(class: ClassBuilder<Self>) -> ClassBuilder<Self> {
        class.implements::<dyn LogTarget>(|it| it)
    }

    fn plan(plan: &mut Plan) -> Recipe<Self> {
        let to: Vec<String> = plan.required("to").unwrap_or_default();
        if plan.raw("to").is_some() && (to.is_empty() || to.iter().any(|it| mailbox(it).is_err())) {
            plan.report(Mistake::new(
                &plan.origin_of("to"),
                "expected a list of email addresses",
            ));
        }
        let subject = plan.optional("subject", || "Application log".to_owned());
        let (head, interval) = (
            Message {
                to,
                subject,
                ..Message::new()
            },
            plan.optional("interval", || 60_u32),
        );
        Recipe::new(
            (plan.inject::<Mailer>("mailer"), head),
            move |(mailer, head), scope| async move {
                let (mailer, (sender, orders)) = (mailer.make(&scope).await?, sync_channel(QUEUE));
                let work = move || {
                    // What the mailer itself logs would come back without end.
                    let _quiet = tracing::dispatcher::set_default(&tracing::Dispatch::none());
                    if let Err(error) = deliver(
                        &orders,
                        &mailer,
                        &head,
                        Duration::from_secs(interval.into()),
                    ) {
                        complain(&error.to_string());
                    }
                };
                std::thread::Builder::new()
                    .name("yiron-log-mail".to_owned())
                    .spawn(work)?;
                Ok(Self(sender))
            },
        )
    }
}

inventory::submit!(Registration(Class::of::<EmailTarget>));

/// On a thread of its own, so that a slow server holds up no other target.
fn deliver(
    orders: &Receiver<Order>,
    mailer: &Mailer,
    head: &Message,
    interval: Duration,
) -> Result<()> {
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()?;
    let (mut lines, mut count, mut due) = (Vec::new(), 0_usize, Instant::now());
    loop {
        let wait = if count == 0 {
            Duration::MAX
        } else {
            due.saturating_duration_since(Instant::now())
        };
        let order = orders.recv_timeout(wait);
        if let Ok(Order::Line(line)) = &order {
            lines.extend((count < MAX_LINES).then(|| line.clone()));
            count += 1;
        }
        if count > 0 && (Instant::now() >= due || !matches!(order, Ok(Order::Line(_)))) {
            lines
                .extend((count > MAX_LINES).then(|| format!("... and {} more", count - MAX_LINES)));
            if let Err(error) = runtime.block_on(mailer.send(head.clone().text(lines.join("\n")))) {
                complain(&crate::log::redact(&format!(
                    "{count} entries were not mailed: {error}"
                )));
            }
            (lines, count, due) = (Vec::new(), 0, Instant::now() + interval);
        }
        match order {
            Ok(Order::Flush(done)) => drop(done),
            Err(RecvTimeoutError::Disconnected) => return Ok(()),
            _ => {}
        }
    }
}

impl LogTarget for EmailTarget {
    fn write(&self, entry: &Entry) -> std::io::Result<()> {
        let queued = self
            .0
            .try_send(Order::Line(entry.to_text().trim_end().to_owned()));
        queued.map_err(|_| std::io::Error::other("too many entries are waiting to be mailed"))
    }

    fn flush(&self) {
        let (done, wait) = sync_channel(0);
        if self.0.send(Order::Flush(done)).is_ok() {
            wait.recv().ok();
        }
    }
}
