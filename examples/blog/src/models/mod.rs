//! The blog's records and forms.

pub mod author;
mod login_form;
pub mod post;
pub mod post_tag;
pub mod tag;

pub use author::Author;
pub use login_form::LoginForm;
pub use post::Post;
pub use tag::Tag;
