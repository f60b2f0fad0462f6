//! The dependency injection container.
//!
//! At boot each object's [`Plan`] is turned into a [`Recipe`] that holds its config and points
//! straight at its dependencies. Building an object afterwards parses nothing and looks up no name.

mod attachments;
pub(crate) mod declarations;
mod definition;
mod factory;
mod fields;
mod inject;
mod lookup;
mod objects;
mod plan;
pub(crate) mod planner;
mod recipe;
mod scope;
pub(crate) mod services;
pub(crate) mod slot;

pub use definition::Definition;
pub use factory::Factory;
#[doc(hidden)]
pub use inject::Dependency;
pub use inject::Inject;
pub use plan::Plan;
pub use recipe::Recipe;
pub use scope::{Lifetime, Scope};
pub use services::Services;
#[doc(hidden)]
pub use slot::Provider;
