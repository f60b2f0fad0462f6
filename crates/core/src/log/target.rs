//! Where entries go.

use std::io::Write;

use yiron_macros::Component;

use super::Entry;
use super::entry::Format;

/// A place that entries are written to. The log applies `levels`, `categories` and `except` for it.
pub trait LogTarget: Send + Sync + 'static {
    /// Writes one entry. It runs on the log's own thread, so it may block, unless
    /// `flush_immediately` is on.
    fn write(&self, entry: &Entry) -> std::io::Result<()>;

    /// Finishes what it has held back, as when the program ends.
    fn flush(&self) {}
}

/// Writes to standard error.
#[derive(Component)]
#[component(implements(LogTarget))]
pub struct StderrTarget {
    #[config(default)]
    format: Format,
}

impl LogTarget for StderrTarget {
    fn write(&self, entry: &Entry) -> std::io::Result<()> {
        std::io::stderr().write_all(entry.line(self.format).as_bytes())
    }
}
