//! Sessions in files.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::time::Duration;

use async_trait::async_trait;
use yiron_macros::Component;

use super::{SessionData, SessionStore, Stored};
use crate::Result;
use crate::files::{self, blocking, if_there};

/// Keeps each session in a JSON file in `path`. The processes of one machine can share it.
#[derive(Component)]
#[component(implements(SessionStore))]
pub struct FileSessionStore {
    #[config(path, default = "@runtime/sessions")]
    path: PathBuf,
}

/// Sessions whose keys start alike share a lock, since a file that is replaced cannot hold one.
fn lock(file: &Path) -> Result<File> {
    let start: String = file
        .file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .chars()
        .take(2)
        .collect();
    files::lock(&file.with_file_name(format!(".{start}.lock")))
}

/// A file that a crash has left cut off counts as expired.
fn read(file: &Path) -> Result<Option<Stored>> {
    let broken = || Stored {
        expire: 0,
        data: SessionData::new(),
    };
    Ok(if_there(std::fs::read(file))?
        .map(|bytes| serde_json::from_slice(&bytes).unwrap_or_else(|_| broken())))
}

impl FileSessionStore {
    fn file(&self, key: &str) -> PathBuf {
        self.path.join(format!(
            "{}.json",
            key.replace(|c: char| !c.is_ascii_alphanumeric(), "_")
        ))
    }
}

#[async_trait]
impl SessionStore for FileSessionStore {
    async fn read(&self, key: &str) -> Result<Option<SessionData>> {
        blocking(&self.file(key), |file| {
            Ok(read(file)?.and_then(Stored::live))
        })
        .await
    }

    async fn create(&self, key: &str, data: SessionData, timeout: Duration) -> Result<()> {
        blocking(&self.file(key), move |file| {
            let _lock = lock(file)?;
            files::replace(file, &Stored::new(data, timeout), false)
        })
        .await
    }

    async fn update(&self, key: &str, changes: SessionData, timeout: Duration) -> Result<()> {
        blocking(&self.file(key), move |file| {
            let _lock = lock(file)?;
            let changed = read(file)?.and_then(|stored| stored.changed(changes, timeout));
            changed.map_or(Ok(()), |stored| files::replace(file, &stored, false))
        })
        .await
    }

    async fn remove(&self, key: &str) -> Result<Option<SessionData>> {
        blocking(&self.file(key), |file| {
            let (_lock, stored) = (lock(file)?, read(file)?);
            if_there(std::fs::remove_file(file))?;
            Ok(stored.and_then(Stored::live))
        })
        .await
    }

    async fn clean(&self) -> Result<u64> {
        blocking(&self.path, |folder| {
            let mut count = 0;
            for entry in if_there(folder.read_dir())?.into_iter().flatten() {
                let file = entry?.path();
                let is_key = |stem: &std::ffi::OsStr| stem.len() == 64;
                if file.extension().is_some_and(|it| it == "json")
                    && file.file_stem().is_some_and(is_key)
                {
                    let _lock = lock(&file)?;
                    if read(&file)?.is_some_and(|stored| stored.live().is_none()) {
                        std::fs::remove_file(&file)?;
                        count += 1;
                    }
                }
            }
            Ok(count)
        })
        .await
    }
}
