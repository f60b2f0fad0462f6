//! Shortens text for a list or a description.

/// The first `count` words, with `suffix` after them if there were more.
pub fn truncate_words(text: &str, count: usize, suffix: &str) -> String {
    let mut words = text.split_whitespace();
    let kept = words.by_ref().take(count).collect::<Vec<_>>().join(" ");
    if words.next().is_some() {
        kept + suffix
    } else {
        text.to_owned()
    }
}

/// The first `count` characters, with `suffix` after them if there were more.
pub fn truncate(text: &str, count: usize, suffix: &str) -> String {
    text.char_indices().nth(count).map_or_else(
        || text.to_owned(),
        |(end, _)| [text[..end].trim_end(), suffix].concat(),
    )
}
