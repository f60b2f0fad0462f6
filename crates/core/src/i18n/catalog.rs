//! Translations in memory.

use std::collections::HashMap;
use std::sync::LazyLock;

use super::Translation;

/// By category, language and message.
#[derive(Default)]
pub(super) struct Catalog(HashMap<String, HashMap<String, HashMap<String, String>>>);

/// The framework's own messages.
pub(super) static BUILT_IN: LazyLock<Catalog> = LazyLock::new(|| {
    let files = [
        ("ru", include_str!("../../messages/ru/yiron.toml")),
        ("zh", include_str!("../../messages/zh/yiron.toml")),
    ];
    let each = files.into_iter().flat_map(|(language, text)| {
        let entries = super::file::entries(text, ::config::FileFormat::Toml).unwrap_or_default();
        entries.into_iter().map(|(message, text)| Translation {
            language: language.to_owned(),
            category: "yiron".to_owned(),
            message,
            text,
        })
    });
    each.collect()
});

pub(super) fn normal(language: &str) -> String {
    language.replace('_', "-").to_ascii_lowercase()
}

impl FromIterator<Translation> for Catalog {
    fn from_iter<I: IntoIterator<Item = Translation>>(translations: I) -> Self {
        let mut all = Self::default();
        for it in translations.into_iter().filter(|it| !it.text.is_empty()) {
            all.0
                .entry(it.category)
                .or_default()
                .entry(normal(&it.language))
                .or_default()
                .insert(it.message, it.text);
        }
        all
    }
}

impl Catalog {
    /// Drops whole subtags until there is one: `de-AT`, then `de`.
    pub(super) fn find(&self, category: &str, language: &str, message: &str) -> Option<&str> {
        let (languages, language) = (self.0.get(category)?, normal(language));
        let mut tags =
            std::iter::successors(Some(language.as_str()), |tag| Some(tag.rsplit_once('-')?.0));
        tags.find_map(|tag| Some(languages.get(tag)?.get(message)?.as_str()))
    }
}
