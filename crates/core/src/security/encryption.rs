//! Authenticated encryption. Yii's format is read, and never written.
//!
//! A message is a tag of 4 bytes, a random salt of 32, and the data under AES-256-GCM with those 36
//! bytes as associated data. HKDF-SHA256 of the key, the salt and the purpose gives the cipher's key
//! and nonce. The tag is `Yk01` for a key. It is `Yp01` for a password, which first goes through
//! Argon2id with that salt, 19 MiB and 2 passes.

use aes::cipher::block_padding::Pkcs7;
use aes::cipher::{BlockModeDecrypt, KeyIvInit};
use aes_gcm::Aes256Gcm;
use aes_gcm::aead::{Aead, KeyInit, Nonce, Payload};
use argon2::{Algorithm, Argon2, Params, Version};
use serde::Deserialize;

use super::HashAlgorithm::Sha256;
use super::passwords::{composed, spellings};
use super::{Security, hkdf, pbkdf2, random_bytes};
use crate::{Error, Result};

const BY_KEY: &[u8; 4] = b"Yk01";
const BY_PASSWORD: &[u8; 4] = b"Yp01";
const HEADER: usize = 36;

/// The cipher that a Yii application was set to.
#[derive(Clone, Copy, Deserialize)]
pub(super) enum YiiCipher {
    #[serde(rename = "AES-128-CBC")]
    Aes128 = 16,
    #[serde(rename = "AES-192-CBC")]
    Aes192 = 24,
    #[serde(rename = "AES-256-CBC")]
    Aes256 = 32,
}

fn failure(error: impl std::fmt::Display) -> Error {
    Error::internal(format!("encryption failed: {error}"))
}

fn cipher(header: &[u8], secret: &[u8], purpose: &str) -> Result<(Aes256Gcm, Nonce<Aes256Gcm>)> {
    let (tag, salt) = header.split_at(BY_KEY.len());
    let mut stretched = [0; 32];
    let key = if tag == BY_PASSWORD {
        let params = Params::new(19 * 1024, 2, 1, None).map_err(failure)?;
        let hasher = Argon2::new(Algorithm::Argon2id, Version::V0x13, params);
        hasher
            .hash_password_into(secret, salt, &mut stretched)
            .map_err(failure)?;
        &stretched
    } else {
        secret
    };
    let material = hkdf(Sha256, key, salt, purpose.as_bytes(), 44)?;
    let (key, nonce) = material.split_at(32);
    Ok((
        Aes256Gcm::new_from_slice(key).map_err(failure)?,
        nonce.try_into().map_err(failure)?,
    ))
}

fn seal(tag: &[u8], data: &[u8], secret: &[u8], purpose: &str) -> Result<Vec<u8>> {
    if secret.is_empty() {
        return Err(failure("the key or password is empty"));
    }
    let header = [tag, &random_bytes(HEADER - tag.len())?].concat();
    let (cipher, nonce) = cipher(&header, secret, purpose)?;
    let sealed = cipher
        .encrypt(
            &nonce,
            Payload {
                msg: data,
                aad: &header,
            },
        )
        .map_err(failure)?;
    Ok([header, sealed].concat())
}

fn open(tag: &[u8], message: &[u8], secret: &[u8], purpose: &str) -> Option<Vec<u8>> {
    let (header, sealed) = message
        .split_at_checked(HEADER)
        .filter(|_| message.starts_with(tag))?;
    let (cipher, nonce) = cipher(header, secret, purpose).ok()?;
    cipher
        .decrypt(
            &nonce,
            Payload {
                msg: sealed,
                aad: header,
            },
        )
        .ok()
}

impl Security {
    /// Encrypts with the application's secret. Only the same `purpose` opens it.
    pub fn encrypt(&self, purpose: &str, data: impl AsRef<[u8]>) -> Result<Vec<u8>> {
        self.encrypt_by_key(data, self.0.secrets.current()?, purpose)
    }

    /// The data, if the secret or a previous one opens it and it is unchanged.
    pub fn decrypt(&self, purpose: &str, message: &[u8]) -> Result<Option<Vec<u8>>> {
        Ok(self
            .0
            .secrets
            .all()?
            .find_map(|secret| self.decrypt_by_key(message, secret, purpose)))
    }

    /// Encrypts with a long random key of your own. `info` says what for, and may be empty.
    pub fn encrypt_by_key(
        &self,
        data: impl AsRef<[u8]>,
        key: impl AsRef<[u8]>,
        info: &str,
    ) -> Result<Vec<u8>> {
        seal(BY_KEY, data.as_ref(), key.as_ref(), info)
    }

    /// The data that Yiron or Yii encrypted with this key and `info`, if it is unchanged.
    pub fn decrypt_by_key(
        &self,
        message: &[u8],
        key: impl AsRef<[u8]>,
        info: &str,
    ) -> Option<Vec<u8>> {
        let derive = |salt: &[u8]| hkdf(Sha256, key.as_ref(), salt, info.as_bytes(), salt.len());
        open(BY_KEY, message, key.as_ref(), info).or_else(|| self.open_yii(message, derive))
    }

    /// Encrypts with a password, which is slow on purpose.
    pub async fn encrypt_by_password(
        &self,
        data: impl Into<Vec<u8>>,
        password: &str,
    ) -> Result<Vec<u8>> {
        let data = data.into();
        let password = composed(password);
        self.slowly(move |_| seal(BY_PASSWORD, &data, password.as_bytes(), ""))
            .await
    }

    /// The data that Yiron or Yii encrypted with this password, if it is unchanged.
    pub async fn decrypt_by_password(
        &self,
        message: &[u8],
        password: &str,
    ) -> Result<Option<Vec<u8>>> {
        let message = message.to_vec();
        let spellings = spellings(password);
        self.slowly(move |security| {
            let rounds = security.0.derivation_iterations;
            Ok(spellings.iter().map(String::as_bytes).find_map(|password| {
                let derive = |salt: &[u8]| pbkdf2(Sha256, password, salt, rounds, salt.len());
                open(BY_PASSWORD, &message, password, "")
                    .or_else(|| security.open_yii(&message, derive))
            }))
        })
        .await
    }

    /// Yii's message is a salt as long as the key, a MAC in hex of the rest, an IV and the ciphertext.
    fn open_yii(
        &self,
        message: &[u8],
        derive: impl FnOnce(&[u8]) -> Result<Vec<u8>>,
    ) -> Option<Vec<u8>> {
        let (salt, signed) = message.split_at_checked(self.0.cipher as usize)?;
        let key = derive(salt).ok()?;
        let mac_key = hkdf(Sha256, &key, &[], b"AuthorizationKey", key.len()).ok()?;
        let (iv, sealed) = self.validate_data(signed, mac_key)?.split_at_checked(16)?;
        macro_rules! decrypt {
            ($cipher:ty) => {
                cbc::Decryptor::<$cipher>::new_from_slices(&key, iv)
                    .ok()?
                    .decrypt_padded_vec::<Pkcs7>(sealed)
                    .ok()
            };
        }
        match self.0.cipher {
            YiiCipher::Aes128 => decrypt!(aes::Aes128),
            YiiCipher::Aes192 => decrypt!(aes::Aes192),
            YiiCipher::Aes256 => decrypt!(aes::Aes256),
        }
    }
}
