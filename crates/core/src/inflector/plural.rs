//! English plurals.

const UNCHANGED: [&str; 14] = [
    "aircraft",
    "data",
    "deer",
    "equipment",
    "feedback",
    "fish",
    "information",
    "media",
    "money",
    "news",
    "rice",
    "series",
    "sheep",
    "species",
];

const IRREGULAR: [(&str, &str); 14] = [
    ("criterion", "criteria"),
    ("datum", "data"),
    ("echo", "echoes"),
    ("foot", "feet"),
    ("goose", "geese"),
    ("hero", "heroes"),
    ("human", "humans"),
    ("life", "lives"),
    ("medium", "media"),
    ("mouse", "mice"),
    ("ox", "oxen"),
    ("potato", "potatoes"),
    ("tomato", "tomatoes"),
    ("tooth", "teeth"),
];

/// The first ending that fits decides.
const ENDINGS: [(&str, &str); 22] = [
    ("child", "children"),
    ("person", "people"),
    ("man", "men"),
    ("quiz", "quizzes"),
    ("matrix", "matrices"),
    ("vertex", "vertices"),
    ("sis", "ses"),
    ("knife", "knives"),
    ("wife", "wives"),
    ("leaf", "leaves"),
    ("loaf", "loaves"),
    ("thief", "thieves"),
    ("elf", "elves"),
    ("alf", "alves"),
    ("olf", "olves"),
    ("ss", "sses"),
    ("us", "uses"),
    ("as", "ases"),
    ("ch", "ches"),
    ("sh", "shes"),
    ("x", "xes"),
    ("z", "zes"),
];

/// The plural of the last word of `text`: `order-item` gives `order-items`.
pub fn pluralize(text: &str) -> String {
    let start = text
        .trim_end_matches(|c: char| c.is_ascii_alphabetic())
        .len();
    let word = text[start..].to_ascii_lowercase();
    let ending = || {
        ENDINGS
            .iter()
            .find(|(singular, _)| word.ends_with(singular))
    };
    let (singular, plural) = match IRREGULAR
        .iter()
        .find(|(singular, _)| *singular == word)
        .or_else(ending)
    {
        _ if text.is_empty() || UNCHANGED.contains(&word.as_str()) => ("", ""),
        Some(forms) => *forms,
        None if word.ends_with('s') => ("", ""),
        None if word
            .strip_suffix('y')
            .is_some_and(|rest| !rest.ends_with(['a', 'e', 'i', 'o', 'u'])) =>
        {
            ("y", "ies")
        }
        None => ("", "s"),
    };
    // The letters that both forms share keep their case.
    let shared = singular
        .bytes()
        .zip(plural.bytes())
        .take_while(|(a, b)| a == b)
        .count();
    format!(
        "{}{}",
        &text[..text.len() - singular.len() + shared],
        &plural[shared..]
    )
}
