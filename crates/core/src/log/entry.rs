//! One line of the log.

use std::time::SystemTime;

use chrono::{DateTime, SecondsFormat, Utc};
use serde::{Deserialize, Serialize};

/// How much an entry matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Level {
    /// Something failed.
    Error,
    /// Something may be wrong.
    #[serde(alias = "warn")]
    Warning,
    /// Something happened.
    Info,
    /// Detail for a developer.
    Debug,
    /// Still more detail.
    Trace,
    /// A profiling span ended.
    Profile,
}

impl From<tracing::Level> for Level {
    fn from(level: tracing::Level) -> Self {
        match level {
            tracing::Level::ERROR => Self::Error,
            tracing::Level::WARN => Self::Warning,
            tracing::Level::INFO => Self::Info,
            tracing::Level::DEBUG => Self::Debug,
            tracing::Level::TRACE => Self::Trace,
        }
    }
}

/// What a target is given. Secrets have been taken out.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Entry {
    /// When it happened.
    pub time: SystemTime,
    /// How much it matters.
    pub level: Level,
    /// The `target` of the `tracing` event: by default its Rust module.
    pub category: String,
    /// The message.
    pub message: String,
    /// The fields of the spans around it, such as `request_id`, and then its own.
    pub fields: Vec<(&'static str, String)>,
}

#[derive(Clone, Copy, Default, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Format {
    #[default]
    Text,
    Json,
}

impl Entry {
    /// As one line of text. Line breaks and other control characters are escaped.
    pub fn to_text(&self) -> String {
        let level = format!("{:?}", self.level).to_lowercase();
        let mut text = format!(
            "{} {level} [{}] {}",
            self.timestamp(),
            self.category,
            self.message
        );
        for (name, value) in &self.fields {
            let is_word =
                !value.is_empty() && !value.contains(|c: char| c.is_whitespace() || c == '"');
            text += &if is_word {
                format!(" {name}={value}")
            } else {
                format!(" {name}={value:?}")
            };
        }
        let mut line = String::with_capacity(text.len());
        for c in text.chars() {
            if c.is_control() || matches!(c, '\u{2028}' | '\u{2029}') {
                line.extend(c.escape_default());
            } else {
                line.push(c);
            }
        }
        line
    }

    /// As one line of JSON.
    pub fn to_json(&self) -> String {
        let fields: serde_json::Map<_, _> = self
            .fields
            .iter()
            .map(|(name, value)| ((*name).to_owned(), value.as_str().into()))
            .collect();
        let Self {
            level,
            category,
            message,
            ..
        } = self;
        serde_json::json!({ "time": self.timestamp(), "level": level, "category": category, "message": message, "fields": fields }).to_string()
    }

    pub(super) fn line(&self, format: Format) -> String {
        let line = match format {
            Format::Text => self.to_text(),
            Format::Json => self.to_json(),
        };
        line + "\n"
    }

    fn timestamp(&self) -> String {
        DateTime::<Utc>::from(self.time).to_rfc3339_opts(SecondsFormat::Millis, true)
    }
}
