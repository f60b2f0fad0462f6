//! Patterns in which `*` stands for any text.

/// Whether `text` matches `pattern`, in which `*` stands for any text.
pub fn matches_wildcard(pattern: &str, text: &str) -> bool {
    let Some((head, tail)) = pattern.split_once('*') else {
        return pattern == text;
    };
    let (middle, end) = tail.rsplit_once('*').unwrap_or(("", tail));
    let inside = text
        .strip_prefix(head)
        .and_then(|rest| rest.strip_suffix(end));
    let after = |rest: &'_ str, part: &str| rest.find(part).map(|at| at + part.len());
    inside.is_some_and(|inside| {
        middle
            .split('*')
            .try_fold(0, |from, part| Some(from + after(&inside[from..], part)?))
            .is_some()
    })
}
