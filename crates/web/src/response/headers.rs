//! What keeps the headers of a response from costing allocations and shared counts.

use std::cell::Cell;

use parking_lot::Mutex;
use serde::Deserialize;

use crate::http::{Bytes, HeaderMap, HeaderValue};

pub(crate) static HTML: HeaderValue = HeaderValue::from_static("text/html; charset=UTF-8");
pub(crate) static TEXT: HeaderValue = HeaderValue::from_static("text/plain; charset=UTF-8");
pub(crate) static JSON: HeaderValue = HeaderValue::from_static("application/json; charset=UTF-8");
pub(crate) static XML: HeaderValue = HeaderValue::from_static("application/xml; charset=UTF-8");

/// A media type from config, which says UTF-8 unless it names a charset.
#[derive(Clone, Deserialize)]
#[serde(try_from = "String")]
pub(super) struct ContentType(pub(super) HeaderValue);

impl ContentType {
    pub(super) fn of(media_type: &'static str) -> Self {
        Self::try_from(media_type.to_owned())
            .unwrap_or_else(|_| Self(HeaderValue::from_static(media_type)))
    }
}

impl TryFrom<String> for ContentType {
    type Error = &'static str;

    fn try_from(mut text: String) -> Result<Self, Self::Error> {
        if !text.contains("charset") {
            text.push_str("; charset=UTF-8");
        }
        let value = HeaderValue::try_from(text).map_err(|_| "expected a media type")?;
        Ok(Self(uncounted(value)))
    }
}

/// The same value in bytes that are never freed, so that the workers need not count their clones of it.
pub(super) fn uncounted(value: HeaderValue) -> HeaderValue {
    static KEPT: Mutex<Vec<&[u8]>> = Mutex::new(Vec::new());
    let mut kept = KEPT.lock();
    let known = kept.iter().copied().find(|it| *it == value.as_bytes());
    let bytes = known.unwrap_or_else(|| {
        let bytes = &*value.as_bytes().to_vec().leak();
        kept.push(bytes);
        bytes
    });
    HeaderValue::from_maybe_shared(Bytes::from_static(bytes)).unwrap_or(value)
}

thread_local!(static SPARE: Cell<Option<HeaderMap>> = const { Cell::new(None) });

/// An empty map, with room if this thread has one to spare.
pub(super) fn roomy() -> HeaderMap {
    SPARE.take().unwrap_or_default()
}

/// Keeps a map for [`roomy`].
pub(super) fn spare(mut headers: HeaderMap) {
    headers.clear();
    SPARE.set(Some(headers));
}
