//! The size of an image as a browser shows it.
//!
//! A camera stores an upright photo on its side, with an EXIF tag that says so. Only that tag is
//! read here. `kamadak-exif` reads every directory, which in a crafted file takes memory that grows
//! with the square of its size.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::path::Path;

use imagesize::ImageSize;

const ORIENTATION_TAG: u32 = 0x0112;

/// The type of a tag whose value has 32 bits. The orientation usually has 16.
const LONG: u32 = 4;

/// `None` if the file is no image.
pub(super) fn as_shown(path: &Path) -> Option<ImageSize> {
    let stored = imagesize::size(path).ok()?;
    let mut file = BufReader::new(File::open(path).ok()?);
    // A browser shows an image with damaged EXIF data as it is stored.
    Some(match orientation(&mut file) {
        Ok(Some(5..=8)) => ImageSize {
            width: stored.height,
            height: stored.width,
        },
        _ => stored,
    })
}

/// HEIF and AVIF have a rotation of their own, which `imagesize` applies. Chromium turns no WebP.
fn orientation(file: &mut BufReader<File>) -> io::Result<Option<u32>> {
    let has_exif = match &bytes(file)? {
        b"\xff\xd8" => find_in_jpeg(file)?,
        b"\x89P" => find_in_png(file)?,
        b"II" | b"MM" => file.rewind().map(|()| true)?,
        _ => false,
    };
    if has_exif { read_tag(file) } else { Ok(None) }
}

fn bytes<const N: usize>(file: &mut impl Read) -> io::Result<[u8; N]> {
    let mut bytes = [0; N];
    file.read_exact(&mut bytes)?;
    Ok(bytes)
}

/// Moves to the EXIF data, if a segment before the pixels has it.
fn find_in_jpeg(file: &mut BufReader<File>) -> io::Result<bool> {
    loop {
        let [0xff, marker, high, low] = bytes(file)? else {
            return Ok(false);
        };
        let mut length = i64::from(u16::from_be_bytes([high, low])) - 2;
        if marker == 0xda || length < 0 {
            return Ok(false);
        }
        // XMP has the same marker.
        if marker == 0xe1 && length >= 6 {
            if bytes::<6>(file)?.starts_with(b"Exif\0") {
                return Ok(true);
            }
            length -= 6;
        }
        file.seek_relative(length)?;
    }
}

/// Moves to the EXIF data, if a chunk before the pixels has it.
fn find_in_png(file: &mut BufReader<File>) -> io::Result<bool> {
    file.seek(SeekFrom::Start(8))?;
    loop {
        let length = u32::from_be_bytes(bytes(file)?);
        match &bytes(file)? {
            b"eXIf" => return Ok(true),
            b"IDAT" => return Ok(false),
            // A checksum follows the data.
            _ => file.seek_relative(i64::from(length) + 4)?,
        }
    }
}

/// EXIF data is laid out as a TIFF file. Its first directory describes the main image.
fn read_tag(file: &mut BufReader<File>) -> io::Result<Option<u32>> {
    let header: [u8; 8] = bytes(file)?;
    let number = |bytes: &[u8]| {
        let append = |number: u32, byte: &u8| number << 8 | u32::from(*byte);
        if header.starts_with(b"II") {
            bytes.iter().rev().fold(0, append)
        } else {
            bytes.iter().fold(0, append)
        }
    };
    file.seek_relative(i64::from(number(&header[4..])) - 8)?;
    for _ in 0..number(&bytes::<2>(file)?) {
        let entry: [u8; 12] = bytes(file)?;
        if number(&entry[..2]) == ORIENTATION_TAG {
            let end = if number(&entry[2..4]) == LONG { 12 } else { 10 };
            return Ok(Some(number(&entry[8..end])));
        }
    }
    Ok(None)
}
