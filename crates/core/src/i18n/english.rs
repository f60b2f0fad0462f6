//! The usual formats of American English, which need none of the data that is slow to compile.
//!
//! Each gives what ICU would, and leaves to `locales` whatever it does not know.

use chrono::{DateTime, Datelike};
use fixed_decimal::{Decimal, Sign, SignedRoundingMode, UnsignedRoundingMode};

use super::Zone;
use super::dates::{Part, Unit};
use super::locales;
use super::numbers::digits;
use crate::Result;

fn is_ours(language: &str) -> bool {
    matches!(language, "en" | "en-US")
}

pub(super) fn percent(language: &str, number: &Decimal) -> Result<String> {
    match is_ours(language) {
        true => Ok(digits(language, number, true)? + "%"),
        false => locales::percent(language, number),
    }
}

pub(super) fn currency(language: &str, number: &Decimal, code: &str) -> Result<String> {
    let symbols = [("USD", "$"), ("EUR", "€"), ("GBP", "£")];
    let Some((_, symbol)) = symbols.iter().find(|it| it.0 == code && is_ours(language)) else {
        return locales::currency(language, number, code);
    };
    let mut amount = number.clone().rounded_with_mode(
        -2,
        SignedRoundingMode::Unsigned(UnsignedRoundingMode::HalfExpand),
    );
    let sign = if std::mem::replace(&mut amount.sign, Sign::None) == Sign::Negative {
        "-"
    } else {
        ""
    };
    Ok([sign, symbol, &digits(language, &amount, true)?].concat())
}

pub(super) fn relative(language: &str, count: i64, unit: Unit) -> Result<String> {
    if !is_ours(language) {
        return locales::relative(language, count, unit);
    }
    let (number, plural) = (
        digits(language, &count.unsigned_abs().into(), true)?,
        if count.abs() == 1 { "" } else { "s" },
    );
    let span = format!("{number} {unit:?}{plural}").to_lowercase();
    Ok(if count < 0 {
        span + " ago"
    } else {
        format!("in {span}")
    })
}

pub(super) fn moment(
    language: &str,
    moment: &DateTime<Zone>,
    part: Part,
    format: &str,
) -> Result<String> {
    let is_usual = is_ours(language) && (1000..=9999).contains(&moment.year());
    let own = is_usual
        .then(|| strftime(pattern(part, format, moment.year())?))
        .flatten();
    match own {
        Some(format) => Ok(moment.format(&format).to_string()),
        None => locales::moment(language, moment, part, format),
    }
}

/// The pattern of a style that names no zone. Any other format is one already.
fn pattern(part: Part, format: &str, year: i32) -> Option<&str> {
    // Far from now, two digits would be taken for another century.
    let is_near = (1950..2050).contains(&year);
    Some(match (format, part) {
        ("short", Part::Date) if is_near => "M/d/yy",
        ("short", Part::Date) => "M/d/y",
        ("short", Part::Time) => "h:mm\u{202f}a",
        ("short", Part::Both) if is_near => "M/d/yy, h:mm\u{202f}a",
        ("short", Part::Both) => "M/d/y, h:mm\u{202f}a",
        ("medium", Part::Date) => "MMM d, y",
        ("medium", Part::Time) => "h:mm:ss\u{202f}a",
        ("medium", Part::Both) => "MMM d, y, h:mm:ss\u{202f}a",
        ("long", Part::Date) => "MMMM d, y",
        ("full", Part::Date) => "EEEE, MMMM d, y",
        ("long" | "full", _) => return None,
        _ => format,
    })
}

const FIELDS: [(&str, &str); 21] = [
    ("y", "%Y"),
    ("yy", "%y"),
    ("yyyy", "%Y"),
    ("M", "%-m"),
    ("MM", "%m"),
    ("MMM", "%b"),
    ("MMMM", "%B"),
    ("d", "%-d"),
    ("dd", "%d"),
    ("E", "%a"),
    ("EEE", "%a"),
    ("EEEE", "%A"),
    ("H", "%-H"),
    ("HH", "%H"),
    ("h", "%-I"),
    ("hh", "%I"),
    ("m", "%-M"),
    ("mm", "%M"),
    ("s", "%-S"),
    ("ss", "%S"),
    ("a", "%p"),
];

/// An ICU pattern as chrono spells it, if it has only common fields and plain quotes.
fn strftime(mut pattern: &str) -> Option<String> {
    let mut format = String::new();
    (!pattern.contains('%') && !pattern.contains("''")).then_some(())?;
    while let Some(first) = pattern.chars().next() {
        let rest = pattern.trim_start_matches(first);
        let run = &pattern[..pattern.len() - rest.len()];
        let (piece, rest) = match first {
            '\'' => rest.split_once('\'')?,
            'a'..='z' | 'A'..='Z' => (FIELDS.iter().find(|it| it.0 == run)?.1, rest),
            _ => (run, rest),
        };
        format.push_str(piece);
        pattern = rest;
    }
    Some(format)
}
