//! Changes the form of words.

mod plural;
mod slug;

pub use plural::pluralize;
pub use slug::{Slugger, slug};
