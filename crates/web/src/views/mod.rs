//! Views: Tera templates, rendered inside a layout.
//!
//! A view only reads the data it is given. Everything is escaped unless it is [`Html`](crate::html::Html).

mod action;
mod component;
mod data;
pub(crate) mod document;
mod events;
mod files;
mod filters;
mod folders;
pub(crate) mod formats;
pub(crate) mod frame;
pub(crate) mod functions;
#[cfg(feature = "mail")]
pub(crate) mod mail;
mod name;
mod page_functions;
mod render;
pub(crate) mod templates;
mod theme;
pub(crate) mod visitor;

pub use action::ViewAction;
pub use component::View;
pub use data::ViewData;
pub use document::{Document, Position};
pub use events::{AfterRender, BeforeRender, BeginPage, EndPage};
#[cfg(feature = "mail")]
pub use mail::Compose;
pub use name::ViewName;
pub(crate) use theme::folder;
