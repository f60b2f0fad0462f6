//! The `log` component.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use async_trait::async_trait;
use tracing::Dispatch;
use tracing_subscriber::Registry;
use tracing_subscriber::layer::SubscriberExt;

use super::layer::{Collector, REQUEST};
use super::queue::{Filter, Queue};
use super::redact::Redactor;
use super::{Level, LogTarget};
use crate::Result;
use crate::application::{Application, Bootstrap};
use crate::class::{ClassBuilder, Component};
use crate::config::Config;
use crate::di::{Plan, Recipe};

/// An application's log. It is the component `log`.
///
/// Requests and commands log to it by themselves. Listed in `bootstrap`, it also becomes the log of
/// everything else in the process, unless another is.
pub struct Log {
    queue: Arc<Queue>,
    dispatch: Dispatch,
    is_global: AtomicBool,
}

impl Component for Log {
    fn describe(class: ClassBuilder<Self>) -> ClassBuilder<Self> {
        class.implements::<dyn Bootstrap>(|it| it)
    }

    fn plan(plan: &mut Plan) -> Recipe<Self> {
        let mut targets = plan.list("targets");
        if plan.raw("targets").is_none() {
            targets.push(Config::text(
                "yiron_core::log::target::StderrTarget",
                &plan.origin_of("targets"),
            ));
        }
        let targets: Recipe<Vec<_>> = targets
            .into_iter()
            .map(|config| target(plan, config))
            .collect();
        let (mask_vars, is_immediate): (Vec<String>, _) = (
            plan.optional("mask_vars", Vec::new),
            plan.optional("flush_immediately", || false),
        );
        targets.map(move |targets| {
            let queue = Arc::new(Queue::new(targets, Redactor::new(&mask_vars), is_immediate));
            Self {
                is_global: AtomicBool::new(false),
                dispatch: Dispatch::new(Registry::default().with(Collector(queue.clone()))),
                queue,
            }
        })
    }
}

fn target(plan: &mut Plan, mut config: Config) -> Recipe<(Filter, Arc<dyn LogTarget>)> {
    let levels = config
        .remove("levels")
        .and_then(|levels| plan.read(&levels));
    let [categories, except] = ["categories", "except"].map(|key| {
        config
            .remove(key)
            .and_then(|list| plan.read(&list))
            .unwrap_or_default()
    });
    let filter = Filter {
        levels: levels.unwrap_or_else(|| vec![Level::Error, Level::Warning, Level::Info]),
        categories,
        except,
    };
    plan.object(&config)
        .map(move |target| (filter.clone(), target))
}

impl Log {
    /// The `tracing` subscriber that writes to this log.
    pub fn dispatch(&self) -> Dispatch {
        self.dispatch.clone()
    }

    /// Does `work` with this as its log, and `request` as the `request_id` of its entries.
    ///
    /// A span would do the same, at the price of a tenth of a simple request. Box a large `work`: it is moved.
    #[doc(hidden)]
    pub fn for_request<F: Future>(
        &self,
        request: u64,
        work: F,
    ) -> impl Future<Output = F::Output> + use<F> {
        let (dispatch, work) = (
            (!self.is_global.load(Relaxed)).then(|| self.dispatch()),
            REQUEST.scope(request, work),
        );
        async move {
            let mut work = std::pin::pin!(work);
            std::future::poll_fn(|task| {
                let _default = dispatch.as_ref().map(tracing::dispatcher::set_default);
                work.as_mut().poll(task)
            })
            .await
        }
    }

    /// Waits until the entries so far have been written.
    pub fn flush(&self) {
        self.queue.flush();
    }
}

#[async_trait]
impl Bootstrap for Log {
    async fn bootstrap(&self, _: &Application) -> Result<()> {
        // An error only says that the process has a log already.
        self.is_global.fetch_or(
            tracing::dispatcher::set_global_default(self.dispatch()).is_ok(),
            Relaxed,
        );
        Ok(())
    }
}

impl Drop for Log {
    fn drop(&mut self) {
        self.flush();
    }
}
