//! Files that are known by their signature, and the formats that are built on them.

use super::content::Content;
use super::media_types::{lists, of_extension};

/// Further extensions for what `infer` calls by the first. Such a file has the signature's type.
const ALIASES: &[(&str, &str)] = &[
    ("aiff", "aif"),
    ("bz2", "tbz tbz2"),
    ("der", "cer crl crt p12 p7b p7s pfx"),
    ("djvu", "djv"),
    ("doc", "ppt xls"),
    ("docx epub odp ods odt pptx xlsx", "zip"),
    ("exe", "dll"),
    ("gz", "svgz tgz"),
    ("heif", "heic hif"),
    ("jpg", "jfif jpe jpeg mpo"),
    ("midi", "mid"),
    ("mobi", "azw azw3"),
    ("mpg", "mpeg vob"),
    ("pdf", "ai"),
    ("pem", "asc cer crt csr key pub txt"),
    ("png", "apng"),
    ("ps", "ai eps"),
    ("rtf", "doc"),
    ("sqlite", "db db3 gpkg sqlite3"),
    ("tif", "tiff"),
    ("ttf", "otf"),
    ("xz", "txz"),
    ("Z", "z"),
    ("zip", "docx jar odp ods odt pptx xlsx"),
];

/// Formats that share a container.
struct Family {
    /// What `infer` calls the container.
    containers: &'static str,
    extensions: &'static str,
    /// What such a file holds near one of its ends, such as the name of an entry in the archive.
    mark: &'static [u8],
}

const fn family(containers: &'static str, extensions: &'static str, mark: &'static [u8]) -> Family {
    Family {
        containers,
        extensions,
        mark,
    }
}

/// `infer` tells an office file from a bare ZIP only if its entries are in one program's order.
const FAMILIES: &[Family] = &[
    family("zip docx", "docm docx dotm dotx", b"word/document"),
    family("zip xlsx", "xlam xlsb xlsm xlsx xltm xltx", b"xl/work"),
    family("zip pptx", "potm potx ppsm ppsx pptm pptx", b"ppt/slide"),
    family("zip", "3mf oxps vsdx xps", b"[Content_Types].xml"),
    family(
        "zip odp ods odt",
        "odb odf odg odp ods odt otg otp ots ott",
        b"META-INF/manifest.xml",
    ),
    family("zip", "epub", b"META-INF/container.xml"),
    family(
        "zip",
        "aab apk cbz ipa jar key kmz numbers pages war whl xpi",
        b"",
    ),
    // To `infer`, every OLE file is a `doc`. So is a newer office file that has a password.
    family("doc", "dot mpp msg msi pot pps ppt pub vsd xls xlt", b""),
    family(
        "doc",
        "docm docx pptm pptx xlsb xlsm xlsx",
        b"E\0n\0c\0r\0y\0p\0t\0",
    ),
    family("tif", "3fr arw dng erf nef nrw pef sr2 srw", b""),
    family(
        "m4a m4v mov mp4",
        "3g2 3gp 3gpp f4v m4a m4b m4r m4v mov mp4 qt",
        b"",
    ),
    family("mkv webm", "mka mkv weba webm", b""),
    family("ogg opus", "oga ogg ogv opus spx", b""),
    family("wmv", "asf wma", b""),
];

/// Whether what reads as text is really a format with a signature. Most signatures are so short
/// that text has them by chance: a table that starts with `BMI` is no bitmap.
pub(super) fn is_signed(head: &[u8], text: &str, extension: Option<&str>) -> bool {
    // Text may be in any code page, but it has none of the control codes that binary data is full of.
    let is_binary = |c| matches!(c, '\0'..='\x08' | '\x0e'..='\x19' | '\x1c'..='\x1f');
    let starts = ["%PDF-", "%!PS", "{\\rtf", "-----BEGIN "];
    let Some(kind) = infer::get(head).filter(|it| it.matcher_type() != infer::MatcherType::Text)
    else {
        return false;
    };
    text.contains(is_binary)
        || starts.iter().any(|start| text.starts_with(start))
        || extension.is_none_or(|it| it == kind.extension() || is_alias(kind.extension(), it))
}

fn is_alias(signature: &str, extension: &str) -> bool {
    ALIASES
        .iter()
        .any(|(signatures, aliases)| lists(signatures, signature) && lists(aliases, extension))
}

/// Whether every file with this extension has a signature.
pub(super) fn needs_signature(extension: &str) -> bool {
    let can_be_text = lists("html obj pem sh xml", extension);
    (infer::is_supported(extension) || lists("jpeg tiff", extension)) && !can_be_text
}

/// The signatures that `infer` knows only in part, or hides behind a shorter one.
fn missed_signature(head: &[u8]) -> Option<&'static str> {
    match head {
        _ if infer::archive::is_tar(head) => Some("tar"),
        _ if infer::is_image(head) => None,
        // A brand of its own, such as a camera maker's.
        [_, _, _, _, b'f', b't', b'y', b'p', ..] => Some("mp4"),
        [b'I', b'I', 42, 0, ..] | [b'M', b'M', 0, 42, ..] => Some("tif"),
        [b'w', b'O', b'F', b'F', ..] => Some("woff"),
        [b'w', b'O', b'F', b'2', ..] => Some("woff2"),
        // A frame of layer III, in any version of MPEG.
        [0xff, second, ..] if second & 0xe6 == 0xe2 => Some("mp3"),
        _ => None,
    }
}

pub(super) fn content(head: &[u8], tail: &[u8], extension: Option<&str>) -> Content {
    let kind = infer::get(head);
    let mut content = Content::default();
    let own_type = match kind {
        Some(kind) => extension
            .is_none_or(|it| it == kind.extension() || is_alias(kind.extension(), it))
            .then(|| kind.mime_type()),
        None => (!extension.is_some_and(needs_signature)).then_some("application/octet-stream"),
    };
    content.types.extend(own_type);
    let Some(extension) = extension else {
        return content;
    };
    let has = |mark: &[u8]| {
        let is_in = |bytes: &[u8]| bytes.windows(mark.len()).any(|it| it == mark);
        mark.is_empty() || is_in(head) || is_in(tail)
    };
    let is_built_on = |signature: &str| {
        FAMILIES.iter().any(|family| {
            lists(family.containers, signature)
                && lists(family.extensions, extension)
                && has(family.mark)
        })
    };
    // A bare ZIP may be called `.docx`, but that does not give it the type of a document.
    let is_same_format = |signature: &str| {
        signature == extension || (signature != "zip" && is_alias(signature, extension))
    };
    let mut signatures = kind
        .map(|it| it.extension())
        .into_iter()
        .chain(missed_signature(head));
    if signatures.any(|it| is_same_format(it) || is_built_on(it)) {
        let (exact, others): (Vec<_>, Vec<_>) =
            of_extension(extension).partition(|it| it.ends_with("+xml"));
        content.exact_types = exact;
        content.types.extend(others);
        if content.types.is_empty() {
            content.types.push("application/octet-stream");
        }
    }
    content
}
