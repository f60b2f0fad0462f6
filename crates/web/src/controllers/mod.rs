//! Controllers, their actions, and the way from a route to one of them.

pub(crate) mod action;
mod assembly;
pub(crate) mod class;
pub(crate) mod dispatch;
mod events;
pub(crate) mod mount;
pub(crate) mod rest;
mod routes;
pub(crate) mod table;

pub use action::{Action, Actions, IntoAction};
pub use events::{AfterAction, AfterRequest, BeforeAction, BeforeRequest};
pub use rest::OptionsAction;
pub use routes::Routes;
