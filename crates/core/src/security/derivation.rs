//! Makes keys from other keys and from passwords.

use hmac::{Hmac, KeyInit, Mac};
use serde::Deserialize;
use sha2::{Sha256, Sha384, Sha512};

use crate::{Error, Result};

/// A hash function, written in config as `sha256`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum HashAlgorithm {
    /// SHA-256.
    Sha256,
    /// SHA-384.
    Sha384,
    /// SHA-512.
    Sha512,
}

/// Evaluates an expression with `$hash` as the type of the algorithm.
macro_rules! with_hash {
    ($algorithm:expr, $hash:ident => $body:expr) => {
        match $algorithm {
            HashAlgorithm::Sha256 => {
                type $hash = Sha256;
                $body
            }
            HashAlgorithm::Sha384 => {
                type $hash = Sha384;
                $body
            }
            HashAlgorithm::Sha512 => {
                type $hash = Sha512;
                $body
            }
        }
    };
}

impl HashAlgorithm {
    /// The bytes of one digest.
    pub(super) fn length(self) -> usize {
        with_hash!(self, H => <H as sha2::Digest>::output_size())
    }

    pub(super) fn hmac(self, key: &[u8], data: &[u8]) -> Vec<u8> {
        // HMAC takes a key of any length, so there is no error to pass on.
        with_hash!(self, H => Hmac::<H>::new_from_slice(key)
            .map_or_else(|_| vec![0], |mac| mac.chain_update(data).finalize().into_bytes().to_vec()))
    }

    fn buffer(self, length: usize) -> Vec<u8> {
        vec![0; if length == 0 { self.length() } else { length }]
    }
}

/// A key of `length` bytes from a strong key, by RFC 5869. A length of 0 gives one digest.
pub fn hkdf(
    algorithm: HashAlgorithm,
    key: &[u8],
    salt: &[u8],
    info: &[u8],
    length: usize,
) -> Result<Vec<u8>> {
    let too_long = || Error::internal("HKDF gives at most 255 digests");
    if length > 255 * algorithm.length() {
        return Err(too_long());
    }
    let mut output = algorithm.buffer(length);
    let expanded =
        with_hash!(algorithm, H => hkdf::Hkdf::<H>::new(Some(salt), key).expand(info, &mut output));
    expanded.map(|()| output).map_err(|_| too_long())
}

/// A key of `length` bytes from a password, by RFC 8018. A length of 0 gives one digest.
///
/// It is slow on purpose, so call it on a blocking thread.
pub fn pbkdf2(
    algorithm: HashAlgorithm,
    password: &[u8],
    salt: &[u8],
    iterations: u32,
    length: usize,
) -> Result<Vec<u8>> {
    if iterations == 0 {
        return Err(Error::internal("PBKDF2 needs at least one iteration"));
    }
    let mut output = algorithm.buffer(length);
    with_hash!(algorithm, H => pbkdf2::pbkdf2_hmac::<H>(password, salt, iterations, &mut output));
    Ok(output)
}
