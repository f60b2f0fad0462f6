//! The events of a request. Those of an action fire on the application, each module on the way
//! and the controller: inwards before the action, outwards after it.

use std::sync::Arc;

use super::table::Endpoint;
use crate::Context;
use crate::response::Response;

/// The application has a request and has not looked at its URL yet.
#[derive(Debug)]
#[non_exhaustive]
pub struct BeforeRequest {
    /// The request.
    pub cx: Context,
    /// Set it to answer without running an action.
    pub response: Option<Response>,
}

/// The application has answered a request without an error.
#[derive(Debug)]
#[non_exhaustive]
pub struct AfterRequest {
    /// The request.
    pub cx: Context,
    /// The response.
    pub response: Response,
}

/// An action is about to run. Cancelling the event stops it.
#[non_exhaustive]
pub struct BeforeAction {
    /// The request.
    pub cx: Context,
    /// Set it to answer in the action's place.
    pub response: Option<Response>,
    pub(super) place: Place,
}

/// An action has run without an error.
#[non_exhaustive]
pub struct AfterAction {
    /// The request.
    pub cx: Context,
    /// What the action returned.
    pub response: Response,
    pub(super) place: Place,
}

/// An action, and how much of its route names the event's sender.
pub(super) struct Place(pub(super) Arc<Endpoint>, pub(super) usize);

impl Place {
    fn action(&self) -> &str {
        self.0.route[self.1..].trim_start_matches('/')
    }
}

impl BeforeAction {
    /// The action as its sender knows it: `edit` on a controller, `post/edit` on its module.
    pub fn action(&self) -> &str {
        self.place.action()
    }
}

impl AfterAction {
    /// The action as its sender knows it: `edit` on a controller, `post/edit` on its module.
    pub fn action(&self) -> &str {
        self.place.action()
    }
}
