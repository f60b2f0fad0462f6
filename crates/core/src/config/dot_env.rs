//! Reads `.env`.
//!
//! A value is quoted as in a shell, or else is the rest of its line. `dotenvy` refuses the second
//! form, takes the apostrophe in `Kim's` for a quote, and cuts the password `pa$word` down to `pa`.

use std::path::Path;

use serde::de::IgnoredAny;

use super::Environment;
use super::text::read_text;
use super::value::{Config, Kind};
use crate::check::{Mistake, Mistakes, Origin};

/// Adds the file's variables, except those that `environment` has from the process.
pub(super) fn read(base_path: &Path, environment: &mut Environment, mistakes: &mut Mistakes) {
    let (path, origin) = (base_path.join(".env"), Origin::new(".env"));
    // A folder of that name belongs to some other tool.
    if !path.exists() || path.is_dir() {
        return;
    }
    let text = match read_text(&path) {
        Ok(text) => text,
        Err(error) => {
            return mistakes.push(Mistake::new(
                &origin,
                format!("cannot read the file: {error}"),
            ));
        }
    };
    let process = environment.clone();
    let mut rest = text.as_str();
    while let Some(start) = next_entry(rest) {
        match entry(start) {
            Ok((name, value)) => {
                rest = value.rest;
                if process.var(name).is_none() {
                    let mut value = Config::new(Kind::Template(value.template), origin.child(name));
                    value.interpolate(environment, mistakes);
                    environment.set(
                        name.to_owned(),
                        value.as_str().unwrap_or_default().to_owned(),
                    );
                }
            }
            // The line is not shown, since it may hold a password.
            Err(why) => {
                rest = split_line(start).1;
                let line = text[..text.len() - start.len()].split('\n').count();
                mistakes.push(Mistake::new(&origin, format!("line {line} {why}")));
            }
        }
    }
}

struct Value<'a> {
    /// Its text, with the references still to be filled in.
    template: String,
    /// What follows it in the file.
    rest: &'a str,
}

fn split_line(text: &str) -> (&str, &str) {
    text.split_once('\n').unwrap_or((text, ""))
}

/// Passes over blank lines and comments.
fn next_entry(text: &str) -> Option<&str> {
    let mut rest = text.trim_start();
    while rest.starts_with('#') {
        rest = split_line(rest).1.trim_start();
    }
    Some(rest).filter(|rest| !rest.is_empty())
}

/// The name at the start of `text`, and all that follows its `=`.
fn name(text: &str) -> Option<(&str, &str)> {
    let (before, after) = text.split_at(split_line(text).0.find('=')?);
    let words: Vec<&str> = before.split_whitespace().collect();
    let ([name] | ["export", name]) = words[..] else {
        return None;
    };
    let is_name = name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
        && name
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || matches!(c, '_' | '.'));
    is_name.then(|| (name, after[1..].trim_start_matches(is_blank)))
}

fn is_blank(c: char) -> bool {
    c.is_whitespace() && c != '\n'
}

fn entry(text: &str) -> Result<(&str, Value<'_>), &'static str> {
    let (name, text) = name(text).ok_or("is not NAME=value")?;
    Ok((name, value(text)?))
}

fn value(text: &str) -> Result<Value<'_>, &'static str> {
    let (line, rest) = split_line(text);
    let written = |text: &str| Value {
        template: text.trim_end().to_owned(),
        rest,
    };
    let bare = without_comment(line);
    if let Some(json) = [line, bare].into_iter().find(|text| is_json(text)) {
        return Ok(written(json));
    }
    if text.starts_with(['\'', '"']) {
        let word = shell_word(text)?;
        let quoted = &text[..text.len() - word.rest.len()];
        return if ends_line(word.rest) {
            Ok(word)
        } else if quoted.ends_with('"') && !quoted.contains('\n') {
            // Such as `"Lee, Kim" <kim@example.com>`.
            Ok(written(bare))
        } else {
            Err("goes on after its closing quote; put the whole value in double quotes")
        };
    }
    if has_apostrophes(bare) {
        return Ok(written(bare));
    }
    // A quote that opens inside a value must not swallow the entries below.
    let is_one_line = next_entry(rest).is_none_or(|next| name(next).is_some());
    let scope = if is_one_line { line.trim_end() } else { text };
    Ok(match shell_word(scope) {
        Ok(word) if ends_line(word.rest) && is_one_line => Value { rest, ..word },
        Ok(word) if ends_line(word.rest) => word,
        _ => written(bare),
    })
}

/// A `#` starts a comment only at the start of a word.
fn without_comment(line: &str) -> &str {
    let mut starts = line.match_indices('#').map(|(at, _)| &line[..at]);
    starts
        .find(|before| before.is_empty() || before.ends_with([' ', '\t']))
        .unwrap_or(line)
}

fn ends_line(text: &str) -> bool {
    without_comment(split_line(text).0).trim().is_empty()
}

/// A shell would take the quotes out of `["en","de"]`.
fn is_json(text: &str) -> bool {
    text.starts_with(['[', '{']) && serde_json::from_str::<IgnoredAny>(text).is_ok()
}

/// Whether it is prose such as `Kim's and Lee's` or `Rock'n'Roll`, which a shell would read as a quote.
fn has_apostrophes(text: &str) -> bool {
    let text = text.trim_end();
    let follows_letter = text.split_once('\'').is_some_and(|(before, _)| {
        before.ends_with(char::is_alphabetic) && !before.contains(['"', '\\'])
    });
    follows_letter && (text.contains(' ') || text.chars().all(|c| c.is_alphabetic() || c == '\''))
}

/// Reads up to the first white space that is outside quotes.
fn shell_word(text: &str) -> Result<Value<'_>, &'static str> {
    const UNCLOSED: &str = "opens a quote that is never closed";
    let mut template = String::new();
    let mut is_in_double_quotes = false;
    let mut chars = text.chars();
    loop {
        let rest = chars.as_str();
        match chars.next() {
            None if is_in_double_quotes => return Err(UNCLOSED),
            None => return Ok(Value { template, rest }),
            Some(' ' | '\t' | '\n') if !is_in_double_quotes => return Ok(Value { template, rest }),
            Some('#') if rest.len() == text.len() => return Ok(Value { template, rest }),
            Some('"') => is_in_double_quotes = !is_in_double_quotes,
            Some('\'') if !is_in_double_quotes => {
                let (literal, after) = chars.as_str().split_once('\'').ok_or(UNCLOSED)?;
                template += &literal.replace("${", "$${");
                chars = after.chars();
            }
            Some('\\') => match chars.next() {
                Some('n') => template.push('\n'),
                Some('$') if chars.as_str().starts_with('{') => template += "$$",
                Some(c @ ('\\' | '\'' | '"' | '$' | ' ')) => template.push(c),
                _ => {
                    return Err(
                        "has a backslash that escapes nothing; put the value in single quotes",
                    );
                }
            },
            Some(c) => template.push(c),
        }
    }
}
