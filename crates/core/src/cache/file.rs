//! A store in files, which the processes of one machine share.
//!
//! A file is named by the hash of its key. It holds the end of its life, as milliseconds since 1970
//! in eight bytes with the highest first, and then the value.

use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use async_trait::async_trait;
use yiron_macros::Component;

use super::{Bytes, CacheStore};
use crate::Result;
use crate::clock::{Chore, millis_after, now_millis};
use crate::config::size::Size;
use crate::files::{self, blocking, if_there};
use crate::security::hash_token;

const EXTENSION: &str = "cache";

/// What a file takes on most disks, however small it is.
const BLOCK: u64 = 4096;

/// Keeps each entry in a file in `path`, by default `@runtime/cache`.
///
/// Now and then it removes what has expired, and then the oldest entries until the rest fit in
/// `max_size`, by default 256 MiB.
#[derive(Component)]
#[component(implements(CacheStore))]
pub struct FileCache {
    #[config(path, default = "@runtime/cache")]
    path: PathBuf,
    #[config(default = Size(256 << 20))]
    max_size: Size,
    #[state]
    cleaning: Chore,
    /// The bytes written since the last cleaning.
    #[state]
    written: AtomicU64,
}

/// The file, positioned at its value, unless it is missing or has expired.
fn open(path: &Path) -> Result<Option<std::fs::File>> {
    let (Some(mut file), mut end) = (if_there(std::fs::File::open(path))?, [0; 8]) else {
        return Ok(None);
    };
    let is_live = file.read_exact(&mut end).is_ok() && i64::from_be_bytes(end) > now_millis();
    Ok(is_live.then_some(file))
}

fn read(path: &Path) -> Result<Option<Bytes>> {
    let (Some(mut file), mut value) = (open(path)?, Vec::new()) else {
        return Ok(None);
    };
    file.read_to_end(&mut value)?;
    Ok(Some(value.into()))
}

fn write(path: &Path, value: &[u8], duration: Option<Duration>) -> Result<()> {
    let folder = path.parent().unwrap_or(path);
    std::fs::create_dir_all(folder)?;
    let mut draft = tempfile::NamedTempFile::new_in(folder)?;
    draft.write_all(&duration.map_or(i64::MAX, millis_after).to_be_bytes())?;
    draft.write_all(value)?;
    Ok(draft
        .persist(path)
        .map(drop)
        .map_err(|failure| failure.error)?)
}

/// Keeps the newest live entries that fit in `room` bytes. Other files in the folder stay.
fn shrink(folder: &Path, mut room: u64) -> Result<()> {
    let mut entries = Vec::new();
    for entry in if_there(folder.read_dir())?.into_iter().flatten() {
        let path = entry?.path();
        if let Some(file) = if_there(path.metadata())?
            .filter(|_| path.extension().is_some_and(|it| it == EXTENSION))
        {
            entries.push((file.modified().ok(), file.len().max(BLOCK), path));
        }
    }
    entries.sort();
    for (_, size, path) in entries.into_iter().rev() {
        if size <= room && open(&path)?.is_some() {
            room -= size;
        } else {
            if_there(std::fs::remove_file(path))?;
        }
    }
    Ok(())
}

impl FileCache {
    fn file(&self, key: &str) -> PathBuf {
        self.path.join(hash_token(key)).with_extension(EXTENSION)
    }

    fn clean_if_due(&self, value: &[u8]) {
        let written = self
            .written
            .fetch_add(BLOCK.max(value.len() as u64), Ordering::Relaxed);
        if self.cleaning.is_due(600) || written > self.max_size.0 as u64 / 4 {
            self.written.store(0, Ordering::Relaxed);
            let (folder, room) = (self.path.clone(), self.max_size.0 as u64);
            // Whatever keeps this from working shows in the write beside it.
            tokio::task::spawn_blocking(move || shrink(&folder, room).ok());
        }
    }
}

#[async_trait]
impl CacheStore for FileCache {
    async fn get(&self, keys: &[String]) -> Result<Vec<Option<Bytes>>> {
        let files: Vec<_> = keys.iter().map(|key| self.file(key)).collect();
        blocking(&self.path, move |_| {
            files.iter().map(|file| read(file)).collect()
        })
        .await
    }

    async fn set(&self, key: &str, value: Bytes, duration: Option<Duration>) -> Result<()> {
        self.clean_if_due(&value);
        blocking(&self.file(key), move |file| write(file, &value, duration)).await
    }

    async fn add(&self, key: &str, value: Bytes, duration: Option<Duration>) -> Result<bool> {
        self.clean_if_due(&value);
        blocking(&self.file(key), move |file| {
            let _lock = files::lock(&file.with_file_name(".lock"))?;
            match open(file)? {
                Some(_) => Ok(false),
                None => write(file, &value, duration).map(|()| true),
            }
        })
        .await
    }

    async fn delete(&self, key: &str) -> Result<()> {
        blocking(&self.file(key), |file| {
            if_there(std::fs::remove_file(file)).map(drop)
        })
        .await
    }

    async fn flush(&self) -> Result<()> {
        blocking(&self.path, |folder| shrink(folder, 0)).await
    }
}
