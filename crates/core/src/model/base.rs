//! What every model can do.

use serde::Serialize;
use serde_json::Value;

use super::export::Export;
use super::state::AnyModel;
use super::validation::{add_error, validate};
use super::{AfterValidate, Attribute, BeforeValidate, Errors, Input, ValidationError};
use crate::Result;
use crate::di::Services;
use crate::events::{Behaviors, EventType};

/// A form or a record. `#[form]` and `#[record]` implement it.
pub trait Model: AnyModel + Clone {
    #[doc(hidden)]
    fn class_behaviors() -> Behaviors {
        Behaviors::default()
    }

    /// The events that it triggers beside those of validation.
    #[doc(hidden)]
    fn further_events() -> Vec<EventType> {
        Vec::new()
    }

    /// The name that its input stands under: `Post` in `Post[title]`.
    fn input_name(&self) -> &str {
        &self.definition().form_name
    }

    /// The names of its attributes.
    fn attributes(&self) -> Vec<&str> {
        self.definition().names()
    }

    /// The label of an attribute. Unless it declares one, `first_name` gives `First Name`.
    fn attribute_label(&self, attribute: impl AsRef<str>) -> String {
        self.definition().label(attribute.as_ref())
    }

    /// The hint of an attribute.
    fn attribute_hint(&self, attribute: impl AsRef<str>) -> Option<String> {
        self.definition().hint(attribute.as_ref())
    }

    /// What a browser can check of an attribute, as `Field` gives it to the script.
    #[doc(hidden)]
    fn browser_rules(&self, attribute: &str) -> Vec<Value> {
        self.definition().browser_rules(self.scenario(), attribute)
    }

    /// The value of an attribute, or the input that its type could not hold.
    fn attribute_value(&self, attribute: impl AsRef<str>) -> Value {
        <dyn AnyModel>::value_of(self, attribute.as_ref())
    }

    /// Sets an attribute as `load` would, safe or not. False if there is no such attribute.
    fn set_attribute(&mut self, attribute: impl AsRef<str>, value: impl Serialize) -> bool {
        let value = serde_json::to_value(value).unwrap_or_default();
        <dyn AnyModel>::assign(self, attribute.as_ref(), value)
    }

    /// Its scenario.
    fn scenario(&self) -> &str {
        self.model_state().scenario()
    }

    /// Sets its scenario. In one that it does not have, nothing loads and validation is an error.
    fn set_scenario(&mut self, scenario: &str) {
        self.model_state_mut().scenario = Some(scenario.to_owned());
    }

    /// The attributes that `load` sets in its scenario.
    fn safe_attributes(&self) -> Vec<String> {
        let active = self
            .definition()
            .active(self.scenario())
            .into_iter()
            .flatten();
        active
            .filter(|it| !it.is_unsafe)
            .map(|it| it.name.into_owned())
            .collect()
    }

    /// Sets the safe attributes that `input` has under the form name. False if it has no such form.
    ///
    /// Input that a field's type cannot hold is kept as it was typed, and fails validation.
    fn load<'i>(&mut self, input: impl Into<Input<'i>>) -> bool {
        let definition = self.definition().clone();
        self.load_as(input, &definition.form_name)
    }

    /// Like [`load`](Self::load) under another name: `""` for the top level, or `Item[7]`.
    fn load_as<'i>(&mut self, input: impl Into<Input<'i>>, form_name: &str) -> bool {
        input.into().load(self, form_name)
    }

    /// Loads each model from the row with its position: `Item[0][name]`. False if none had a row.
    fn load_multiple<'i>(models: &mut [Self], input: impl Into<Input<'i>>) -> bool {
        let (input, mut is_loaded) = (input.into(), false);
        for (position, model) in models.iter_mut().enumerate() {
            let name = format!("{}[{position}]", model.input_name());
            is_loaded |= model.load_as(input, &name);
        }
        is_loaded
    }

    /// A loaded copy of this model for each row of the input, however many the visitor added.
    fn load_rows<'i>(&self, input: impl Into<Input<'i>>) -> Vec<Self> {
        let input = input.into();
        let load = |key: &String| {
            let mut model = self.clone();
            model
                .load_as(input, &format!("{}[{key}]", self.input_name()))
                .then_some(model)
        };
        input
            .rows(self.input_name())
            .iter()
            .filter_map(load)
            .collect()
    }

    /// Runs the rules of its scenario, and tells whether they found no error.
    ///
    /// `services` is the request's context, a database, the application, or `()` for rules that
    /// need none of them. An `Err` is a fault of the program, never of the input.
    fn validate(
        &mut self,
        services: impl Into<Services>,
    ) -> impl Future<Output = Result<bool>> + Send {
        validate(self, services.into(), None)
    }

    /// Like [`validate`](Self::validate), for some of its attributes.
    fn validate_only(
        &mut self,
        services: impl Into<Services>,
        attributes: impl IntoIterator<Item = impl Into<Attribute<Self>>>,
    ) -> impl Future<Output = Result<bool>> + Send {
        let names = attributes.into_iter().map(|it| it.into().name.into_owned());
        validate(self, services.into(), Some(names.collect()))
    }

    /// Validates every one of the models, and tells whether all are valid.
    fn validate_multiple(
        models: &mut [Self],
        services: impl Into<Services>,
    ) -> impl Future<Output = Result<bool>> + Send {
        let services = services.into();
        async move {
            let mut are_valid = true;
            for model in models {
                are_valid &= validate(model, services.clone(), None).await?;
            }
            Ok(are_valid)
        }
    }

    /// What the last validation found, and what was added since.
    fn errors(&self) -> &Errors {
        &self.model_state().errors
    }

    /// Adds an error: `form.add_error(LoginForm::PASSWORD, "That is not the password.")`.
    fn add_error(
        &mut self,
        attribute: impl Into<Attribute<Self>>,
        error: impl Into<ValidationError>,
    ) {
        add_error(self, &attribute.into().name, error.into());
    }

    /// Drops its errors.
    fn clear_errors(&mut self) {
        self.model_state_mut().errors.0.clear();
    }

    /// The chosen `fields`, or all for an empty list, and the extra fields in `expand`.
    ///
    /// A name can lead into a loaded relation, as `author.name` does. Unknown ones are passed over.
    fn export(&self, fields: &[&str], expand: &[&str]) -> Result<Value> {
        let (fields, expand) = (fields.to_vec(), expand.to_vec());
        Ok(serde_json::to_value(Export {
            model: self,
            fields,
            expand,
        })?)
    }
}

impl Services {
    /// The handlers and behaviours of the model class `M`.
    #[doc(hidden)]
    pub fn events<M: Model>(&self) -> Result<crate::events::Events> {
        self.class_events(std::any::TypeId::of::<M>(), || {
            let own = [
                EventType::of::<BeforeValidate<M>>(),
                EventType::of::<AfterValidate<M>>(),
            ];
            (
                [own.to_vec(), M::further_events()].concat(),
                M::class_behaviors(),
            )
        })
    }
}
