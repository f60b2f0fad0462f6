//! A model that is put together at run time.

use std::fmt;
use std::sync::Arc;

use serde::{Serialize, Serializer};
use serde_json::Value;

use super::convert::Mismatch;
use super::definition::{AttributeInfo, Definition};
use super::state::{AnyModel, ModelState, Slot};
use super::{Attribute, Fields, IntoRule, Model, Rules, Scenarios, export};

/// A model whose attributes are not known until run time. They hold any JSON value.
#[derive(Clone)]
#[must_use]
pub struct DynamicModel {
    definition: Arc<Definition>,
    values: Vec<Untyped>,
    state: ModelState,
}

#[derive(Clone, Serialize)]
pub(super) struct Untyped(Value);

impl Slot for Untyped {
    fn assign(&mut self, value: &Value) -> Result<(), Mismatch> {
        self.0.clone_from(value);
        Ok(())
    }
}

impl DynamicModel {
    /// A model with these attributes, all null, that loads from under `form_name`.
    pub fn new(form_name: &str, attributes: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let info = |name: String| AttributeInfo {
            name: name.into(),
            label: None,
            hint: None,
            is_secret: None,
            has_derived_rules: false,
        };
        let attributes: Vec<_> = attributes.into_iter().map(Into::into).map(info).collect();
        let values = vec![Untyped(Value::Null); attributes.len()];
        let mut definition = Definition::new(attributes, &[]);
        form_name.clone_into(&mut definition.form_name);
        Self {
            definition: Arc::new(definition),
            values,
            state: ModelState::default(),
        }
    }

    /// Adds a rule. A name that starts with `!` is validated but not loaded.
    pub fn with_rule(
        self,
        attributes: impl IntoIterator<Item = impl Into<Attribute<Self>>>,
        rule: impl IntoRule<Self>,
    ) -> Self {
        self.with(Rules::default().and(attributes, rule), Scenarios::default())
    }

    /// Lists the attributes of a scenario.
    pub fn with_scenario(
        self,
        name: &str,
        attributes: impl IntoIterator<Item = impl Into<Attribute<Self>>>,
    ) -> Self {
        self.with(Rules::default(), Scenarios::default().and(name, attributes))
    }

    fn with(mut self, rules: Rules<Self>, scenarios: Scenarios<Self>) -> Self {
        let definition = Arc::unwrap_or_clone(self.definition);
        let (name, fields) = (
            definition.form_name.clone(),
            [Fields::all(), Fields::default()],
        );
        self.definition = Arc::new(definition.with(&name, rules, scenarios, fields));
        self
    }
}

impl From<&str> for Attribute<DynamicModel> {
    fn from(name: &str) -> Self {
        match name.strip_prefix('!') {
            Some(name) => !Self::named(name.to_owned().into()),
            None => Self::named(name.to_owned().into()),
        }
    }
}

impl AnyModel for DynamicModel {
    fn definition(&self) -> &Arc<Definition> {
        &self.definition
    }

    fn model_state(&self) -> &ModelState {
        &self.state
    }

    fn model_state_mut(&mut self) -> &mut ModelState {
        &mut self.state
    }

    fn slot(&self, position: usize) -> Option<&dyn Slot> {
        Some(self.values.get(position)?)
    }

    fn slot_mut(&mut self, position: usize) -> Option<&mut dyn Slot> {
        Some(self.values.get_mut(position)?)
    }
}

impl Model for DynamicModel {}

impl Serialize for DynamicModel {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        export::serialize(self, serializer)
    }
}

impl fmt::Debug for DynamicModel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        export::debug(self, "DynamicModel", f)
    }
}
