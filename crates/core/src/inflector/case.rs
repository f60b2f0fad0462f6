//! Goes between the ways of joining words in a name.

use super::{pluralize, singularize};

/// Splits `text` at `is_gap`, and before each capital for which `starts_word(before, after)` holds.
fn words(
    text: &str,
    is_gap: impl Fn(char) -> bool,
    starts_word: impl Fn(char, Option<char>) -> bool,
) -> Vec<String> {
    let (mut spaced, mut before) = (String::new(), ' ');
    let mut chars = text.chars().peekable();
    while let Some(c) = chars.next() {
        if c.is_uppercase() && starts_word(before, chars.peek().copied()) {
            spaced.push(' ');
        }
        spaced.push(if is_gap(c) { ' ' } else { c });
        before = c;
    }
    spaced.split_whitespace().map(str::to_lowercase).collect()
}

fn capitalize(word: &str) -> String {
    let mut chars = word.chars();
    chars
        .next()
        .into_iter()
        .flat_map(char::to_uppercase)
        .chain(chars)
        .collect()
}

/// `ProductSKU` gives `product-sku`, with `-` as the separator.
pub fn camel_to_id(text: &str, separator: &str) -> String {
    words(text, |c| c == '_', |before, _| !before.is_uppercase()).join(separator)
}

/// Like [`camel_to_id`], but each capital starts a word: `product-s-k-u`.
pub fn camel_to_id_strict(text: &str, separator: &str) -> String {
    words(text, |c| c == '_', |_, _| true).join(separator)
}

/// `blog-post` gives `BlogPost`, with `-` as the separator.
pub fn id_to_camel(text: &str, separator: &str) -> String {
    text.replace(separator, " ")
        .split_whitespace()
        .map(capitalize)
        .collect()
}

/// `firstName`, `first_name` and `first-name` all give `First Name`.
pub fn camel_to_words(text: &str) -> String {
    let starts_word = |before: char, after: Option<char>| {
        !before.is_uppercase() || after.is_some_and(char::is_lowercase)
    };
    let words = words(text, |c| matches!(c, '_' | '-' | '.'), starts_word);
    words
        .iter()
        .map(|word| capitalize(word))
        .collect::<Vec<_>>()
        .join(" ")
}

/// The table of a class: `OrderStatus` gives `order_statuses`.
pub fn tableize(class: &str) -> String {
    pluralize(&camel_to_id(class, "_"))
}

/// The class of a table: `order_statuses` gives `OrderStatus`.
pub fn classify(table: &str) -> String {
    id_to_camel(&singularize(table), "_")
}
