//! Finds the valid name that a misspelt one was meant to be.

/// Case and separators do not count, so Yii's `enablePrettyUrl` finds `enable_pretty_url`.
pub(super) fn nearest<S: AsRef<str>>(
    written: &str,
    valid: impl IntoIterator<Item = S>,
) -> Option<String> {
    let folded = fold(written);
    let allowed = (folded.chars().count() / 3).clamp(1, 4);
    valid
        .into_iter()
        .filter(|name| name.as_ref() != written)
        .map(|name| {
            let name = name.as_ref();
            (
                strsim::damerau_levenshtein(&folded, &fold(name)),
                name.to_owned(),
            )
        })
        .filter(|(distance, _)| *distance <= allowed)
        .min()
        .map(|(_, name)| name)
}

fn fold(name: &str) -> String {
    let letters = name.chars().filter(|c| c.is_alphanumeric());
    letters.flat_map(char::to_lowercase).collect()
}
