//! The application's own secret, and those that it had before.

use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use super::random_string;
use crate::check::Mistake;
use crate::di::Plan;
use crate::{Error, Result};

const MIN_LENGTH: usize = 16;

#[derive(Clone)]
pub(super) struct Secrets {
    current: OnceLock<String>,
    previous: Vec<String>,
    /// Where a secret is kept when config has none.
    file: PathBuf,
}

impl Secrets {
    pub(super) fn plan(plan: &mut Plan) -> Self {
        let current: Option<String> = plan.optional("secret", || None);
        let mut previous: Vec<String> = plan.optional("previous_secrets", Vec::new);
        previous.retain(|secret| !secret.is_empty());
        for (key, secrets) in [
            ("secret", current.as_slice()),
            ("previous_secrets", &previous),
        ] {
            if secrets.iter().any(|secret| secret.len() < MIN_LENGTH) {
                let message = format!("a secret needs at least {MIN_LENGTH} characters");
                plan.report(Mistake::new(&plan.origin_of(key), message));
            }
        }
        Self {
            current: current.map_or_else(OnceLock::new, OnceLock::from),
            previous,
            file: plan
                .aliases()
                .get("@runtime/secret")
                .unwrap_or_default()
                .into(),
        }
    }

    pub(super) fn current(&self) -> Result<&str> {
        if let Some(secret) = self.current.get() {
            return Ok(secret);
        }
        let doing = || format!("the secret in {}", self.file.display());
        let secret = stored(&self.file).map_err(|error| error.context(doing()))?;
        Ok(self.current.get_or_init(|| secret))
    }

    /// Every secret that is still accepted, the current one first.
    pub(super) fn all(&self) -> Result<impl Iterator<Item = &str>> {
        Ok(std::iter::once(self.current()?).chain(self.previous.iter().map(String::as_str)))
    }
}

/// The file appears whole or not at all, so processes that start together agree on one secret.
fn stored(file: &Path) -> Result<String> {
    if !file.exists() {
        let folder = file.parent().unwrap_or(file);
        std::fs::create_dir_all(folder)?;
        // A temporary file has mode 0600.
        let mut draft = tempfile::NamedTempFile::new_in(folder)?;
        draft.write_all(random_string(43)?.as_bytes())?;
        draft.as_file().sync_all()?;
        if let Err(failure) = draft.persist_noclobber(file)
            && failure.error.kind() != ErrorKind::AlreadyExists
        {
            return Err(failure.error.into());
        }
    }
    let secret = std::fs::read_to_string(file)?.trim().to_owned();
    if secret.len() < MIN_LENGTH {
        return Err(Error::internal(format!(
            "it is shorter than {MIN_LENGTH} characters"
        )));
    }
    Ok(secret)
}
