//! What a site remembers of one visitor from request to request.

mod flash;
mod handle;
mod settings;
pub(crate) mod state;

pub use flash::Flash;
pub use handle::Session;
pub use settings::SessionSettings;
pub use yiron_core::session::{
    FileSessionStore, MemorySessionStore, SessionData, SessionStore, merge,
};
