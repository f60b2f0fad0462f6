//! Takes SQLite's `CREATE TABLE` apart, just far enough to replace or remove a column.
//!
//! SQLite keeps a table's definition only as this text. Whatever is not changed is copied as it stands.

/// A table's columns and constraints, and what follows them, such as `WITHOUT ROWID`.
pub(super) struct TableSql {
    pub(super) items: Vec<String>,
    options: String,
}

/// The length of the quotation, comment, word or other character that `text` starts with.
fn token_length(text: &str) -> usize {
    let through = |start: usize, end: &str| {
        text[start..]
            .find(end)
            .map_or(text.len(), |at| start + at + end.len())
    };
    match text.as_bytes() {
        [b'\'' | b'"' | b'`', ..] => {
            let quote = &text[..1];
            let mut length = through(1, quote);
            // A doubled quote stands for itself.
            while text[length..].starts_with(quote) {
                length = through(length + 1, quote);
            }
            length
        }
        [b'[', ..] => through(1, "]"),
        [b'-', b'-', ..] => through(2, "\n"),
        [b'/', b'*', ..] => through(2, "*/"),
        _ => {
            let word = text.find(|c| !is_in_word(c)).unwrap_or(text.len());
            word.max(text.chars().next().map_or(0, char::len_utf8))
        }
    }
}

fn is_in_word(c: char) -> bool {
    c.is_ascii_alphanumeric() || matches!(c, '_' | '$') || !c.is_ascii()
}

/// The tokens of `sql`, with a space in the place of each comment.
fn tokens(mut sql: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let (token, rest) = sql.split_at(token_length(sql));
        sql = rest;
        let is_comment = token.starts_with("--") || token.starts_with("/*");
        (!token.is_empty()).then_some(if is_comment { " " } else { token })
    })
}

fn words(sql: &str) -> impl Iterator<Item = &str> {
    tokens(sql).filter(|token| !token.trim_ascii().is_empty())
}

/// Whether `token` is the name `name`, in any of SQLite's quotes or in none.
fn is_name(token: &str, name: &str) -> bool {
    let inner = token
        .get(1..token.len().saturating_sub(1))
        .unwrap_or_default();
    match token.get(..1) {
        Some(quote @ ("\"" | "`" | "'")) => inner
            .replace(&quote.repeat(2), quote)
            .eq_ignore_ascii_case(name),
        Some("[") => inner.eq_ignore_ascii_case(name),
        _ => token.eq_ignore_ascii_case(name),
    }
}

fn is_keyword(token: &str, keywords: &[&str]) -> bool {
    keywords.iter().any(|it| token.eq_ignore_ascii_case(it))
}

/// Whether the columns and expressions in the parentheses of an index or a constraint use `column`.
/// The columns after `REFERENCES` are another table's.
pub(super) fn uses_column(sql: &str, column: &str) -> bool {
    let own: Vec<_> = words(sql)
        .skip_while(|word| *word != "(")
        .take_while(|word| !is_keyword(word, &["REFERENCES"]))
        .collect();
    own.iter().enumerate().any(|(at, word)| {
        let is_function = own.get(at + 1) == Some(&"(");
        !is_function && !word.starts_with('\'') && is_name(word, column)
    })
}

/// Whether an item is a constraint of the whole table, and not a column.
pub(super) fn is_constraint(item: &str) -> bool {
    let keywords = ["CONSTRAINT", "PRIMARY", "UNIQUE", "CHECK", "FOREIGN"];
    words(item)
        .next()
        .is_some_and(|word| is_keyword(word, &keywords))
}

/// A column's definition in parts: its name with its type, and then each of its constraints.
fn clauses(column: &str) -> Vec<(String, String)> {
    let starts = [
        "CONSTRAINT",
        "PRIMARY",
        "NOT",
        "NULL",
        "UNIQUE",
        "CHECK",
        "DEFAULT",
        "COLLATE",
        "REFERENCES",
        "GENERATED",
        "AS",
    ];
    let mut clauses = vec![(String::new(), String::new())];
    let mut depth = 0;
    let mut previous = "";
    let mut upcoming = words(column).skip(1);
    for token in tokens(column) {
        if !token.trim_ascii().is_empty() {
            let next = upcoming.next().unwrap_or_default();
            // As in `NOT NULL`, `DEFAULT NULL`, `ON DELETE SET DEFAULT` and `NOT DEFERRABLE`.
            let continues = previous.is_empty()
                || is_keyword(previous, &["NOT", "DEFAULT", "SET", "ALWAYS"])
                    && is_keyword(token, &["NULL", "DEFAULT", "AS"])
                || is_keyword(next, &["DEFERRABLE"]) && is_keyword(token, &["NOT"]);
            if depth == 0 && !continues && is_keyword(token, &starts) {
                let kind = token.to_ascii_uppercase();
                match clauses.last_mut() {
                    // A name belongs to the constraint after it.
                    Some((named, _)) if named == "CONSTRAINT" => *named = kind,
                    _ => clauses.push((kind, String::new())),
                }
            }
            depth += i32::from(token == "(") - i32::from(token == ")");
            previous = token;
        }
        if let Some((_, text)) = clauses.last_mut() {
            text.push_str(token);
        }
    }
    clauses
}

/// The column `new`, with the keys, checks, collation and formula of `old` that it does not state
/// itself. That is what changing a column keeps on PostgreSQL.
pub(super) fn altered_column(old: &str, new: &str) -> String {
    let stated = clauses(new);
    let is_kept = |(kind, text): &(String, String)| {
        let is_stated = |other: &(String, String)| match &**kind {
            "CHECK" => other.1.trim() == text.trim(),
            "GENERATED" | "AS" => ["GENERATED", "AS"].contains(&&*other.0),
            _ => other.0 == *kind,
        };
        !["", "NOT", "NULL", "DEFAULT"].contains(&&**kind) && !stated.iter().any(is_stated)
    };
    let kept = clauses(old).into_iter().filter(is_kept);
    kept.fold(new.to_owned(), |column, (_, text)| {
        format!("{column} {}", text.trim())
    })
}

impl TableSql {
    /// `None` unless `sql` defines an ordinary table.
    pub(super) fn parse(sql: &str) -> Option<Self> {
        words(sql)
            .nth(1)
            .filter(|word| !is_keyword(word, &["VIRTUAL"]))?;
        let mut tokens = tokens(sql).skip_while(|token| *token != "(").skip(1);
        let mut items = Vec::new();
        let mut item = String::new();
        let mut depth = 0;
        loop {
            let token = tokens.next()?;
            if depth > 0 || !matches!(token, "," | ")") {
                depth += i32::from(token == "(") - i32::from(token == ")");
                item.push_str(token);
                continue;
            }
            items.push(std::mem::take(&mut item).trim_ascii().to_owned());
            if token == ")" {
                let options = tokens.collect();
                return Some(Self { items, options });
            }
        }
    }

    pub(super) fn position(&self, column: &str) -> Option<usize> {
        let is_it = |item: &String| {
            !is_constraint(item) && words(item).next().is_some_and(|it| is_name(it, column))
        };
        self.items.iter().position(is_it)
    }

    pub(super) fn has_rowid(&self) -> bool {
        !words(&self.options).any(|word| is_keyword(word, &["ROWID"]))
    }

    /// The statement that creates it under a name that is quoted already.
    pub(super) fn create(&self, name: &str) -> String {
        format!(
            "CREATE TABLE {name} (\n  {}\n){}",
            self.items.join(",\n  "),
            self.options
        )
    }
}
