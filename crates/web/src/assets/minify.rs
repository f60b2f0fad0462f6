//! Drops the comments and spaces of styles and scripts.

use actix_web::web::Bytes;
use oxc_codegen::{Codegen, CodegenOptions};
use oxc_span::SourceType;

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

/// A file that cannot be read stays as it is.
pub(super) fn shrink(name: &str, content: &mut Bytes) {
    let smaller = str::from_utf8(content)
        .ok()
        .and_then(|text| match name.rsplit('.').next() {
            _ if name.contains(".min.") => None,
            Some("css") => Some(minifier::css::minify(text).ok()?.to_string()),
            Some("js" | "mjs") => script(text),
            _ => None,
        });
    if let Some(smaller) = smaller {
        *content = smaller.into();
    }
}
