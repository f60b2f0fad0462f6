//! Signs cookies, so that a visitor cannot forge or change them.
//!
//! A signed value is `1.<mac>.<value>`, where `1` is the format and `<mac>` is the unpadded URL-safe
//! base64 of HMAC-SHA256 over `cookie`, the name and the value, with a NUL between each.

use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use hmac::{Hmac, KeyInit, Mac};
use sha2::Sha256;
use yiron_core::{Error, Result};

pub(super) const MIN_KEY_LENGTH: usize = 16;

pub(crate) struct Signer {
    key: OnceLock<String>,
    /// Where a key is kept when config has none.
    file: PathBuf,
}

impl Signer {
    pub(super) fn new(key: Option<String>, file: PathBuf) -> Self {
        Self {
            key: key.map_or_else(OnceLock::new, OnceLock::from),
            file,
        }
    }

    pub(crate) fn sign(&self, name: &str, value: &str) -> Result<String> {
        let mac = self.mac(name, value)?.finalize().into_bytes();
        Ok(format!("1.{}.{value}", URL_SAFE_NO_PAD.encode(mac)))
    }

    pub(crate) fn verify(&self, name: &str, signed: &str) -> Option<String> {
        let (mac, value) = signed.strip_prefix("1.")?.split_once('.')?;
        let expected = self
            .mac(name, value)
            .inspect_err(|error| tracing::error!(target: "yiron::cookie", "{error}"));
        expected
            .ok()?
            .verify_slice(&URL_SAFE_NO_PAD.decode(mac).ok()?)
            .ok()?;
        Some(value.to_owned())
    }

    fn mac(&self, name: &str, value: &str) -> Result<Hmac<Sha256>> {
        let key = match self.key.get() {
            Some(key) => key,
            None => {
                let key = stored_key(&self.file).map_err(|error| {
                    error.context(format!("the signing key in {}", self.file.display()))
                })?;
                self.key.get_or_init(|| key)
            }
        };
        let mac = Hmac::<Sha256>::new_from_slice(key.as_bytes())?;
        Ok(mac.chain_update(["cookie", name, value].join("\0")))
    }
}

/// The file appears whole or not at all, so processes that start together agree on one key.
fn stored_key(file: &Path) -> Result<String> {
    if !file.exists() {
        let folder = file.parent().unwrap_or(file);
        std::fs::create_dir_all(folder)?;
        let mut bytes = [0; 32];
        getrandom::fill(&mut bytes).map_err(|error| Error::internal(error.to_string()))?;
        // A temporary file has mode 0600.
        let mut draft = tempfile::NamedTempFile::new_in(folder)?;
        draft.write_all(URL_SAFE_NO_PAD.encode(bytes).as_bytes())?;
        draft.as_file().sync_all()?;
        if let Err(failure) = draft.persist_noclobber(file)
            && failure.error.kind() != ErrorKind::AlreadyExists
        {
            return Err(failure.error.into());
        }
    }
    let key = std::fs::read_to_string(file)?.trim().to_owned();
    if key.len() < MIN_KEY_LENGTH {
        return Err(Error::internal(format!(
            "it is shorter than {MIN_KEY_LENGTH} characters"
        )));
    }
    Ok(key)
}
