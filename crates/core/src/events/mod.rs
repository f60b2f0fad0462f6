//! Typed, async events, and behaviours that bundle handlers for them.
//!
//! Any `Send + 'static` type can be an event. In config it goes by its name in snake_case.

pub(crate) mod behavior;
mod event;
mod handler;
pub(crate) mod hub;
mod list;

pub use behavior::{Behavior, Behaviors, Handlers, On, on};
pub use event::Event;
#[doc(hidden)]
pub use event::EventType;
pub(crate) use handler::{AnyHandler, AsyncCall};
pub use handler::{Handler, IntoHandler, Method, Outcome};
pub(crate) use list::Position;
pub use list::{Events, HandlerId};
