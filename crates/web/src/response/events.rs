//! The events of the `response` component. They fire for error pages too.

use super::Response;
use crate::Context;
use crate::http::StatusCode;

/// The response is about to be formatted, so its data can still be changed.
#[derive(Debug)]
#[non_exhaustive]
pub struct BeforeSend {
    /// The request.
    pub cx: Context,
    /// The response.
    pub response: Response,
}

/// The response has been formatted, so its content can be changed.
#[derive(Debug)]
#[non_exhaustive]
pub struct AfterPrepare {
    /// The request.
    pub cx: Context,
    /// The response.
    pub response: Response,
}

/// The response has been handed to the connection, or the visitor has gone away.
#[derive(Debug)]
#[non_exhaustive]
pub struct AfterSend {
    /// The request.
    pub cx: Context,
    /// The status that was sent.
    pub status: StatusCode,
}
