//! What an action can return.

use serde::Serialize;
use yiron_core::Result;

use super::Response;

/// A [`Response`], anything serialisable, or a `Result` of either. `M` only tells them apart.
#[diagnostic::on_unimplemented(
    message = "an action cannot return `{Self}`",
    note = "return `Response`, a type that implements `Serialize`, or `yiron::Result` of either"
)]
pub trait IntoResponse<M> {
    /// Makes the response.
    fn into_response(self) -> Result<Response>;
}

pub struct Ready;
pub struct Data;

#[diagnostic::do_not_recommend]
impl IntoResponse<Ready> for Response {
    fn into_response(self) -> Result<Response> {
        Ok(self)
    }
}

#[diagnostic::do_not_recommend]
impl<T: Serialize> IntoResponse<Data> for T {
    fn into_response(self) -> Result<Response> {
        Response::data(self)
    }
}

#[diagnostic::do_not_recommend]
impl<M, T: IntoResponse<M>> IntoResponse<(M,)> for Result<T> {
    fn into_response(self) -> Result<Response> {
        self?.into_response()
    }
}
