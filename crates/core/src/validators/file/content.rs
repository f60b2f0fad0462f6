//! What an uploaded file holds.
//!
//! The bytes decide the family, such as text or ZIP. The extension chooses within it, since nothing
//! else tells CSV from other text.

use std::io::SeekFrom;

use tokio::io::{AsyncReadExt, AsyncSeekExt};

use super::{binary, media_types, text};
use crate::Result;
use crate::model::UploadedFile;
use crate::wildcard::matches_wildcard;

/// The bytes that are read from each end of a file. An archive lists its entries at the end.
const SAMPLE: u64 = 64 * 1024;

/// The media types of a file. It has none if it cannot be what its extension says.
#[derive(Default)]
pub(super) struct Content {
    pub(super) types: Vec<&'static str>,
    /// Types that a rule has to name in full, or `image/*` would let in the scripts of an SVG.
    pub(super) exact_types: Vec<&'static str>,
}

impl Content {
    pub(super) async fn of(file: &UploadedFile) -> Result<Self> {
        let mut reader = tokio::fs::File::open(file.path()).await?;
        let mut head = Vec::new();
        let mut tail = Vec::new();
        (&mut reader).take(SAMPLE).read_to_end(&mut head).await?;
        if file.size() > SAMPLE {
            reader.seek(SeekFrom::Start(file.size() - SAMPLE)).await?;
            reader.take(SAMPLE).read_to_end(&mut tail).await?;
        }
        let extension = file.extension();
        let extension = extension.as_deref();
        Ok(match text::decode(&head) {
            Some(text) if text::is_html(&text) || !binary::is_signed(&head, &text, extension) => {
                text::content(&text, extension)
            }
            _ => binary::content(&head, &tail, extension),
        })
    }

    pub(super) fn fits_its_name(&self) -> bool {
        !self.types.is_empty()
    }

    /// `pattern` is in lower case.
    pub(super) fn has_type(&self, pattern: &str) -> bool {
        let mut all = self.types.iter().chain(&self.exact_types);
        all.any(|name| media_types::are_same(pattern, name))
            || self
                .types
                .iter()
                .any(|name| matches_wildcard(pattern, &name.to_ascii_lowercase()))
    }
}
