//! A model as a view has it, together with its class.

use std::sync::Arc;

use tera::Value;
use yiron_core::__private::{Definition, MODEL_FIELD, SCENARIO_FIELD};
use yiron_core::model::DEFAULT_SCENARIO;
use yiron_core::{Error, Result};

use super::Call;
use crate::Context;

pub(super) struct Shown<'a> {
    pub(super) values: &'a Value,
    pub(super) class: Arc<Definition>,
}

impl<'a> Shown<'a> {
    pub(super) fn of(cx: &Context, values: &'a Value) -> Option<Self> {
        let number = values.get_from_path(MODEL_FIELD)?.as_u64()?;
        Some(Self {
            values,
            class: cx.state(|state| state.models.get(&number).cloned())?,
        })
    }

    pub(super) fn of_call(call: &Call<'a>) -> Result<Self> {
        let model = call.model.ok_or_else(|| call.needs("model"))?;
        Self::of(call.cx(), model)
            .ok_or_else(|| Error::internal("`model` is not a form or a record"))
    }

    pub(super) fn scenario(&self) -> &'a str {
        self.values
            .get_from_path(SCENARIO_FIELD)
            .and_then(Value::as_str)
            .unwrap_or(DEFAULT_SCENARIO)
    }

    /// Null for a secret.
    pub(super) fn value(&self, attribute: &str) -> Result<serde_json::Value> {
        Ok(serde_json::to_value(self.values.get_from_path(attribute))?)
    }

    /// The messages of each attribute that has some.
    pub(super) fn errors(&self) -> impl Iterator<Item = (&'a str, &'a [Value])> + use<'a> {
        let all = self
            .values
            .get_from_path("errors")
            .and_then(Value::as_map)
            .into_iter()
            .flatten();
        all.filter_map(|(name, messages)| name.as_str().zip(messages.as_array()))
    }

    pub(super) fn first_error(&self, attribute: &str) -> Option<&'a str> {
        self.errors()
            .find(|(name, _)| *name == attribute)?
            .1
            .first()?
            .as_str()
    }
}
