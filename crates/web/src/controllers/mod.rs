//! Controllers, their actions, and the way from a route to one of them.

mod action;
pub(crate) mod class;
pub(crate) mod dispatch;
mod events;
mod mount;
mod routes;
pub(crate) mod table;

pub use action::{Action, Actions};
pub use events::{AfterAction, AfterRequest, BeforeAction, BeforeRequest};
pub use routes::Routes;
