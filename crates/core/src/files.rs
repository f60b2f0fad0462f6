//! Small JSON files that several processes read and change.

use std::fs::File;
use std::io::{ErrorKind, Write};
use std::path::Path;

use serde::Serialize;

use crate::{Error, Result};

/// Runs file work off the request threads. An error names `path`.
pub(crate) async fn blocking<T: Send + 'static>(
    path: &Path,
    work: impl FnOnce(&Path) -> Result<T> + Send + 'static,
) -> Result<T> {
    let path = path.to_owned();
    let named =
        move || work(&path).map_err(|error| error.context(format!("using {}", path.display())));
    tokio::task::spawn_blocking(named).await?
}

/// Waits for the lock in this file, which lasts as long as the result does.
pub(crate) fn lock(path: &Path) -> Result<File> {
    std::fs::create_dir_all(path.parent().unwrap_or(path))?;
    let file = File::create(path)?;
    file.lock()?;
    Ok(file)
}

/// The result of something done to a file, or `None` if there is no such file.
pub(crate) fn if_there<T>(result: std::io::Result<T>) -> Result<Option<T>> {
    match result {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        other => Ok(Some(other?)),
    }
}

/// Replaces a file in one step, so that a reader needs no lock. Only its owner can read it.
pub(crate) fn replace(path: &Path, value: &impl Serialize, is_precious: bool) -> Result<()> {
    let mut draft = tempfile::NamedTempFile::new_in(path.parent().unwrap_or(path))?;
    draft.write_all(&serde_json::to_vec_pretty(value)?)?;
    if is_precious {
        draft.as_file().sync_all()?;
    }
    draft
        .persist(path)
        .map(drop)
        .map_err(|failure| Error::from(failure.error))
}
