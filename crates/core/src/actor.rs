//! On whose behalf the running task works.
//!
//! A record is saved with nothing but a database, so the user who is to be named in it travels with
//! the task. A task that is spawned starts without one.

use std::sync::Arc;

use async_trait::async_trait;

use crate::__private::BoxFuture;
use crate::Result;

/// Finds out who is acting, if anybody asks.
#[doc(hidden)]
#[async_trait]
pub trait ActorSource: Send + Sync {
    async fn id(&self) -> Result<Option<String>>;
}

#[async_trait]
impl ActorSource for String {
    async fn id(&self) -> Result<Option<String>> {
        Ok(Some(self.clone()))
    }
}

tokio::task_local!(static ACTOR: Arc<dyn ActorSource>);

/// Does `work` on behalf of the user with this id, as a command or a job may.
pub fn act_as<F: Future>(id: impl ToString, work: F) -> impl Future<Output = F::Output> {
    with_source(Arc::new(id.to_string()), work)
}

#[doc(hidden)]
pub fn with_source<F: Future>(
    source: Arc<dyn ActorSource>,
    work: F,
) -> impl Future<Output = F::Output> {
    ACTOR.scope(source, work)
}

/// Lets `work` act for the current user in another task.
pub(crate) fn carry(work: BoxFuture<'static, ()>) -> BoxFuture<'static, ()> {
    match ACTOR.try_with(Arc::clone) {
        Ok(source) => Box::pin(with_source(source, work)),
        Err(_) => work,
    }
}

/// The id of the user who is acting, if there is one.
pub async fn current() -> Result<Option<String>> {
    match ACTOR.try_with(Arc::clone) {
        Ok(source) => source.id().await,
        Err(_) => Ok(None),
    }
}
