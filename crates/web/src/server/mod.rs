//! Serves an application over HTTP, by itself or inside an actix application.

mod listen;
mod recent_writers;
mod scheduling;
mod site;
mod static_files;
mod traffic;

pub use listen::Server;
pub use site::Site;
