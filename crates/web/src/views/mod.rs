//! Views: Tera templates, rendered inside a layout.
//!
//! A view only reads the data it is given. Everything is escaped unless it is [`Html`].

mod data;
mod functions;
mod html;
pub(crate) mod render;
pub(crate) mod templates;

pub use data::ViewData;
pub use html::Html;
