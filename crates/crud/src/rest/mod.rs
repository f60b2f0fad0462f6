//! Actions that answer with JSON or XML.

mod delete;
mod export;
mod index;
mod view;
mod write;

use serde_json::json;
use yiron_core::Result;
use yiron_web::controllers::{Actions, OptionsAction};
use yiron_web::http::StatusCode;
use yiron_web::response::Response;

pub use delete::DeleteAction;
pub(crate) use export::MAX_DEPTH;
pub use index::IndexAction;
pub use view::ViewAction;
pub use write::{CreateAction, UpdateAction};

use crate::Resource;

/// `index`, `view`, `create`, `update`, `delete` and `options`, with their usual settings. They make
/// the controller a REST one.
pub fn actions<C: Resource>() -> Actions {
    Actions::rest()
        .with("index", IndexAction::<C>::new())
        .with("view", ViewAction::<C>::new())
        .with("create", CreateAction::<C>::new())
        .with("update", UpdateAction::<C>::new())
        .with("delete", DeleteAction::<C>::new())
        .with("options", OptionsAction::default())
}

/// A 422 with the first error of each attribute, as a list of `field` and `message`.
pub fn invalid(errors: &yiron_core::model::Errors) -> Result<Response> {
    let mut first = Vec::<(&str, String)>::new();
    for error in errors.iter() {
        if first.iter().all(|(field, _)| *field != error.attribute()) {
            first.push((error.attribute(), error.to_string()));
        }
    }
    error_list(&first)
}

fn error_list(errors: &[(&str, String)]) -> Result<Response> {
    let list: Vec<_> = errors
        .iter()
        .map(|(field, message)| json!({ "field": field, "message": message }))
        .collect();
    Ok(Response::data(list)?.with_status(StatusCode::UNPROCESSABLE_ENTITY))
}
