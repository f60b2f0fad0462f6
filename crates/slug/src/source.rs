//! Where slugs are looked up.

use async_trait::async_trait;
use compact_str::CompactString;
use serde::{Deserialize, Serialize};
use yiron_core::Result;

/// Finds the records behind the first two segments of a path. The default is the shared table.
#[async_trait]
pub trait SlugSource: Send + Sync + 'static {
    /// The record with the top-level slug `first`, and the one under it with the slug `second` if
    /// there is one.
    async fn find(&self, first: &str, second: Option<&str>) -> Result<Option<SlugMatch>>;
}

/// What the start of a path stands for.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SlugMatch {
    pub(crate) first: SlugTarget,
    pub(crate) second: Option<SlugTarget>,
    pub(crate) moved_to: Option<Vec<String>>,
}

/// One record.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SlugTarget {
    pub(crate) table: CompactString,
    pub(crate) key: CompactString,
    pub(crate) value: CompactString,
}

impl SlugTarget {
    /// The row of `table` whose column `key` has `value`.
    pub fn new(table: impl Into<String>, key: impl Into<String>, value: impl ToString) -> Self {
        Self {
            table: table.into().into(),
            key: key.into().into(),
            value: value.to_string().into(),
        }
    }
}

impl SlugMatch {
    /// A path that starts with the slug of `first`, and then perhaps that of `second`.
    pub fn new(first: SlugTarget, second: Option<SlugTarget>) -> Self {
        Self {
            first,
            second,
            moved_to: None,
        }
    }

    /// Says that this is a former address, and gives the slugs of the current one.
    #[must_use]
    pub fn moved_to(mut self, slugs: Vec<String>) -> Self {
        self.moved_to = Some(slugs);
        self
    }
}
