//! Named locks that hold across processes.

use std::fs::{File, TryLockError};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use async_trait::async_trait;
use yiron_macros::Component;

use crate::__private::BoxFuture;
use crate::Result;
use crate::di::{Dependency, Inject, Plan, Recipe};
use crate::security::hash_token;

/// Where a [`Mutex`] keeps its locks.
#[async_trait]
pub trait MutexStore: Send + Sync + 'static {
    /// The lock `name`, which is any text, or nothing if another still has it after `patience`.
    async fn acquire(&self, name: &str, patience: Duration) -> Result<Option<Lock>>;
}

/// Lets one task at a time do something, whichever process it is in.
#[derive(Clone)]
pub struct Mutex(Arc<dyn MutexStore>);

impl Mutex {
    /// The lock `name`, or nothing if another still has it after `patience`.
    pub async fn acquire(&self, name: &str, patience: Duration) -> Result<Option<Lock>> {
        self.0.acquire(name, patience).await
    }
}

impl Inject for Mutex {
    fn inject(plan: &mut Plan, dependency: &Dependency) -> Recipe<Self> {
        Arc::<dyn MutexStore>::inject(plan, dependency).map(Self)
    }

    fn is_configured(plan: &mut Plan, dependency: &Dependency) -> bool {
        Arc::<dyn MutexStore>::is_configured(plan, dependency)
    }
}

/// A lock that is held. Dropping it gives it up soon after, and [`release`](Self::release) waits for that.
#[must_use = "the lock is given up when this is dropped"]
pub struct Lock(parking_lot::Mutex<BoxFuture<'static, ()>>);

impl Lock {
    /// For a store. `release` owns what holds the lock, and is either awaited or dropped.
    pub fn new(release: impl Future<Output = ()> + Send + 'static) -> Self {
        Self(parking_lot::Mutex::new(Box::pin(release)))
    }

    /// Gives the lock up.
    pub async fn release(self) {
        self.0.into_inner().await;
    }
}

/// Calls `attempt` until it gives something, and at least once.
#[doc(hidden)]
pub async fn retry<T, F: Future<Output = Result<Option<T>>>>(
    patience: Duration,
    attempt: impl Fn() -> F,
) -> Result<Option<T>> {
    let start = Instant::now();
    loop {
        match attempt().await? {
            None if start.elapsed() < patience => {
                tokio::time::sleep(Duration::from_millis(20)).await
            }
            outcome => return Ok(outcome),
        }
    }
}

/// Locks the file at `path`, which stays there afterwards: removing it would let two hold the lock.
#[doc(hidden)]
pub async fn lock_file(path: &Path, patience: Duration) -> Result<Option<Lock>> {
    let open = |path: &Path| {
        std::fs::create_dir_all(path.parent().unwrap_or(path))?;
        Ok(File::create(path)?)
    };
    let file = crate::files::blocking(path, open).await?;
    let attempt = || async {
        match file.try_lock() {
            Err(TryLockError::WouldBlock) => Ok(None),
            other => Ok(Some(other?)),
        }
    };
    // A child process that is being started may share the file for a moment, so closing it is not enough.
    Ok(retry(patience, attempt)
        .await?
        .map(|()| Lock::new(async move { drop(file.unlock()) })))
}

/// Locks files in `path`, by default `@runtime/mutex`, for the processes of one machine.
#[derive(Component)]
#[component(implements(MutexStore))]
pub struct FileMutex {
    #[config(path, default = "@runtime/mutex")]
    path: PathBuf,
}

#[async_trait]
impl MutexStore for FileMutex {
    async fn acquire(&self, name: &str, patience: Duration) -> Result<Option<Lock>> {
        lock_file(
            &self.path.join(hash_token(name)).with_extension("lock"),
            patience,
        )
        .await
    }
}
