//! Work that must run to its end, whatever happens to the future that started it.
//!
//! The server drops a request's future when its client goes away or `action_timeout` passes.

use std::pin::Pin;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};
use std::task::{Context, Poll};
use std::time::Duration;

use tokio::runtime::{Builder, Handle};
use tracing::instrument::WithSubscriber;

use crate::__private::BoxFuture;
use crate::{Result, actor, i18n};

/// The detached work of one application. The server and commands wait for it before they exit.
#[derive(Clone, Default)]
pub struct Tasks(Arc<AtomicUsize>);

/// Counts one task for as long as it exists.
struct Counted(Arc<AtomicUsize>);

impl Drop for Counted {
    fn drop(&mut self) {
        self.0.fetch_sub(1, Ordering::AcqRel);
    }
}

impl Tasks {
    /// Runs `work` in a task of its own, with the current user, language and log.
    pub fn spawn(&self, work: BoxFuture<'static, ()>) {
        self.0.fetch_add(1, Ordering::AcqRel);
        let counted = Counted(self.0.clone());
        let work = actor::carry(i18n::carry(work));
        let task = async move {
            work.await;
            drop(counted);
        };
        match Handle::try_current().or_else(|_| service_thread()) {
            Ok(runtime) => drop(runtime.spawn(task.with_current_subscriber())),
            Err(error) => tracing::error!(target: "yiron::tasks", "{error}"),
        }
    }

    /// Runs `work` in place. If the returned future is dropped first, a task runs the rest.
    pub fn finish<T: Send + 'static>(
        &self,
        work: impl Future<Output = T> + Send + 'static,
    ) -> Finish<'_, T> {
        Finish {
            tasks: self,
            work: Some(Box::pin(work)),
        }
    }

    /// Waits until no task is left.
    pub async fn wait(&self) {
        while self.0.load(Ordering::Acquire) > 0 {
            tokio::time::sleep(Duration::from_millis(5)).await;
        }
    }
}

/// Made by [`Tasks::finish`].
#[must_use]
pub struct Finish<'t, T: Send + 'static> {
    tasks: &'t Tasks,
    /// Empty once it is done or has panicked.
    work: Option<BoxFuture<'static, T>>,
}

impl<T: Send + 'static> Future for Finish<'_, T> {
    type Output = T;

    fn poll(mut self: Pin<&mut Self>, task: &mut Context<'_>) -> Poll<T> {
        let Some(mut work) = self.work.take() else {
            return Poll::Pending;
        };
        let poll = work.as_mut().poll(task);
        if poll.is_pending() {
            self.work = Some(work);
        }
        poll
    }
}

impl<T: Send + 'static> Drop for Finish<'_, T> {
    fn drop(&mut self) {
        if let Some(work) = self.work.take() {
            self.tasks.spawn(Box::pin(async { drop(work.await) }));
        }
    }
}

/// A runtime on a thread that runs no application code, so nothing blocks it. It starts on first use.
pub(crate) fn service_thread() -> Result<Handle> {
    static RUNTIME: OnceLock<std::io::Result<Handle>> = OnceLock::new();
    let start = || {
        let runtime = Builder::new_current_thread().enable_all().build()?;
        let handle = runtime.handle().clone();
        std::thread::Builder::new()
            .name("yiron-service".to_owned())
            .spawn(move || runtime.block_on(std::future::pending::<()>()))?;
        Ok(handle)
    };
    match RUNTIME.get_or_init(start) {
        Ok(handle) => Ok(handle.clone()),
        Err(error) => Err(crate::Error::internal(format!(
            "cannot start a thread: {error}"
        ))),
    }
}
