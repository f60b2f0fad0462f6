//! Shows that data has not been changed.
//!
//! Text that the application signs is `1.<mac>.<text>`, where `1` is the format and `<mac>` is the
//! unpadded URL-safe base64 of HMAC-SHA256 over the purpose, a NUL and the text.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;

use super::tokens::hex;
use super::{HashAlgorithm, Security, compare_secrets};
use crate::Result;

fn mac(secret: &str, purpose: &str, text: &str) -> String {
    let message = [purpose, text].join("\0");
    URL_SAFE_NO_PAD.encode(HashAlgorithm::Sha256.hmac(secret.as_bytes(), message.as_bytes()))
}

impl Security {
    /// Signs text with the application's secret. It stays readable, and is good for one `purpose`.
    pub fn sign(&self, purpose: &str, text: &str) -> Result<String> {
        Ok(format!(
            "1.{}.{text}",
            mac(self.0.secrets.current()?, purpose, text)
        ))
    }

    /// The text, if it was signed for this purpose with the secret or a previous one.
    pub fn verify<'t>(&self, purpose: &str, signed: &'t str) -> Result<Option<&'t str>> {
        let Some((given, text)) = signed.strip_prefix("1.").and_then(|it| it.split_once('.'))
        else {
            return Ok(None);
        };
        let mut secrets = self.0.secrets.all()?;
        Ok(secrets
            .any(|secret| compare_secrets(mac(secret, purpose, text), given))
            .then_some(text))
    }

    /// The data after its HMAC in hex, with a key of your own, as Yii's `hashData` gives it.
    pub fn hash_data(&self, data: impl AsRef<[u8]>, key: impl AsRef<[u8]>) -> Vec<u8> {
        let mac = self.0.mac_hash.hmac(key.as_ref(), data.as_ref());
        [hex(&mac).as_bytes(), data.as_ref()].concat()
    }

    /// Like [`hash_data`](Self::hash_data), with the HMAC's own bytes.
    pub fn hash_data_raw(&self, data: impl AsRef<[u8]>, key: impl AsRef<[u8]>) -> Vec<u8> {
        [
            &self.0.mac_hash.hmac(key.as_ref(), data.as_ref()),
            data.as_ref(),
        ]
        .concat()
    }

    /// The data in a result of [`hash_data`](Self::hash_data), if it is unchanged.
    pub fn validate_data<'d>(&self, signed: &'d [u8], key: impl AsRef<[u8]>) -> Option<&'d [u8]> {
        let data = signed.get(2 * self.0.mac_hash.length()..)?;
        compare_secrets(self.hash_data(data, key), signed).then_some(data)
    }

    /// The data in a result of [`hash_data_raw`](Self::hash_data_raw), if it is unchanged.
    pub fn validate_data_raw<'d>(
        &self,
        signed: &'d [u8],
        key: impl AsRef<[u8]>,
    ) -> Option<&'d [u8]> {
        let data = signed.get(self.0.mac_hash.length()..)?;
        compare_secrets(self.hash_data_raw(data, key), signed).then_some(data)
    }
}
