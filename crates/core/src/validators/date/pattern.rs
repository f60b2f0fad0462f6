//! Reads and writes dates in ICU patterns such as `dd.MM.yyyy HH:mm`.

use std::fmt::Write;

use chrono::{Datelike, FixedOffset, NaiveDate, NaiveDateTime, Timelike};

use super::months::Months;

/// Browsers and phones write a time with a no-break space before `PM`.
const SPACES: [char; 3] = [' ', '\u{a0}', '\u{202f}'];

#[derive(Clone, PartialEq)]
enum Token {
    Text(char),
    /// A pattern letter, and how often it is repeated.
    Field(char, usize),
}

#[derive(Clone)]
pub(super) struct Pattern(Vec<Token>);

/// A date and time as written, with its offset from UTC if it has one.
pub(super) type Written = (NaiveDateTime, Option<FixedOffset>);

impl Pattern {
    pub(super) fn new(pattern: &str) -> Result<Self, String> {
        let (mut tokens, mut chars, mut is_quoted) =
            (Vec::new(), pattern.chars().peekable(), false);
        while let Some(c) = chars.next() {
            if c == '\'' && chars.next_if_eq(&'\'').is_none() {
                is_quoted = !is_quoted;
            } else if is_quoted || !c.is_ascii_alphabetic() {
                tokens.push(Token::Text(c));
            } else if "yMdHhmsaXZ".contains(c) {
                tokens.push(Token::Field(
                    c,
                    1 + std::iter::from_fn(|| chars.next_if_eq(&c)).count(),
                ));
            } else {
                return Err(format!(
                    "the date format `{pattern}` has `{c}`; the letters are y M d H h m s a X Z, and other text goes in quotes"
                ));
            }
        }
        match is_quoted {
            true => Err(format!(
                "the date format `{pattern}` has a quote that is not closed"
            )),
            false => Ok(Self(tokens)),
        }
    }

    pub(super) fn has_time(&self) -> bool {
        self.0
            .iter()
            .any(|token| matches!(token, Token::Field('H' | 'h' | 'm' | 's', _)))
    }

    /// The same pattern, with a year of two digits.
    pub(super) fn with_short_year(&self) -> Self {
        let shorten = |token: &Token| match token {
            Token::Field('y', _) => Token::Field('y', 2),
            other => other.clone(),
        };
        Self(self.0.iter().map(shorten).collect())
    }

    /// What the pattern leaves out is taken from midnight on 1 January 1970.
    pub(super) fn read(&self, mut text: &str, months: &Months) -> Option<Written> {
        let (mut date, mut time, mut is_pm, mut offset) = ([1970, 1, 1], [0; 3], false, None);
        for token in &self.0 {
            match *token {
                Token::Text(' ') => text = text.strip_prefix(SPACES)?,
                Token::Text(c) => text = text.strip_prefix(c)?,
                Token::Field('y', 2) => {
                    let year = number(&mut text, 2, 2)?;
                    date[0] = year + if year < 69 { 2000 } else { 1900 };
                }
                // Only `yy` says which century two digits are in.
                Token::Field('y', width) => date[0] = number(&mut text, width.clamp(3, 4), 4)?,
                Token::Field('M', width @ 3..) => {
                    date[1] = word(&mut text, months.names(width))? + 1
                }
                Token::Field('a', _) => is_pm = word(&mut text, &["AM", "PM"])? == 1,
                Token::Field('X' | 'Z', _) => offset = Some(zone(&mut text)?),
                Token::Field(letter, width) => {
                    let value = number(&mut text, width.min(2), 2)?;
                    match letter {
                        'M' => date[1] = value,
                        'd' => date[2] = value,
                        'H' => time[0] = value,
                        'h' => time[0] = Some(value).filter(|it| (1..=12).contains(it))? % 12,
                        'm' => time[1] = value,
                        _ => time[2] = value,
                    }
                }
            }
        }
        let hour = time[0] + if is_pm && time[0] < 12 { 12 } else { 0 };
        let day = NaiveDate::from_ymd_opt(i32::try_from(date[0]).ok()?, date[1], date[2])?;
        let moment = day.and_hms_opt(hour, time[1], time[2])?;
        text.is_empty().then_some((moment, offset))
    }

    pub(super) fn write(&self, (moment, offset): Written, months: &Months) -> String {
        let mut text = String::new();
        let (is_pm, hour) = moment.hour12();
        for token in &self.0 {
            let written = match *token {
                Token::Text(c) => write!(text, "{c}"),
                Token::Field('y', 2) => write!(text, "{:02}", moment.year() % 100),
                Token::Field('y', width) => write!(text, "{:0width$}", moment.year()),
                Token::Field('M', width @ 3..) => {
                    write!(text, "{}", months.names(width)[moment.month0() as usize])
                }
                Token::Field('a', _) => write!(text, "{}", if is_pm { "PM" } else { "AM" }),
                Token::Field(letter @ ('X' | 'Z'), width) => {
                    let offset = offset.map_or_else(|| "+00:00".to_owned(), |it| it.to_string());
                    match (letter, width) {
                        ('X', _) if offset == "+00:00" => write!(text, "Z"),
                        ('X', 3..) | ('Z', 5..) => write!(text, "{offset}"),
                        _ => write!(text, "{}", offset.replace(':', "")),
                    }
                }
                Token::Field(letter, width) => {
                    let value = match letter {
                        'M' => moment.month(),
                        'd' => moment.day(),
                        'H' => moment.hour(),
                        'h' => hour,
                        'm' => moment.minute(),
                        _ => moment.second(),
                    };
                    write!(text, "{value:0width$}")
                }
            };
            written.ok();
        }
        text
    }
}

/// Takes from `min` to `max` digits off the start of `text`.
fn number(text: &mut &str, min: usize, max: usize) -> Option<u32> {
    let length = text
        .bytes()
        .take(max)
        .take_while(u8::is_ascii_digit)
        .count();
    let (digits, rest) = text.split_at(length);
    *text = rest;
    digits.parse().ok().filter(|_| length >= min)
}

/// Takes the longest of `words` off the start of `text`, in any case, and gives its position.
fn word(text: &mut &str, words: &[impl AsRef<str>]) -> Option<u32> {
    let fits = |(_, word): &(u32, &str)| {
        text.get(..word.len())
            .is_some_and(|start| start.to_lowercase() == word.to_lowercase())
    };
    let found = (0..).zip(words.iter().map(AsRef::as_ref)).filter(fits);
    let (position, word) = found.max_by_key(|(_, word)| word.len())?;
    *text = text.get(word.len()..)?;
    Some(position)
}

/// `Z`, `+02`, `+0200` or `+02:00`.
fn zone(text: &mut &str) -> Option<FixedOffset> {
    let sign = [0, 1, -1][word(text, &["Z", "+", "-"])? as usize];
    if sign == 0 {
        return FixedOffset::east_opt(0);
    }
    let hours = number(text, 2, 2)?;
    *text = text.strip_prefix(':').unwrap_or(text);
    let has_minutes = text.starts_with(|c: char| c.is_ascii_digit());
    let minutes = if has_minutes {
        number(text, 2, 2).filter(|it| *it < 60)?
    } else {
        0
    };
    FixedOffset::east_opt(sign * i32::try_from(hours * 3600 + minutes * 60).ok()?)
}
