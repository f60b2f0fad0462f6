//! The blog's records and forms.

pub mod author;
pub mod comment;
mod contact_form;
mod login_form;
mod password_reset;
pub mod post;
mod post_extras;
pub mod post_tag;
pub mod slug;
pub mod tag;

pub use author::Author;
pub use comment::Comment;
pub use contact_form::ContactForm;
pub use login_form::LoginForm;
pub use password_reset::{PasswordRequestForm, PasswordResetForm};
pub use post::Post;
pub use post_extras::PostExtras;
pub use slug::Slug;
pub use tag::Tag;
