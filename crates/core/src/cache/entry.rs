//! The bytes of an entry: a line of JSON with the state of what it depends on, then the value.

use serde::{Deserialize, Serialize};

use super::Bytes;

/// The state of an entry's tags and dependencies at one time.
#[derive(PartialEq, Serialize, Deserialize)]
pub(super) struct Stamp {
    /// The key of a tag or the id of a dependency, and its state.
    pub(super) parts: Vec<(String, String)>,
    pub(super) needs_all: bool,
}

impl Stamp {
    pub(super) fn line(&self) -> Vec<u8> {
        let mut line = Vec::with_capacity(32 + 64 * self.parts.len());
        serde_json::to_writer(&mut line, self).ok();
        line.push(b'\n');
        line
    }

    /// The stamp and the value of an entry, or nothing if the bytes are not one.
    pub(super) fn split(entry: &Bytes) -> Option<(Self, Bytes)> {
        let end = entry.iter().position(|byte| *byte == b'\n')?;
        Some((
            serde_json::from_slice(&entry[..end]).ok()?,
            entry.slice(end + 1..),
        ))
    }

    /// Whether an entry with this stamp can still be used, given how things are `now`.
    pub(super) fn holds(&self, now: &Self) -> bool {
        self == now || (now.needs_all && self.parts.iter().any(|part| now.parts.contains(part)))
    }
}
