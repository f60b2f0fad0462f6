//! Changes the form of words.

mod slug;

pub use slug::{Slugger, slug};
