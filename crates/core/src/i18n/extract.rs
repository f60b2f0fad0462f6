//! Finds the messages in an application's source, and adds the new ones to their sources.

use std::collections::BTreeMap;
use std::path::Path;

use indexmap::IndexSet;
use regex::Regex;

use super::I18n;
use super::catalog::normal;
use crate::config::text::read_text;
use crate::{Error, Result};

/// The messages of each category, in the order they were found.
pub type Found = BTreeMap<String, IndexSet<String>>;

/// What became of one category in one language.
pub struct Outcome {
    /// The language.
    pub language: String,
    /// The category.
    pub category: String,
    /// How many messages were new.
    pub added: usize,
    /// How many have no translation, the new ones among them.
    pub untranslated: usize,
    /// Those that the source has and the code does not. They are kept.
    pub unused: Vec<String>,
}

/// The text of a string literal of Rust or Tera, with its quotes.
fn unquote(literal: &str) -> String {
    if let Some(raw) = literal.strip_prefix('r') {
        let quoted = raw.trim_matches('#');
        return quoted[1..quoted.len() - 1].to_owned();
    }
    let (mut text, mut chars) = (
        String::new(),
        literal[1..literal.len() - 1].chars().peekable(),
    );
    while let Some(c) = chars.next() {
        match if c == '\\' { chars.next() } else { None } {
            None => text.push(c),
            Some('n') => text.push('\n'),
            Some('r') => text.push('\r'),
            Some('t') => text.push('\t'),
            Some('\n') => while chars.next_if(|c| c.is_whitespace()).is_some() {},
            Some('u') => {
                let digits: String = chars.by_ref().skip(1).take_while(|c| *c != '}').collect();
                text.extend(
                    u32::from_str_radix(&digits, 16)
                        .ok()
                        .and_then(char::from_u32),
                );
            }
            Some(other) => text.push(other),
        }
    }
    text
}

/// The messages of `t!` and the filter `t` in the files below `folder`, and those that its models declare.
pub fn scan(folder: &Path) -> Result<Found> {
    let rust = r##"(?:"(?:[^"\\]|\\.)*"|r"[^"]*"|r#".*?"#)"##;
    let tera = r#"(?:"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*')"#;
    let in_code = Regex::new(&format!(
        r"(?ms)^\s*//[^\n]*|\bt!\(\s*(?:(?<category>{rust})\s*:\s*)?(?<message>{rust})"
    ))?;
    let tags = Regex::new(&format!(
        r#"(?s)\{{#.*?#\}}|(?<tag>\{{[{{%](?:{tera}|[^"'])*?[%}}]\}})"#
    ))?;
    // Every literal matches, so that the end of one is not taken for the start of another.
    let in_tag = Regex::new(&format!(
        r"(?s)(?<message>{tera})(?<filter>\s*\|\s*t\b(?:\(\s*category\s*=\s*(?<category>{tera}))?)?"
    ))?;

    let (mut found, mut sources) = (Found::new(), Vec::new());
    let is_skipped = |name: &str| {
        name.starts_with('.') || ["target", "runtime", "node_modules", "tests"].contains(&name)
    };
    let walk = walkdir::WalkDir::new(folder)
        .sort_by_file_name()
        .into_iter();
    for entry in walk.filter_entry(|it| {
        it.depth() == 0
            || !(it.file_type().is_dir() && is_skipped(&it.file_name().to_string_lossy()))
    }) {
        let path = entry?.into_path();
        let extension = path
            .extension()
            .and_then(|it| it.to_str())
            .unwrap_or_default();
        if !["rs", "html", "xml", "txt"].contains(&extension) || !path.is_file() {
            continue;
        }
        let text = read_text(&path)
            .map_err(|error| Error::from(error).context(format!("reading {}", path.display())))?;
        let calls: Vec<_> = match extension {
            "rs" => in_code.captures_iter(&text).collect(),
            _ => {
                let tags = tags.captures_iter(&text).filter_map(|it| it.name("tag"));
                tags.flat_map(|tag| in_tag.captures_iter(tag.as_str()))
                    .filter(|it| it.name("filter").is_some())
                    .collect()
            }
        };
        for (call, message) in calls
            .iter()
            .filter_map(|call| Some((call, call.name("message")?)))
        {
            let category = call
                .name("category")
                .map_or_else(|| "app".to_owned(), |it| unquote(it.as_str()));
            found
                .entry(category)
                .or_default()
                .insert(unquote(message.as_str()));
        }
        sources.push(path);
    }
    let declared = crate::model::definition::declared_texts(|file| {
        sources.iter().any(|path| path.ends_with(file))
    });
    found.entry("app".to_owned()).or_default().extend(declared);
    found.remove("yiron");
    Ok(found)
}

impl I18n {
    /// Gives each source the messages that it lacks in these languages, or in those that it has.
    #[doc(hidden)]
    pub async fn add_messages(&self, found: &Found, languages: &[String]) -> Result<Vec<Outcome>> {
        languages
            .iter()
            .try_for_each(|language| super::prepared::locale(language).map(drop))?;
        let mut outcomes = Vec::new();
        for (category, messages) in found {
            let source = self
                .source(category)
                .filter(|_| !category.contains("..") && !category.starts_with('/'));
            let source = source.ok_or_else(|| {
                Error::internal(format!(
                    "`i18n.translations` has no source for the category `{category}`"
                ))
            })?;
            let known = source.store.load().await?;
            let all = if languages.is_empty() {
                known.iter().map(|it| &it.language).collect()
            } else {
                IndexSet::<_>::from_iter(languages)
            };
            for language in all.into_iter().filter(|it| {
                source.is_forced
                    || !format!("{}-", normal(&source.language))
                        .starts_with(&format!("{}-", normal(it)))
            }) {
                let own = known.iter().filter(|it| {
                    it.category == *category && normal(&it.language) == normal(language)
                });
                let own: BTreeMap<_, _> = own.map(|it| (&it.message, &it.text)).collect();
                let new: Vec<String> = messages
                    .iter()
                    .filter(|it| !own.contains_key(it))
                    .cloned()
                    .collect();
                if !new.is_empty() {
                    source.store.add(language, category, &new).await?;
                }
                outcomes.push(Outcome {
                    language: language.clone(),
                    category: category.clone(),
                    added: new.len(),
                    untranslated: messages
                        .iter()
                        .filter(|it| own.get(it).is_none_or(|text| text.is_empty()))
                        .count(),
                    unused: own
                        .into_keys()
                        .filter(|it| !messages.contains(*it))
                        .cloned()
                        .collect(),
                });
            }
        }
        Ok(outcomes)
    }
}
