//! Keeps a lock that lives in a server.
//!
//! Taking, renewing and releasing happen on the service thread. The holder may block its own thread
//! or be dropped at any moment, and the lock must neither run out nor stay behind.

use std::time::{Duration, Instant};

use async_trait::async_trait;
use tokio::sync::{mpsc, oneshot};
use tracing::instrument::WithSubscriber;

use super::{Lock, RETRY_PAUSE};
use crate::Result;
use crate::tasks::service_thread;

/// One claim to a lock in a server. Its connection must be opened by its own methods, so that the
/// service thread is the one that waits on the socket.
#[async_trait]
pub trait RemoteLock: Send + 'static {
    /// Takes the lock if it is free.
    async fn try_take(&mut self) -> Result<bool>;

    /// Keeps the lock alive, and tells whether it is still this claim's.
    async fn renew(&mut self) -> bool;

    /// Gives the lock up if it was taken, and closes what was opened.
    async fn release(&mut self);
}

type Question = oneshot::Sender<bool>;

/// Takes `claim` within `patience`, and renews it every `interval` until the lock is dropped.
pub async fn hold(
    name: &str,
    mut claim: impl RemoteLock,
    patience: Duration,
    interval: Duration,
) -> Result<Option<Lock>> {
    let name = name.to_owned();
    let (report, taken) = oneshot::channel();
    let (ask, questions) = mpsc::unbounded_channel::<Question>();
    let life = async move {
        let start = Instant::now();
        let mut outcome = claim.try_take().await;
        while matches!(outcome, Ok(false)) && start.elapsed() < patience && !report.is_closed() {
            tokio::time::sleep(RETRY_PAUSE).await;
            outcome = claim.try_take().await;
        }
        let is_taken = matches!(outcome, Ok(true));
        if report.send(outcome).is_ok() && is_taken {
            keep(&name, &mut claim, questions, interval).await;
        }
        claim.release().await;
    };
    let keeper = service_thread()?.spawn(life.with_current_subscriber());
    if !taken.await?? {
        return Ok(None);
    }
    let weak = ask.downgrade();
    let check = move || {
        let (question, answer) = oneshot::channel();
        if let Some(ask) = weak.upgrade() {
            ask.send(question).ok();
        }
        async { answer.await.unwrap_or(false) }
    };
    let release = async move {
        drop(ask);
        keeper.await.ok();
    };
    Ok(Some(Lock::new(release).checked_by(check)))
}

/// Renews the lock and answers its holder, until that lets go or the lock is lost.
async fn keep(
    name: &str,
    claim: &mut impl RemoteLock,
    mut questions: mpsc::UnboundedReceiver<Question>,
    interval: Duration,
) {
    loop {
        let question = match tokio::time::timeout(interval, questions.recv()).await {
            Ok(None) => return,
            other => other.ok().flatten(),
        };
        if !claim.renew().await {
            return tracing::error!(target: "yiron::mutex", "the lock {name:?} was lost while it was held");
        }
        if let Some(question) = question {
            question.send(true).ok();
        }
    }
}
