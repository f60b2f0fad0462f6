//! The ways from one record to others.

mod eager;
pub(crate) mod link;
mod relation;

pub use eager::With;
pub use relation::Relation;
