//! Translations in files.

use std::path::{Path, PathBuf};
use std::time::Duration;

use ::config::{FileFormat, ValueKind};
use async_trait::async_trait;
use serde_json::Value;

use super::{MessageSource, Translation, syntax};
use crate::check::{Mistake, Mistakes, Origin};
use crate::class::registry::Registration;
use crate::class::{Class, ClassBuilder, Component};
use crate::config::files::format_of;
use crate::config::text::read_text;
use crate::di::{Plan, Recipe};
use crate::files::{blocking, if_there};
use crate::{Error, Result};

/// Reads `<language>/<category>.toml`, `.yaml` or `.json` in `base_path`, by default `@app/messages`.
///
/// The files are checked at boot, and a debug build sees changes within a second.
#[derive(Clone)]
pub struct FileMessageSource(PathBuf);

impl Component for FileMessageSource {
    fn describe(class: ClassBuilder<Self>) -> ClassBuilder<Self> {
        class.implements::<dyn MessageSource>(|it| it)
    }

    fn plan(plan: &mut Plan) -> Recipe<Self> {
        let path = plan.path("base_path", Some("@app/messages"));
        let mistakes = path.as_ref().and_then(|path| read_all(path).err());
        mistakes
            .into_iter()
            .flatten()
            .for_each(|mistake| plan.report(mistake));
        path.map(Self).into()
    }
}

inventory::submit!(Registration(Class::of::<FileMessageSource>));

/// The messages in a file's text. A table inside stands for keys with a dot.
pub(super) fn entries(text: &str, format: FileFormat) -> Result<Vec<(String, String)>, String> {
    let mut open = vec![(
        String::new(),
        ValueKind::Table(crate::config::parse::parse_table(text, format)?),
    )];
    let mut found = Vec::new();
    while let Some((key, value)) = open.pop() {
        match value {
            ValueKind::Table(table) => {
                let dot = if key.is_empty() { "" } else { "." };
                open.extend(
                    table
                        .into_iter()
                        .rev()
                        .map(|(name, it)| (format!("{key}{dot}{name}"), it.kind)),
                );
            }
            ValueKind::String(text) => found.push((key, text)),
            ValueKind::Nil => found.push((key, String::new())),
            _ => {
                return Err(format!(
                    "the translation of {key:?} is not text; put it in quotes"
                ));
            }
        }
    }
    Ok(found)
}

/// Each file with its format, language and category.
fn files(folder: &Path) -> impl Iterator<Item = (PathBuf, FileFormat, String, String)> {
    crate::sources::list(folder)
        .into_keys()
        .filter_map(move |name| {
            let (path, stem) = (folder.join(&name), name.rsplit_once('.')?.0);
            let (language, category) = stem.split_once('/').unwrap_or((stem, ""));
            Some((
                path.clone(),
                format_of(&path).ok()?,
                language.to_owned(),
                category.to_owned(),
            ))
        })
}

fn read_all(folder: &Path) -> Result<Vec<Translation>, Mistakes> {
    let (mut all, mut mistakes) = (Vec::new(), Mistakes::default());
    for (path, format, language, category) in files(folder) {
        let origin = Origin::new(
            path.strip_prefix(folder.parent().unwrap_or(folder))
                .unwrap_or(&path)
                .display()
                .to_string(),
        );
        if category.is_empty() || super::prepared::locale(&language).is_err() {
            mistakes.push(Mistake::new(
                &origin,
                "expected a file in a language's folder, such as `de/app.toml`",
            ));
        }
        let read = read_text(&path)
            .map_err(|error| error.to_string())
            .and_then(|text| entries(&text, format));
        for (message, text) in read
            .map_err(|why| mistakes.push(Mistake::new(&origin, why)))
            .unwrap_or_default()
        {
            if let Some(Err(why)) = syntax::is_icu(&text).then(|| syntax::parse(&text)) {
                mistakes.push(Mistake::new(
                    &origin,
                    format!("in the translation of {message:?}, {why}"),
                ));
            }
            all.push(Translation {
                language: language.clone(),
                category: category.clone(),
                message,
                text,
            });
        }
    }
    mistakes.or(all)
}

/// A file's text with further messages, and all else as it was.
fn extended(text: &str, format: FileFormat, messages: &[String]) -> Result<String> {
    let lines = |sign: &str| -> String {
        messages
            .iter()
            .map(|it| format!("{}{sign}\"\"\n", Value::from(&**it)))
            .collect()
    };
    let break_line = if text.is_empty() || text.ends_with('\n') {
        ""
    } else {
        "\n"
    };
    Ok(match format {
        FileFormat::Json => {
            let mut all: serde_json::Map<String, Value> = if text.trim().is_empty() {
                Default::default()
            } else {
                serde_json::from_str(text)?
            };
            all.extend(messages.iter().map(|message| (message.clone(), "".into())));
            serde_json::to_string_pretty(&all)? + "\n"
        }
        FileFormat::Yaml => [text, break_line, &lines(": ")].concat(),
        // After a heading they would belong to its table.
        _ if text.lines().any(|line| line.trim_start().starts_with('[')) => lines(" = ") + text,
        _ => [text, break_line, &lines(" = ")].concat(),
    })
}

#[async_trait]
impl MessageSource for FileMessageSource {
    async fn load(&self) -> Result<Vec<Translation>> {
        blocking(&self.0, |folder| Ok(read_all(folder)?)).await
    }

    fn reload_interval(&self) -> Option<Duration> {
        cfg!(debug_assertions).then_some(Duration::from_secs(1))
    }

    async fn add(&self, language: &str, category: &str, messages: &[String]) -> Result<()> {
        let known = files(&self.0).find(|(.., other, name)| other == language && name == category);
        let new = || {
            (
                self.0.join(language).join(format!("{category}.toml")),
                FileFormat::Toml,
            )
        };
        let ((path, format), messages) = (
            known.map_or_else(new, |(path, format, ..)| (path, format)),
            messages.to_vec(),
        );
        blocking(&path, move |path| {
            let text = extended(
                &if_there(read_text(path))?.unwrap_or_default(),
                format,
                &messages,
            )?;
            entries(&text, format)
                .map_err(|why| Error::internal(format!("it would become unreadable: {why}")))?;
            std::fs::create_dir_all(path.parent().unwrap_or(path))?;
            Ok(std::fs::write(path, text)?)
        })
        .await
    }
}
