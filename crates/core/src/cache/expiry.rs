//! When an entry stops being used.

use std::sync::Arc;
use std::time::Duration;

use super::CacheDependency;

/// When an entry goes stale: after a time, or when a tag or dependency changes.
#[derive(Clone, Default)]
#[must_use]
pub struct Expiry {
    pub(super) duration: Option<Duration>,
    /// The keys that hold the versions of the tags.
    pub(super) tags: Vec<String>,
    pub(super) dependencies: Vec<Arc<dyn CacheDependency>>,
    pub(super) needs_all: bool,
}

pub(super) const TAG: &str = "tag:";

impl Expiry {
    /// With no limit in time.
    pub fn never() -> Self {
        Self::default()
    }

    /// After so many seconds. 0 is no limit.
    pub fn seconds(seconds: u64) -> Self {
        Self {
            duration: (seconds > 0).then(|| Duration::from_secs(seconds)),
            ..Self::default()
        }
    }

    /// Also when [`Cache::invalidate`](super::Cache::invalidate) is called with this tag.
    pub fn tag(mut self, tag: &str) -> Self {
        let key = [TAG, tag].concat();
        if !self.tags.contains(&key) {
            self.tags.push(key);
        }
        self
    }

    /// Also when a record or query writes to this table. It is the tag `table:NAME`.
    pub fn table(self, table: &str) -> Self {
        self.tag(&format!("table:{table}"))
    }

    /// Also when `dependency` changes.
    pub fn depends_on(mut self, dependency: impl CacheDependency) -> Self {
        self.dependencies.push(Arc::new(dependency));
        self
    }

    /// Waits until all tags and dependencies have changed, and not just one of them.
    pub fn when_all_change(mut self) -> Self {
        self.needs_all = true;
        self
    }
}
