//! The name of a view, which is kept apart from what a visitor sends.

use std::borrow::Cow;

use serde::Deserialize;
use yiron_core::{Error, Result};

/// The name of a view: a literal, a value from config, or a visitor's choice within one folder.
#[derive(Clone, Debug, Deserialize)]
#[serde(transparent)]
pub struct ViewName {
    pub(super) text: Cow<'static, str>,
    /// If there is no such view, that is the visitor's mistake.
    #[serde(skip)]
    pub(super) is_requested: bool,
}

impl ViewName {
    /// The view in `folder`, or below it, that a visitor has named. A name with anything but words and
    /// slashes is a 404, and so are a partial's, which starts with `_`, and one without a view.
    pub fn within(folder: impl Into<Self>, name: &str) -> Result<Self> {
        let is_word = |word: &str| {
            word.starts_with(char::is_alphanumeric)
                && word
                    .chars()
                    .all(|c| c.is_alphanumeric() || "-_".contains(c))
        };
        let folder = folder.into().text;
        let text = if folder.is_empty() || folder.ends_with('/') {
            format!("{folder}{name}")
        } else {
            format!("{folder}/{name}")
        };
        name.split('/')
            .all(is_word)
            .then(|| Self {
                text: text.into(),
                is_requested: true,
            })
            .ok_or_else(Error::not_found)
    }

    pub(crate) fn configured(name: &str) -> Self {
        Self {
            text: name.to_owned().into(),
            is_requested: false,
        }
    }

    /// The name as it is written.
    pub fn as_str(&self) -> &str {
        &self.text
    }
}

impl From<&'static str> for ViewName {
    fn from(name: &'static str) -> Self {
        Self {
            text: name.into(),
            is_requested: false,
        }
    }
}

impl From<&Self> for ViewName {
    fn from(name: &Self) -> Self {
        name.clone()
    }
}
