//! Reads a message in ICU's MessageFormat.

use std::sync::LazyLock;

use regex::Regex;

const MAX_DEPTH: usize = 16;

pub(super) enum Piece<'m> {
    Text(&'m str),
    /// `#` in a plural.
    Count,
    Argument(&'m str, Kind<'m>),
}

pub(super) enum Kind<'m> {
    Plain,
    /// `number`, `date` or `time`, with its style.
    Typed(&'m str, &'m str),
    Select(Branches<'m>),
    Plural {
        is_ordinal: bool,
        offset: u32,
        branches: Branches<'m>,
    },
}

pub(super) type Branches<'m> = Vec<(&'m str, Vec<Piece<'m>>)>;

/// Whether a message quotes a brace, and so has to be read even without parameters.
pub(super) fn quotes_a_brace(message: &str) -> bool {
    message.contains("'{'") || message.contains("'}'")
}

/// In any other message, `{name}` is all that is special.
pub(super) fn is_icu(message: &str) -> bool {
    static TYPED: LazyLock<Option<Regex>> = LazyLock::new(|| Regex::new(r"\{\s*[\w.]+\s*,").ok());
    quotes_a_brace(message) || TYPED.as_ref().is_some_and(|typed| typed.is_match(message))
}

pub(super) fn parse(message: &str) -> Result<Vec<Piece<'_>>, String> {
    Reader(message).pieces(0, false)
}

struct Reader<'m>(&'m str);

impl<'m> Reader<'m> {
    fn take(&mut self, length: usize) -> &'m str {
        let (taken, rest) = self.0.split_at(length);
        self.0 = rest;
        taken
    }

    fn until(&mut self, is_end: impl Fn(char) -> bool) -> &'m str {
        self.take(self.0.find(is_end).unwrap_or(self.0.len()))
    }

    fn eat(&mut self, text: &str) -> bool {
        self.0
            .strip_prefix(text)
            .map(|rest| self.0 = rest)
            .is_some()
    }

    /// A word, with the spaces around it passed over.
    fn word(&mut self) -> &'m str {
        self.0 = self.0.trim_start();
        let word = self.until(|c| c.is_whitespace() || "{},".contains(c));
        self.0 = self.0.trim_start();
        word
    }

    /// Below the top level, it ends before the `}` of its branch.
    fn pieces(&mut self, depth: usize, in_plural: bool) -> Result<Vec<Piece<'m>>, String> {
        let is_special = |c| c == '{' || c == '}' || (c == '#' && in_plural);
        let mut pieces = Vec::new();
        loop {
            pieces.push(Piece::Text(self.until(|c| c == '\'' || is_special(c))));
            if self.0.is_empty() || (depth > 0 && self.0.starts_with('}')) {
                return Ok(pieces);
            } else if self.eat("{") {
                pieces.push(self.argument(depth)?);
            } else if self.eat("#") {
                pieces.push(Piece::Count);
            } else if self.0.starts_with('\'') && self.0[1..].starts_with(is_special) {
                self.take(1);
                pieces.push(Piece::Text(self.until(|c| c == '\'')));
                while self.eat("''") {
                    pieces.extend([Piece::Text("'"), Piece::Text(self.until(|c| c == '\''))]);
                }
                self.eat("'");
            } else {
                pieces.push(Piece::Text(if self.eat("''") { "'" } else { self.take(1) }));
            }
        }
    }

    fn argument(&mut self, depth: usize) -> Result<Piece<'m>, String> {
        let name = self.word();
        let kind = if self.eat(",") { self.word() } else { "" };
        self.eat(",");
        let kind = match kind {
            _ if depth >= MAX_DEPTH => return Err("it nests too deeply".to_owned()),
            _ if name.is_empty() => {
                return Err("a `{` has no name after it; write `'{'` for the character".to_owned());
            }
            "" => Kind::Plain,
            "number" | "date" | "time" => Kind::Typed(kind, self.until(|c| c == '}').trim()),
            "select" => Kind::Select(self.branches(name, depth, false)?),
            "plural" | "selectordinal" => {
                self.0 = self.0.trim_start();
                let offset = if self.eat("offset:") {
                    self.word()
                        .parse()
                        .map_err(|_| "an offset is a whole number")?
                } else {
                    0
                };
                Kind::Plural {
                    is_ordinal: kind != "plural",
                    offset,
                    branches: self.branches(name, depth, true)?,
                }
            }
            _ => {
                return Err(format!(
                    "`{kind}` is not one of number, date, time, plural, selectordinal and select"
                ));
            }
        };
        self.eat("}")
            .then_some(Piece::Argument(name, kind))
            .ok_or_else(|| format!("`{{{name}` is not closed"))
    }

    fn branches(
        &mut self,
        name: &str,
        depth: usize,
        is_plural: bool,
    ) -> Result<Branches<'m>, String> {
        let mut branches = Branches::new();
        loop {
            let key = self.word();
            if key.is_empty() {
                let has_other = branches.iter().any(|(key, _)| *key == "other");
                return has_other
                    .then_some(branches)
                    .ok_or_else(|| format!("`{name}` needs a branch `other`"));
            }
            let is_exact = key
                .strip_prefix('=')
                .is_some_and(|number| number.parse::<f64>().is_ok());
            if is_plural
                && !is_exact
                && !["zero", "one", "two", "few", "many", "other"].contains(&key)
            {
                return Err(format!(
                    "`{key}` is not a plural form or a number such as `=0`"
                ));
            }
            let pieces = self
                .eat("{")
                .then(|| self.pieces(depth + 1, is_plural))
                .transpose()?;
            branches.push((
                key,
                pieces
                    .filter(|_| self.eat("}"))
                    .ok_or_else(|| format!("the branch `{key}` needs its text in braces"))?,
            ));
        }
    }
}
