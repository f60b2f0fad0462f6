//! What a visitor sees when a request fails.

mod debug;
mod handler;
pub(crate) mod panic;

pub use handler::ErrorHandler;
