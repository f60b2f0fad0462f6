//! Random values, and ways to keep and compare them.

use base64::Engine;
use base64::engine::general_purpose::{URL_SAFE, URL_SAFE_NO_PAD};
use sha2::{Digest, Sha256};
use subtle::ConstantTimeEq;

use crate::{Error, Result};

/// Bytes from the operating system's generator.
pub fn random_bytes(length: usize) -> Result<Vec<u8>> {
    let mut bytes = vec![0; length];
    getrandom::fill(&mut bytes).map_err(|error| Error::internal(error.to_string()))?;
    Ok(bytes)
}

/// Random letters, digits, `-` and `_`. Each carries 6 bits.
pub fn random_string(length: usize) -> Result<String> {
    let mut text = URL_SAFE_NO_PAD.encode(random_bytes(length)?);
    text.truncate(length);
    Ok(text)
}

/// Whether two secrets are the same. The time taken does not tell where they differ.
pub fn compare_secrets(a: impl AsRef<[u8]>, b: impl AsRef<[u8]>) -> bool {
    a.as_ref().ct_eq(b.as_ref()).into()
}

/// The SHA-256 of a random token in hex, to store and look up in its place. Not for passwords.
pub fn hash_token(token: &str) -> String {
    hex(&Sha256::digest(token))
}

/// A form of the token that differs every time, so that compressed pages do not give it away.
pub fn mask_token(token: &str) -> Result<String> {
    let mask = random_bytes(token.len())?;
    Ok(URL_SAFE.encode([&mask[..], &xor(&mask, token.as_bytes())].concat()))
}

/// The token behind a masked one, if it is one.
pub fn unmask_token(masked: &str) -> Option<String> {
    let bytes = URL_SAFE
        .decode(masked)
        .ok()
        .filter(|bytes| bytes.len().is_multiple_of(2))?;
    let (mask, token) = bytes.split_at(bytes.len() / 2);
    String::from_utf8(xor(mask, token)).ok()
}

fn xor(a: &[u8], b: &[u8]) -> Vec<u8> {
    a.iter().zip(b).map(|(a, b)| a ^ b).collect()
}

pub(super) fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}
