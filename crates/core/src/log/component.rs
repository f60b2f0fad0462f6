//! The `log` component.

use std::sync::Arc;

use async_trait::async_trait;
use tracing::Dispatch;
use tracing_subscriber::Registry;
use tracing_subscriber::layer::SubscriberExt;

use super::layer::Collector;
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

    /// Waits until the entries so far have been written.
    pub fn flush(&self) {
        self.queue.flush();
    }
}

#[async_trait]
impl Bootstrap for Log {
    async fn bootstrap(&self, _: &Application) -> Result<()> {
        // An error only says that the process has a log already.
        tracing::dispatcher::set_global_default(self.dispatch()).ok();
        Ok(())
    }
}

impl Drop for Log {
    fn drop(&mut self) {
        self.flush();
    }
}
