//! The blog's records.

pub mod author;
pub mod post;
pub mod post_tag;
pub mod tag;

pub use author::Author;
pub use post::Post;
pub use tag::Tag;
