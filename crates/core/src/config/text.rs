//! Reads text files as editors save them, so that everything else sees UTF-8 with `\n`.

use std::io;
use std::path::Path;

/// Reads UTF-8 or UTF-16, with or without a byte-order mark, with any line ending.
pub fn read_text(path: &Path) -> io::Result<String> {
    let text = decode(&crate::sources::read(path)?).map_err(io::Error::other)?;
    Ok(normalize(&text))
}

pub(super) fn normalize(text: &str) -> String {
    let text = text.trim_start_matches('\u{feff}');
    text.replace("\r\n", "\n").replace('\r', "\n")
}

fn decode(bytes: &[u8]) -> Result<String, String> {
    match bytes {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, ..] => Err("it is UTF-32; save it as UTF-8".to_owned()),
        // Without a mark, the zero half of the first character gives UTF-16 away.
        [0xff, 0xfe, ..] | [_, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, ..] => utf16(bytes, u16::from_be_bytes),
        _ => str::from_utf8(bytes).map(str::to_owned).map_err(|error| {
            let line = bytes[..error.valid_up_to()]
                .split(|&byte| byte == b'\n')
                .count();
            format!("line {line} is not UTF-8; save the file as UTF-8")
        }),
    }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, String> {
    let (pairs, rest) = bytes.as_chunks();
    let text: Result<String, _> = char::decode_utf16(pairs.iter().copied().map(unit)).collect();
    let text = text.ok().filter(|_| rest.is_empty());
    text.ok_or_else(|| "it is damaged UTF-16; save it as UTF-8".to_owned())
}
