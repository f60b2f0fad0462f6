//! Reads `.env`.
//!
//! `dotenvy` does the quoting, but references are filled in here, as they are in config. Its own
//! way reads the process's variables and cuts the password `pa$word` down to `pa` without a word.

use std::path::Path;

use super::Environment;
use super::text::read_text;
use super::value::{Config, Kind};
use crate::check::{Mistake, Mistakes, Origin};

/// Stands for `$` while the parser runs. It is a noncharacter, which text does not hold.
const HIDDEN: &str = "\u{fdd0}";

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
    let hidden = text
        .replace('$', HIDDEN)
        .replace(&format!("\\{HIDDEN}"), "\\$");
    let process = environment.clone();
    for (index, (entry, plain)) in entries(&hidden).zip(entries(&text)).enumerate() {
        // The parser's own message quotes the line, which may hold a password.
        let Some((name, value)) = entry else {
            let message = format!(
                "line {} is not NAME=value; put single quotes around a value with spaces or backslashes",
                line_of(&hidden, index)
            );
            mistakes.push(Mistake::new(&origin, message));
            continue;
        };
        if process.var(&name).is_some() {
            continue;
        }
        let literal = value.replace(HIDDEN, "$");
        // What the parser leaves alone even when it sees each `$` is in single quotes.
        let value = if plain.is_some_and(|(_, plain)| plain == literal) {
            literal
        } else {
            let template = value.replace("${", "$${").replace(HIDDEN, "$");
            let mut value = Config::new(Kind::Template(template), origin.child(&name));
            value.interpolate(environment, mistakes);
            value.as_str().unwrap_or_default().to_owned()
        };
        environment.set(name, value);
    }
}

fn entries(text: &str) -> impl Iterator<Item = Option<(String, String)>> {
    dotenvy::from_read_iter(text.as_bytes()).map(Result::ok)
}

/// The line on which the entry with this index starts.
fn line_of(text: &str, index: usize) -> usize {
    let ends: Vec<usize> = text.match_indices('\n').map(|(end, _)| end).collect();
    ends.partition_point(|end| entries(&text[..*end]).count() <= index) + 1
}
