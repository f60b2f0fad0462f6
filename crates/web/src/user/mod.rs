//! Who the visitor is, and signing in and out.

mod events;
mod handle;
pub(crate) mod required;
mod settings;
pub(crate) mod status;

pub use events::{AfterLogin, AfterLogout, BeforeLogin, BeforeLogout};
pub use handle::User;
pub use settings::UserSettings;
pub use yiron_core::identity::Identity;
