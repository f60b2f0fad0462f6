//! Things outside the cache whose change makes an entry stale.

use std::path::PathBuf;

use async_trait::async_trait;

use crate::Result;
use crate::files::{blocking, if_there};

/// Something that an entry is made from. The entry is stale once [`state`](Self::state) gives
/// another text than it did when the entry was made.
#[async_trait]
pub trait CacheDependency: Send + Sync + 'static {
    /// What sets it apart from other dependencies, the same in every process.
    fn id(&self) -> String;

    /// A text that changes whenever it does.
    async fn state(&self) -> Result<String>;
}

/// Changes when a file is written, made or removed.
#[derive(yiron_macros::Component)]
#[component(implements(CacheDependency))]
pub struct FileDependency {
    #[config(path)]
    path: PathBuf,
}

impl FileDependency {
    /// On the file at `path`.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into() }
    }
}

#[async_trait]
impl CacheDependency for FileDependency {
    fn id(&self) -> String {
        format!("file {}", self.path.display())
    }

    async fn state(&self) -> Result<String> {
        let file = blocking(&self.path, |path| if_there(path.metadata())).await?;
        Ok(format!(
            "{:?}",
            file.map(|file| (file.modified().ok(), file.len()))
        ))
    }
}

#[async_trait]
impl CacheDependency for std::sync::Arc<dyn CacheDependency> {
    fn id(&self) -> String {
        (**self).id()
    }

    async fn state(&self) -> Result<String> {
        (**self).state().await
    }
}
