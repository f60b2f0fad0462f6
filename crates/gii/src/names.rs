//! Rust names for tables, columns and what a user has typed.

use heck::{ToKebabCase, ToSnakeCase, ToUpperCamelCase};
use yiron_core::inflector::{Slugger, singularize};
use yiron_core::{Error, Result};

const KEYWORDS: &str = "abstract as async await become box break const continue crate do dyn else enum extern false final fn for gen \
    if impl in let loop macro match mod move mut override priv pub ref return self static struct super trait true try type typeof \
    unsafe unsized use virtual where while yield";

/// What the code of a record or a controller refers to, so that no class can be called so.
const TAKEN_CLASSES: &str = "Actions ActiveModel ActiveRecord Arc Behaviors Box Client Column Component Date DateTime Db Decimal Default \
    Entity Err Expr Form Json ListAction Model None Ok Option PrimaryKey Query Related Relation Resource Result Rules Select \
    Some String Time Uuid Value Vec Where";

/// The methods of a record, which that of a relation would hide.
const TAKEN_METHODS: &str = "attribute attributes behaviors blank class clone definition delete errors events export fields find insert \
    link load new refresh related rules save scenario scenarios slot state unlink update validate";

fn has(words: &str, word: &str) -> bool {
    words.split(' ').any(|other| other == word)
}

pub(crate) fn is_keyword(word: &str) -> bool {
    has(KEYWORDS, word)
}

/// Any text as a name in snake_case, with `filler` where it has no letter to start with.
pub(crate) fn snake(text: &str, filler: &str) -> String {
    let name = Slugger::new()
        .lowercase(false)
        .replacement("_")
        .slug(&text.replace('_', " "))
        .to_snake_case();
    let name: String = name
        .chars()
        .filter(|c| c.is_ascii_alphanumeric() || *c == '_')
        .collect();
    if name.starts_with(|c: char| c.is_ascii_alphabetic()) {
        name
    } else {
        format!("{filler}_{name}").to_snake_case()
    }
}

/// The names in one struct. Two that would give the same constant or variant count as the same.
#[derive(Default)]
pub(crate) struct Fields(Vec<String>);

impl Fields {
    /// The name of an attribute. In code it needs [`raw`].
    pub(crate) fn attribute(&mut self, text: &str) -> String {
        let name = snake(text, "column");
        self.unused(if has("self super crate errors", &name) {
            name + "_value"
        } else {
            name
        })
    }

    pub(crate) fn relation(&mut self, text: &str) -> String {
        let name = snake(text, "related");
        let is_taken = is_keyword(&name)
            || has(TAKEN_METHODS, &name)
            || self.0.contains(&name.to_upper_camel_case());
        self.unused(if is_taken {
            format!("related_{name}")
        } else {
            name
        })
    }

    fn unused(&mut self, name: String) -> String {
        let mut candidates = (1..).map(|number| {
            if number == 1 {
                name.clone()
            } else {
                format!("{name}{number}")
            }
        });
        let name = candidates
            .find(|it| !self.0.contains(&it.to_upper_camel_case()))
            .unwrap_or_default();
        self.0.push(name.to_upper_camel_case());
        name
    }
}

/// A name as code has to write it.
pub(crate) fn raw(name: &str) -> String {
    if is_keyword(name) {
        format!("r#{name}")
    } else {
        name.to_owned()
    }
}

/// The class and the Rust module of a table's record.
pub(crate) fn record(table: &str) -> (String, String) {
    let mut module = singularize(&snake(table, "table"));
    if is_keyword(&module)
        || has(TAKEN_CLASSES, &module.to_upper_camel_case())
        || has("std core serde yiron tests", &module)
    {
        module += "_record";
    }
    (module.to_upper_camel_case(), module)
}

/// The id that a user means by `text`, which may be a class with `suffix`.
pub(crate) fn id(text: &str, suffix: &str) -> Result<String> {
    let is_plain = text.starts_with(|c: char| c.is_ascii_alphabetic())
        && text
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || "-_".contains(c));
    let id = text
        .strip_suffix(suffix)
        .filter(|it| !it.is_empty())
        .unwrap_or(text);
    // Through the class, since routes are made from that.
    let id = (is_plain && text.len() <= 100).then(|| id.to_upper_camel_case().to_kebab_case());
    id.ok_or_else(|| Error::bad_request(format!("{text:?} is no name: one starts with a letter, and has up to 100 letters, digits, `-` and `_`")))
}
