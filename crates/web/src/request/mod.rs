//! The request: its address, headers, values and files.

mod accept;
pub(crate) mod bind;
mod body;
mod csrf;
mod incoming;
pub(crate) mod nested;
mod proxy;
pub(crate) mod settings;
mod upload;

pub use accept::Accepted;
pub use incoming::Request;
pub(crate) use proxy::is_host;
pub use settings::RequestSettings;
