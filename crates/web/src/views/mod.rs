//! Views: Tera templates, rendered inside a layout.
//!
//! A view only reads the data it is given. Everything is escaped unless it is [`Html`].

mod data;
mod files;
mod functions;
mod html;
#[cfg(feature = "mail")]
pub(crate) mod mail;
pub(crate) mod render;
pub(crate) mod templates;
mod visitor;

pub use data::ViewData;
pub use html::Html;
#[cfg(feature = "mail")]
pub use mail::Compose;
