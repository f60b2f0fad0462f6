//! Named locks that hold across processes.

pub(crate) mod remote;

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

/// How long a task that waits for a lock pauses between attempts.
const RETRY_PAUSE: Duration = Duration::from_millis(20);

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
pub struct Lock {
    release: parking_lot::Mutex<BoxFuture<'static, ()>>,
    check: Option<Box<dyn Fn() -> BoxFuture<'static, bool> + Send + Sync>>,
}

impl Lock {
    /// For a store. `release` owns what holds the lock, and is either awaited or dropped.
    pub fn new(release: impl Future<Output = ()> + Send + 'static) -> Self {
        Self {
            release: parking_lot::Mutex::new(Box::pin(release)),
            check: None,
        }
    }

    /// For a store that can lose a lock. `check` answers [`is_held`](Self::is_held).
    pub fn checked_by<F: Future<Output = bool> + Send + 'static>(
        mut self,
        check: impl Fn() -> F + Send + Sync + 'static,
    ) -> Self {
        self.check = Some(Box::new(move || Box::pin(check())));
        self
    }

    /// Asks the store whether the lock is still held. A server can lose it in a restart or a failover.
    ///
    /// ```
    /// # async fn send(_: &str) {}
    /// # async fn example(lock: yiron_core::mutex::Lock, readers: &[&str]) {
    /// for reader in readers {
    ///     if !lock.is_held().await {
    ///         break;
    ///     }
    ///     send(reader).await;
    /// }
    /// # }
    /// ```
    pub async fn is_held(&self) -> bool {
        match &self.check {
            Some(check) => check().await,
            None => true,
        }
    }

    /// Waits until the lock is lost, asking the store once a second. Use it in a `select!` to stop
    /// long work.
    pub async fn lost(&self) {
        while self.is_held().await {
            tokio::time::sleep(Duration::from_secs(1)).await;
        }
    }

    /// Gives the lock up.
    pub async fn release(self) {
        self.release.into_inner().await;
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
    let start = Instant::now();
    loop {
        match file.try_lock() {
            // A child process that is being started may share the file for a moment, so closing it
            // is not enough.
            Ok(()) => return Ok(Some(Lock::new(async move { drop(file.unlock()) }))),
            Err(TryLockError::WouldBlock) if start.elapsed() >= patience => return Ok(None),
            Err(TryLockError::WouldBlock) => tokio::time::sleep(RETRY_PAUSE).await,
            Err(error) => return Err(error.into()),
        }
    }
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
