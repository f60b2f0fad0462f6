//! Drops the comments and spaces of styles and scripts.

use actix_web::web::Bytes;
use oxc_codegen::{Codegen, CodegenOptions};
use oxc_span::SourceType;
use regex::{Captures, Regex};

/// A script is parsed and written again. Names stay, so other scripts and stack traces still find them.
fn script(text: &str) -> Option<String> {
    let allocator = oxc_allocator::Allocator::default();
    let parsed = oxc_parser::Parser::new(&allocator, text, SourceType::unambiguous()).parse();
    let mut options = CodegenOptions::minify();
    // A licence may ask for its notice to stay.
    options.comments.legal = oxc_codegen::LegalComment::Inline;
    parsed.diagnostics.is_empty().then(|| {
        Codegen::new()
            .with_options(options)
            .build(&parsed.program)
            .code
    })
}

/// A space can matter almost anywhere in CSS, as in `a :is(b)` and `calc(1px + 2em)`, so a run of them
/// goes only beside a brace, a semicolon or a comma. Strings, URLs, escapes and `/*!` notices stay.
fn style(text: &str) -> Option<String> {
    let kept = r#""(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|url\(\s*[^"'\s)](?:[^)\\]|\\.)*\)|\\[0-9a-f]{1,6}\s?|\\.|/\*!.*?\*/"#;
    let gap = r"(?:[ \t\r\n]|/\*(?:\*+/|(?:[^!*]|\*+[^*/])(?:[^*]|\*+[^*/])*\*+/))";
    let pieces = Regex::new(&format!(r"(?is)({kept})|{gap}*([{{}};,]){gap}*|({gap}+)")).ok()?;
    let short = |found: &Captures| match found.get(1).or(found.get(2)) {
        Some(piece) => piece.as_str().to_owned(),
        // A comment alone parts two tokens without being a space.
        None => if found[3]
            .split("/*")
            .any(|it| it.rsplit("*/").next() != Some(""))
        {
            " "
        } else {
            "/**/"
        }
        .to_owned(),
    };
    Some(pieces.replace_all(text, short).into_owned())
}

/// A file that cannot be read stays as it is.
pub(super) fn shrink(name: &str, content: &mut Bytes) {
    let smaller = str::from_utf8(content)
        .ok()
        .and_then(|text| match name.rsplit('.').next() {
            _ if name.contains(".min.") => None,
            Some("css") => style(text),
            Some("js" | "mjs") => script(text),
            _ => None,
        });
    if let Some(smaller) = smaller {
        *content = smaller.into();
    }
}
