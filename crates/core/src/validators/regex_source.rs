//! Writes a regular expression so that JavaScript, with the flag `u`, matches just what Rust does.

use regex_syntax::hir::{Class, Hir, HirKind, Look};

/// Classes are spelt out, which for a few is too much to put in a page.
const MAX_LENGTH: usize = 12_000;

pub(super) fn for_javascript(pattern: &str) -> Option<String> {
    source(&regex_syntax::parse(pattern).ok()?).filter(|it| it.len() <= MAX_LENGTH)
}

fn literal(c: char) -> String {
    match c.is_alphanumeric() {
        true => c.to_string(),
        false => format!("\\u{{{:x}}}", u32::from(c)),
    }
}

fn source(hir: &Hir) -> Option<String> {
    let all = |parts: &[Hir]| parts.iter().map(source).collect::<Option<Vec<_>>>();
    let range = |start: char, end: char| {
        if start == end {
            literal(start)
        } else {
            format!("{}-{}", literal(start), literal(end))
        }
    };
    Some(match hir.kind() {
        HirKind::Empty => String::new(),
        HirKind::Literal(text) => str::from_utf8(&text.0).ok()?.chars().map(literal).collect(),
        HirKind::Class(Class::Unicode(class)) => format!(
            "[{}]",
            class
                .iter()
                .map(|it| range(it.start(), it.end()))
                .collect::<String>()
        ),
        HirKind::Class(Class::Bytes(class)) => format!(
            "[{}]",
            class
                .iter()
                .map(|it| range(it.start().into(), it.end().into()))
                .collect::<String>()
        ),
        HirKind::Look(Look::Start) => "^".to_owned(),
        HirKind::Look(Look::End) => "$".to_owned(),
        HirKind::Look(_) => return None,
        HirKind::Repetition(it) => format!(
            "(?:{}){{{},{}}}",
            source(&it.sub)?,
            it.min,
            it.max.map(|max| max.to_string()).unwrap_or_default()
        ),
        HirKind::Capture(group) => source(&group.sub)?,
        HirKind::Concat(parts) => all(parts)?.concat(),
        HirKind::Alternation(parts) => format!("(?:{})", all(parts)?.join("|")),
    })
}
