//! The application and its modules.

mod aliases;
mod app;
mod boot;
mod bootstrap;
mod builder;
mod handle;
pub(crate) mod module;
pub(crate) mod plugin;
mod tree;

pub use app::Application;
pub(crate) use app::WeakApplication;
pub use bootstrap::Bootstrap;
pub use builder::AppBuilder;
pub use handle::ModuleHandle;
pub use module::Module;
