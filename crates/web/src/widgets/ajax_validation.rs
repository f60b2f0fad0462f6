//! Answers the script that has a form validated before it is sent.

use serde_json::{Map, Value};
use yiron_core::Result;
use yiron_core::model::Model;

use crate::Context;
use crate::response::Response;

/// The script sends the fields under this name, so an action that does not expect it loads and saves nothing.
const FIELD: &str = "_validate";

/// The errors of a form with several models. For one there is [`Context::ajax_validation`].
#[must_use]
pub struct AjaxValidation<'a> {
    cx: &'a Context,
    errors: Map<String, Value>,
}

impl<'a> AjaxValidation<'a> {
    /// `None` unless the request asks only for validation.
    pub fn of(cx: &'a Context) -> Option<Self> {
        cx.post().get(FIELD).map(|_| Self {
            cx,
            errors: Map::new(),
        })
    }

    /// Loads and validates a copy of a model, under a name such as `Post` or `Item[3]`.
    pub async fn add(mut self, model: &impl Model, form_name: &str) -> Result<Self> {
        let (cx, mut model) = (self.cx, model.clone());
        model.load_as(cx.post(), &format!("{FIELD}[{form_name}]"));
        cx.state(|state| state.is_trial = true);
        let verdict = model.validate(cx).await;
        cx.state(|state| state.is_trial = false);
        verdict?;
        for attribute in model.errors().iter().map(|it| it.attribute()) {
            let name = if form_name.is_empty() {
                attribute.to_owned()
            } else {
                format!("{form_name}[{attribute}]")
            };
            self.errors
                .insert(name, model.errors().of(attribute).into());
        }
        Ok(self)
    }

    /// The messages by the name of their input, as JSON.
    pub fn response(self) -> Result<Response> {
        Ok(Response::typed(
            &crate::response::headers::JSON,
            serde_json::to_vec(&self.errors)?,
        ))
    }
}

impl Context {
    /// The answer to a script that asks what is wrong with the form of `model`, if this is one.
    pub async fn ajax_validation(&self, model: &impl Model) -> Result<Option<Response>> {
        match AjaxValidation::of(self) {
            Some(validation) => validation
                .add(model, model.input_name())
                .await?
                .response()
                .map(Some),
            None => Ok(None),
        }
    }
}
