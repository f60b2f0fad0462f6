//! Behaviours for records.

mod slug_store;
mod sluggable;

pub use slug_store::SlugStore;
pub use sluggable::SluggableBehavior;
