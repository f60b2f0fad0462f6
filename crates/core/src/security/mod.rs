//! Passwords, random values, signing and encryption.

mod component;
mod derivation;
mod encryption;
mod passwords;
mod secrets;
mod signing;
mod tokens;

pub use component::Security;
pub use derivation::{HashAlgorithm, hkdf, pbkdf2};
pub use tokens::{
    compare_secrets, hash_token, mask_token, random_bytes, random_string, unmask_token,
};
