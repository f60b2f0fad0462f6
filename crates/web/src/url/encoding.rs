//! Percent-encoding of paths and queries, as PHP writes them, so that a Yii site keeps its URLs.

use std::borrow::Cow;

use percent_encoding::{
    AsciiSet, CONTROLS, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode,
};
use serde_json::Value;
pub(crate) use yiron_core::__private::text_of;

/// Stands for `%2F` in a decoded path, where `/` always separates segments. No path may hold a NUL.
pub(crate) const INNER_SLASH: char = '\0';

const VALUE: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'-')
    .remove(b'_')
    .remove(b'.')
    .remove(b' ');

/// What can never stand for itself in a path.
const UNSAFE: &AsciiSet = &CONTROLS
    .add(b' ')
    .add(b'"')
    .add(b'#')
    .add(b'<')
    .add(b'>')
    .add(b'?')
    .add(b'\\')
    .add(b'`');
const LITERAL: &AsciiSet = &UNSAFE.add(b'%').add(b'+');

/// Encodes a parameter's name or value.
pub(crate) fn encode(text: &str) -> String {
    let mut encoded = String::with_capacity(text.len());
    push_encoded(&mut encoded, text);
    encoded
}

pub(crate) fn push_encoded(url: &mut String, text: &str) {
    for piece in utf8_percent_encode(text, VALUE) {
        match piece.contains(' ') {
            true => url.push_str(&piece.replace(' ', "+")),
            false => url.push_str(piece),
        }
    }
}

/// Encodes the fixed text of a path, keeping its slashes.
pub(crate) fn encode_literal(text: &str) -> String {
    utf8_percent_encode(text, LITERAL).to_string()
}

/// Encodes only what would end the path, in text that is taken to be encoded already.
pub(crate) fn encode_unsafe(text: &str) -> String {
    utf8_percent_encode(text, UNSAFE).to_string()
}

/// Decodes a name or value of a query or form. `None` if the result is not UTF-8.
pub(crate) fn decode(text: &str) -> Option<String> {
    percent_decode_str(&text.replace('+', " "))
        .decode_utf8()
        .ok()
        .map(Into::into)
}

/// Decodes a path, with [`INNER_SLASH`] for `%2F`. `None` if it is not UTF-8 or holds a NUL.
pub(crate) fn decode_path(path: &str) -> Option<Cow<'_, str>> {
    if !path.bytes().any(|byte| matches!(byte, b'%' | b'+' | 0)) {
        return Some(path.into());
    }
    let segments = path.split('/').map(|segment| {
        Some(
            decode(segment)
                .filter(|text| !text.contains('\0'))?
                .replace('/', "\0"),
        )
    });
    Some(segments.collect::<Option<Vec<_>>>()?.join("/").into())
}

/// A segment of a decoded path as the value that it stands for.
pub(crate) fn restore_slashes(segment: &str) -> Cow<'_, str> {
    match segment.as_bytes().contains(&0) {
        true => segment.replace(INNER_SLASH, "/").into(),
        false => segment.into(),
    }
}

/// Appends `name=value` to a query, nested values as `name[key]=value`. Null is left out.
pub(crate) fn push_query(query: &mut String, name: &str, value: &Value) {
    match value {
        Value::Array(items) => {
            for (index, item) in items.iter().enumerate() {
                push_query(query, &format!("{name}[{index}]"), item);
            }
        }
        Value::Object(entries) => {
            for (key, item) in entries {
                push_query(query, &format!("{name}[{key}]"), item);
            }
        }
        scalar => {
            if let Some(text) = text_of(scalar) {
                let separator = if query.is_empty() { "" } else { "&" };
                query.extend([separator, &encode(name), "=", &encode(&text)]);
            }
        }
    }
}

/// `path` without its `prefix`, which is usually empty.
///
/// An empty text has no valid address, and on some processors comparing with it costs as much as
/// a hundredth of a small request.
pub(crate) fn after<'p>(prefix: &str, path: &'p str) -> Option<&'p str> {
    match prefix.is_empty() {
        true => Some(path),
        false => path.strip_prefix(prefix),
    }
}
