//! Files of text, which have no signature: only how they open tells HTML from the rest.

use super::binary::needs_signature;
use super::content::Content;
use super::media_types::{lists, of_extension};

const HTML_EXTENSIONS: &str = "htm html shtml xht xhtml";
const SCRIPT_EXTENSIONS: &str = "awk bash cjs js lua mjs php pl py r rb rs sh tcl ts zsh";

/// Formats of text whose type does not start with `text/`.
const OTHER_TYPES: &str = "application/json application/x-sh application/x-sql application/x-subrip application/x-tex message/rfc822";

/// The start of a file, unless it has a NUL. Only ASCII matters here, so any code page will do.
pub(super) fn decode(head: &[u8]) -> Option<String> {
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        let units: Vec<u16> = head.as_chunks().0.iter().copied().map(unit).collect();
        String::from_utf16_lossy(&units)
    };
    let text = match head {
        // Without a mark, the zero halves of ASCII give UTF-16 away.
        [0xff, 0xfe, ..] | [b'\t'..=b'~', 0, b'\t'..=b'~', 0, ..] => utf16(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, b'\t'..=b'~', 0, b'\t'..=b'~', ..] => utf16(u16::from_be_bytes),
        _ => String::from_utf8_lossy(head).into_owned(),
    };
    (!text.contains('\0')).then(|| text.trim_start_matches('\u{feff}').to_owned())
}

/// How a text opens.
struct Opening {
    /// With `<?xml`.
    is_declared: bool,
    is_comment: bool,
    /// The name of the document type or the first element, in lower case. Empty if there is none.
    root: String,
}

impl Opening {
    fn of(text: &str) -> Self {
        let text = text.trim_start().to_ascii_lowercase();
        let is_declared = text.starts_with("<?xml");
        let mut rest = text.as_str();
        loop {
            let end = match rest {
                _ if rest.starts_with("<!--") => "-->",
                _ if rest.starts_with("<?") && is_declared => "?>",
                _ => break,
            };
            rest = rest.split_once(end).unwrap_or_default().1.trim_start();
        }
        let tag = rest.strip_prefix("<!doctype").map(str::trim_start);
        let tag = tag.or(rest.strip_prefix('<')).unwrap_or_default();
        let name = tag.split(|c: char| c.is_whitespace() || matches!(c, '>' | '/' | '['));
        let name = name.take(1).flat_map(|name| name.rsplit(':')).next();
        Self {
            is_declared,
            is_comment: text.starts_with("<!--"),
            root: name.unwrap_or_default().to_owned(),
        }
    }

    fn is_page(&self) -> bool {
        self.root == "html" || (!self.is_declared && lists("body head iframe script", &self.root))
    }

    /// Whether a browser that is given no type takes it for HTML.
    fn is_html(&self) -> bool {
        let tag = format!("<{}>", self.root);
        self.is_page()
            || self.is_comment
            || (!self.is_declared && infer::text::is_html(tag.as_bytes()))
    }
}

pub(super) fn is_html(text: &str) -> bool {
    Opening::of(text).is_html()
}

pub(super) fn content(text: &str, extension: Option<&str>) -> Content {
    let opening = Opening::of(text);
    let named: Vec<_> = extension.into_iter().flat_map(of_extension).collect();
    let is_named = |list| extension.is_none_or(|it| lists(list, it));
    let is_xml = |name: &str| name.ends_with("+xml") || name == "text/xml";
    let is_markup = opening.is_declared || !opening.root.is_empty();
    // XML may open with a comment, and Markdown with a part of HTML, such as a centred logo.
    let excuses_html = match extension {
        _ if opening.is_page() => opening.is_declared && extension == Some("xml"),
        Some("md" | "markdown") => true,
        Some("svg") => opening.root == "svg",
        _ => {
            is_markup
                && named.iter().any(|it| is_xml(it))
                && !is_html(&format!("<{}>", opening.root))
        }
    };
    let (own_type, fits) = if opening.is_html() && !excuses_html {
        let own_type = if opening.is_declared {
            "text/xml"
        } else {
            "text/html"
        };
        (own_type, is_named(HTML_EXTENSIONS))
    } else if opening.is_declared {
        ("text/xml", !extension.is_some_and(needs_signature))
    } else if text.starts_with("#!") {
        ("text/x-shellscript", is_named(SCRIPT_EXTENSIONS))
    } else {
        ("text/plain", !extension.is_some_and(needs_signature))
    };
    if !fits {
        return Content::default();
    }
    let can_be = |name: &&str| match *name {
        "image/svg+xml" => opening.root == "svg",
        "text/html" | "text/markdown" => true,
        _ if is_xml(name) => is_markup,
        _ => {
            !is_markup
                && (name.starts_with("text/")
                    || name.ends_with("+json")
                    || lists(OTHER_TYPES, name))
        }
    };
    Content {
        types: vec![own_type],
        exact_types: named.into_iter().filter(can_be).collect(),
    }
}
