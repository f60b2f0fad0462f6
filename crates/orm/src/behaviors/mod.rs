//! Behaviours for records.

mod attribute;
pub(crate) mod reserved;
mod slug_store;
mod sluggable;
mod stamps;

pub use attribute::AttributeBehavior;
pub use slug_store::{Namesakes, SlugStore};
#[doc(hidden)]
pub use sluggable::SLUG_LOCK;
pub use sluggable::SluggableBehavior;
pub use stamps::{BlameableBehavior, TimestampBehavior};
