//! Changes the form of words.

mod case;
mod plural;
mod slug;
mod text;

pub use case::{camel_to_id, camel_to_id_strict, camel_to_words, classify, id_to_camel, tableize};
pub use plural::{pluralize, singularize};
pub use slug::{Slugger, slug};
pub use text::{truncate, truncate_words};
