//! The names of media types.

/// Each line has the names that registries, browsers and servers use for one format.
const SYNONYMS: &[&str] = &[
    "application/gzip application/x-gzip",
    "application/java-archive application/x-java-archive",
    "application/rtf text/rtf",
    "application/sql application/x-sql",
    "application/toml text/x-toml",
    "application/vnd.rar application/x-rar-compressed application/x-rar",
    "application/xml text/xml",
    "application/yaml application/x-yaml text/yaml text/x-yaml",
    "application/zip application/x-zip-compressed",
    "audio/aiff audio/x-aiff",
    "audio/flac audio/x-flac",
    "audio/midi audio/mid audio/x-midi",
    "audio/mp4 audio/m4a audio/x-m4a audio/m4b",
    "audio/mpeg audio/mp3",
    "audio/wav audio/x-wav audio/wave audio/vnd.wave",
    "font/woff application/font-woff",
    "image/bmp image/x-ms-bmp",
    "image/heic image/heif",
    "image/vnd.microsoft.icon image/x-icon",
    "text/csv application/csv",
    "text/javascript application/javascript",
    "text/vcard text/x-vcard",
    // A browser saves a recording of sound alone as `.webm` too.
    "video/webm audio/webm",
    "video/x-msvideo video/avi",
];

/// The types that go with an extension.
pub(super) fn of_extension(extension: &str) -> impl Iterator<Item = &'static str> + use<> {
    mime_guess::from_ext(extension).iter_raw()
}

/// Whether two names stand for one format. The first is in lower case.
pub(super) fn are_same(name: &str, other: &str) -> bool {
    name.eq_ignore_ascii_case(other)
        || SYNONYMS
            .iter()
            .any(|names| lists(names, name) && lists(names, other))
}

/// Whether `word` is among the words of `list`.
pub(super) fn lists(list: &str, word: &str) -> bool {
    list.split(' ').any(|it| it == word)
}
