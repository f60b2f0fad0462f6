//! Password hashes: Argon2id, and the bcrypt ones that Yii wrote.

use argon2::password_hash::{self, PasswordHasher, PasswordVerifier};
use argon2::{Algorithm, Argon2, Params, PasswordHash, Version};
use unicode_normalization::UnicodeNormalization;

use super::Security;
use crate::{Error, Result};

fn failure(error: impl std::fmt::Display) -> Error {
    Error::internal(format!("the password hash cannot be used: {error}"))
}

fn refuse_empty(password: &str) -> Result<String> {
    match password {
        "" => Err(Error::bad_request("A password cannot be empty.")),
        _ => Ok(password.to_owned()),
    }
}

/// The spelling of a password that new hashes and keys are made from. Keyboards differ in whether
/// `é` is one code point or two.
pub(super) fn composed(password: &str) -> String {
    password.nfc().collect()
}

/// The spellings that a stored hash or key may come from, since Yii and version 0.1.0 took a
/// password as it was typed. ASCII has only one.
pub(super) fn spellings(password: &str) -> Vec<String> {
    let mut all = vec![
        composed(password),
        password.to_owned(),
        password.nfd().collect(),
    ];
    all.dedup();
    all
}

fn verify_argon2(password: &str, hash: &str) -> Result<bool> {
    let hash = PasswordHash::new(hash).map_err(failure)?;
    match Argon2::default().verify_password(password.as_bytes(), &hash) {
        Err(password_hash::Error::PasswordInvalid) => Ok(false),
        other => other.map(|()| true).map_err(failure),
    }
}

impl Security {
    /// The Argon2id hash of a password, with a new salt. It takes up to 128 characters to store.
    pub async fn hash_password(&self, password: &str) -> Result<String> {
        let password = composed(&refuse_empty(password)?);
        self.slowly(move |security| security.hash_now(&password))
            .await
    }

    /// Whether `password` is the one behind an Argon2 or bcrypt hash. For Argon2, it does not matter
    /// how its accents are encoded.
    ///
    /// For an unknown user pass `None`. That is false after the same work, so the time taken does
    /// not tell who has an account. An empty hash is treated the same way.
    pub async fn validate_password<'h>(
        &self,
        password: &str,
        hash: impl Into<Option<&'h str>>,
    ) -> Result<bool> {
        let password = refuse_empty(password)?;
        let hash = hash.into().unwrap_or_default().to_owned();
        self.slowly(move |security| {
            if hash.starts_with("$2") {
                // As typed, which gives Yii's verdict. Its own error would quote the hash.
                return bcrypt::verify(password, &hash).map_err(|_| failure("it is not bcrypt"));
            }
            for password in &spellings(&password) {
                if hash.is_empty() {
                    security.hash_now(password)?;
                } else if verify_argon2(password, &hash)? {
                    return Ok(true);
                }
            }
            Ok(false)
        })
        .await
    }

    /// Whether a hash is of another kind, or weaker, than one made now. Replace it at the next login.
    pub fn needs_rehash(&self, hash: &str) -> bool {
        let (hash, wanted) = (PasswordHash::new(hash).ok(), &self.0.password_params);
        let hash = hash.filter(|hash| hash.algorithm == Algorithm::Argon2id.ident());
        let params = hash.and_then(|hash| Params::try_from(&hash).ok());
        params.is_none_or(|it| it.m_cost() < wanted.m_cost() || it.t_cost() < wanted.t_cost())
    }

    fn hash_now(&self, password: &str) -> Result<String> {
        let hasher = Argon2::new(
            Algorithm::Argon2id,
            Version::V0x13,
            self.0.password_params.clone(),
        );
        Ok(hasher
            .hash_password(password.as_bytes())
            .map_err(failure)?
            .to_string())
    }
}
