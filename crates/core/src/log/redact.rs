//! Takes secrets out of text.

use std::sync::LazyLock;

use regex::Regex;

const MASK: &str = "***";

/// A name that contains one of these is a secret's.
const WORDS: [&str; 9] = [
    "password",
    "passwd",
    "token",
    "secret",
    "cookie",
    "authorization",
    "api_key",
    "apikey",
    "api-key",
];

/// `text` without the passwords of URLs, credentials, or the values of names such as `password`.
pub fn redact(text: &str) -> String {
    static USUAL: LazyLock<Redactor> = LazyLock::new(|| Redactor::new(&[]));
    USUAL.text(text)
}

pub(super) struct Redactor {
    words: Vec<String>,
    /// Each matches a secret, with what leads up to it in group 1 and what follows in group 2.
    patterns: LazyLock<Vec<Regex>, Box<dyn FnOnce() -> Vec<Regex> + Send>>,
}

impl Redactor {
    pub(super) fn new(more_words: &[String]) -> Self {
        let words = WORDS
            .iter()
            .copied()
            .chain(more_words.iter().map(String::as_str))
            .filter(|word| !word.is_empty());
        let words: Vec<String> = words.map(str::to_lowercase).collect();
        let names = words
            .iter()
            .map(|word| regex::escape(word))
            .collect::<Vec<_>>()
            .join("|");
        let name = format!(r"(?:{names})[a-z0-9_-]*(?:\]|%5D)?");
        let quoted = r#""(?:[^"\\]|\\.)*""#;
        let sources = [
            r"(://[^\s:/@]*:)\S*(@)".to_owned(),
            r"(?i)((?:^|[^a-z_.-])(?:cookie|authorization): )[^\n]*()".to_owned(),
            r"((?:Bearer|Basic) )[A-Za-z0-9._~+/=-]{8,}()".to_owned(),
            format!(r#"(?i)({name}"?\s*[:=]\s*(?:Some\(|String\()*){quoted}()"#),
            format!(r#"(?i)({name}(?:=|":\s*))[^\s&]+()"#),
        ];
        // Compiled by the first entry, since a quiet command has no need of them.
        let compile = move || {
            sources
                .iter()
                .filter_map(|source| Regex::new(source).ok())
                .collect()
        };
        Self {
            words,
            patterns: LazyLock::new(Box::new(compile)),
        }
    }

    pub(super) fn text(&self, text: &str) -> String {
        let mask = format!("${{1}}{MASK}${{2}}");
        self.patterns.iter().fold(text.to_owned(), |text, pattern| {
            pattern.replace_all(&text, &mask).into_owned()
        })
    }

    pub(super) fn field(&self, name: &str, value: &str) -> String {
        let name = name.to_lowercase();
        if self.words.iter().any(|word| name.contains(word)) {
            MASK.to_owned()
        } else {
            self.text(value)
        }
    }
}
