//! The log: what `tracing` reports goes, without secrets, to the targets that config lists.

mod component;
mod entry;
mod file;
mod layer;
mod queue;
mod redact;
mod target;

pub use component::Log;
pub use entry::{Entry, Level};
pub use file::FileTarget;
#[cfg(feature = "mail")]
pub(crate) use queue::complain;
pub use redact::redact;
pub use target::{LogTarget, StderrTarget};
