//! Fills in the parameters of a message. A parameter's own text is never read as a message.

use icu_plurals::{PluralCategory, PluralRules};
use serde_json::Value;

use super::Formatter;
use super::numbers::{decimal_of, digits, with_decimals};
use super::prepared::{failure, prepared};
use super::syntax::{Branches, Kind, Piece, is_icu, parse, quotes_a_brace};
use crate::model::convert::text_of;
use crate::{Error, Result};

/// `formatter` has the language that the message is written in.
pub(super) fn format(formatter: &Formatter, message: &str, params: &Value) -> Result<String> {
    let has_params = params.as_object().is_some_and(|it| !it.is_empty());
    if (!has_params && !quotes_a_brace(message)) || !message.contains(['{', '}']) {
        return Ok(message.to_owned());
    } else if !is_icu(message) {
        return Ok(substitute(message, params));
    }
    let mut writer = Writer {
        formatter,
        params,
        text: String::new(),
    };
    writer.write(&parse(message).map_err(Error::internal)?, "#")?;
    Ok(writer.text)
}

fn plain(value: &Value) -> String {
    let float = value.as_f64().filter(|_| value.is_f64());
    float
        .map(|it| it.to_string())
        .or_else(|| text_of(value))
        .unwrap_or_default()
}

pub(super) fn substitute(message: &str, params: &Value) -> String {
    let mut pieces = message.split('{');
    let mut text = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        match piece
            .split_once('}')
            .and_then(|(name, rest)| Some((params.get(name)?, rest)))
        {
            Some((value, rest)) => text.extend([&plain(value), rest]),
            None => text.extend(["{", piece]),
        }
    }
    text
}

struct Writer<'a> {
    formatter: &'a Formatter,
    params: &'a Value,
    text: String,
}

fn branch<'b, 'm>(
    branches: &'b Branches<'m>,
    fits: impl Fn(&str) -> bool,
) -> Option<&'b [Piece<'m>]> {
    branches
        .iter()
        .find(|(key, _)| fits(key))
        .map(|(_, pieces)| &pieces[..])
}

impl Writer<'_> {
    fn write(&mut self, pieces: &[Piece], count: &str) -> Result<()> {
        for piece in pieces {
            match piece {
                Piece::Text(text) => self.text.push_str(text),
                Piece::Count => self.text.push_str(count),
                Piece::Argument(name, kind) => match self.params.get(name) {
                    Some(value) => self.argument(kind, value)?,
                    None => self.text.extend(["{", name, "}"]),
                },
            }
        }
        Ok(())
    }

    fn argument(&mut self, kind: &Kind, value: &Value) -> Result<()> {
        let text = match kind {
            Kind::Plain => plain(value),
            Kind::Typed(kind, style) => self.typed(kind, style, value)?,
            Kind::Select(branches) => {
                let text = value
                    .as_bool()
                    .map_or_else(|| plain(value), |flag| flag.to_string());
                let chosen = branch(branches, |key| key == text)
                    .or_else(|| branch(branches, |key| key == "other"));
                return self.write(chosen.unwrap_or_default(), "#");
            }
            Kind::Plural {
                is_ordinal,
                offset,
                branches,
            } => {
                let number: f64 = decimal_of(value)?.to_string().parse()?;
                let rest = if *offset == 0 {
                    value.clone()
                } else {
                    (number - f64::from(*offset)).into()
                };
                let form = self.form(&rest, *is_ordinal)?;
                let exact = branch(branches, |key| {
                    key.strip_prefix('=').and_then(|it| it.parse().ok()) == Some(number)
                });
                let chosen = exact.or_else(|| {
                    [form, "other"]
                        .iter()
                        .find_map(|form| branch(branches, |key| key == *form))
                });
                return self.write(
                    chosen.unwrap_or_default(),
                    &self.formatter.decimal(rest, None)?,
                );
            }
        };
        self.text.push_str(&text);
        Ok(())
    }

    fn form(&self, number: &Value, is_ordinal: bool) -> Result<&'static str> {
        let rules = prepared(
            &self.formatter.language,
            if is_ordinal { "ordinal" } else { "" },
            |locale| {
                let make = if is_ordinal {
                    PluralRules::try_new_ordinal
                } else {
                    PluralRules::try_new_cardinal
                };
                make(locale.into()).map_err(failure)
            },
        )?;
        Ok(
            match rules.category_for(&with_decimals(decimal_of(number)?, 0, 3)) {
                PluralCategory::Zero => "zero",
                PluralCategory::One => "one",
                PluralCategory::Two => "two",
                PluralCategory::Few => "few",
                PluralCategory::Many => "many",
                PluralCategory::Other => "other",
            },
        )
    }

    fn typed(&self, kind: &str, style: &str, value: &Value) -> Result<String> {
        let (formatter, format) = (self.formatter, Some(style).filter(|it| !it.is_empty()));
        match (kind, style) {
            ("date", _) => formatter.date(value, format),
            ("time", _) => formatter.time(value, format),
            (_, "") => formatter.decimal(value, None),
            (_, "integer") => formatter.decimal(value, Some(0)),
            (_, "percent") => formatter.percent(value, None),
            (_, "currency") => formatter.currency(value, None),
            _ if style.len() < 100 && style.chars().all(|c| "#0,.".contains(c)) => {
                let (whole, fraction) = style.split_once('.').unwrap_or((style, ""));
                let zeros = |text: &str| text.matches('0').count() as u8;
                let mut number =
                    with_decimals(decimal_of(value)?, zeros(fraction), fraction.len() as u8);
                number.pad_start(zeros(whole).into());
                digits(formatter.locale(), &number, whole.contains(','))
            }
            _ => Err(Error::internal(format!(
                "`{style}` is not integer, percent, currency or a pattern such as #,##0.00"
            ))),
        }
    }
}
