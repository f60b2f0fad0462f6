//! The values of one model, and what it remembers of its input.

use std::any::{Any, TypeId};
use std::sync::Arc;

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::convert::{Mismatch, from_input};
use super::definition::Definition;
use super::scenarios::DEFAULT_SCENARIO;
use super::{Errors, UploadedFile};

/// The field of an attribute.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be an attribute of a model",
    note = "derive `serde::Serialize` and `serde::Deserialize` for it"
)]
pub trait Slot: erased_serde::Serialize + Any {
    /// Takes the value if its type can hold it.
    fn assign(&mut self, value: &Value) -> Result<(), Mismatch>;

    /// Takes back exactly what it was serialised to, and says whether it could.
    fn restore(&mut self, value: &Value) -> bool {
        self.assign(value).is_ok()
    }

    /// The JSON Schema of its type.
    fn schema(&self) -> Value {
        serde_json::json!({})
    }
}

#[diagnostic::do_not_recommend]
impl<T: Serialize + DeserializeOwned + 'static> Slot for T {
    fn assign(&mut self, value: &Value) -> Result<(), Mismatch> {
        from_input(value).map(|value| *self = value)
    }

    fn restore(&mut self, value: &Value) -> bool {
        T::deserialize(value).map(|value| *self = value).is_ok()
    }

    fn schema(&self) -> Value {
        super::schema::of::<T>()
    }
}

erased_serde::serialize_trait_object!(Slot);

/// A loaded relation.
pub enum Related<'a> {
    /// The record at the other end, if there is one.
    One(Option<&'a dyn AnyModel>),
    /// The records at the other end.
    Many(Vec<&'a dyn AnyModel>),
}

/// A model of any class. The macros implement it.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a model",
    note = "put `#[form]` on its struct"
)]
pub trait AnyModel: Any + Send + Sync {
    /// Its class.
    fn definition(&self) -> &Arc<Definition>;
    /// What it remembers.
    fn model_state(&self) -> &ModelState;
    /// The same, to change.
    fn model_state_mut(&mut self) -> &mut ModelState;
    /// The field of the attribute at this position.
    fn slot(&self, position: usize) -> Option<&dyn Slot>;
    /// The same, to change.
    fn slot_mut(&mut self, position: usize) -> Option<&mut dyn Slot>;

    /// The verdict of its `#[derive(Validate)]`.
    fn derived_errors(&self) -> Option<validator::ValidationErrors> {
        None
    }

    /// The model of the class that its own extends.
    fn parent_model(&self) -> Option<&dyn AnyModel> {
        None
    }

    /// Whether its values came from a database.
    fn is_stored(&self) -> bool {
        false
    }

    /// Its loaded relations.
    fn loaded_relations(&self) -> Vec<(&'static str, Related<'_>)> {
        Vec::new()
    }

    /// What a view needs to link to it.
    fn addressable(&self) -> Option<&dyn super::Addressable> {
        None
    }
}

/// The scenario and errors of a model, and the input that its fields could not hold.
#[derive(Clone, Default)]
pub struct ModelState {
    pub(crate) scenario: Option<String>,
    pub(crate) errors: Errors,
    rejected: Vec<Rejected>,
}

impl ModelState {
    pub(crate) fn scenario(&self) -> &str {
        self.scenario.as_deref().unwrap_or(DEFAULT_SCENARIO)
    }

    /// Drops the errors and the rejected input, when the values are read anew.
    pub fn forget_input(&mut self) {
        (self.errors, self.rejected) = Default::default();
    }
}

/// Input that stands in for a field's value until the field is set again.
#[derive(Clone)]
pub(crate) struct Rejected {
    position: usize,
    pub(crate) input: Value,
    /// `None` for a number that the input left out, which is no error by itself.
    pub(crate) mismatch: Option<Mismatch>,
    /// What the field had then. If it has something else now, code has set it since.
    held: Value,
}

fn value_in(slot: Option<&dyn Slot>) -> Value {
    serde_json::to_value(slot).unwrap_or_default()
}

impl dyn AnyModel {
    /// The model as an `M`, which is its class or one that its class extends.
    pub fn upcast<M: Any>(&self) -> Option<&M> {
        std::iter::successors(Some(self), |model| model.parent_model())
            .find_map(|model| (model as &dyn Any).downcast_ref())
    }

    pub(crate) fn named_slot(&self, attribute: &str) -> Option<&dyn Slot> {
        self.slot(self.definition().position(attribute)?)
    }

    /// Whether the attribute's type is `T` or `Option<T>`.
    pub(crate) fn holds<T: Any>(&self, attribute: &str) -> bool {
        let id = self
            .named_slot(attribute)
            .map(|slot| (slot as &dyn Any).type_id());
        id == Some(TypeId::of::<T>()) || id == Some(TypeId::of::<Option<T>>())
    }

    pub(crate) fn rejected_at(&self, position: usize) -> Option<&Rejected> {
        let mut all = self.model_state().rejected.iter();
        all.find(|it| it.position == position)
            .filter(|it| it.held == value_in(self.slot(position)))
    }

    pub(crate) fn rejected(&self, attribute: &str) -> Option<&Rejected> {
        self.rejected_at(self.definition().position(attribute)?)
    }

    pub(crate) fn value_of(&self, attribute: &str) -> Value {
        match self.rejected(attribute) {
            Some(rejected) => rejected.input.clone(),
            None => value_in(self.named_slot(attribute)),
        }
    }

    /// False if there is no such attribute.
    pub(crate) fn assign(&mut self, attribute: &str, input: Value) -> bool {
        let Some(position) = self.definition().position(attribute) else {
            return false;
        };
        self.model_state_mut()
            .rejected
            .retain(|it| it.position != position);
        if let Some(Err(mismatch)) = self.slot_mut(position).map(|slot| slot.assign(&input)) {
            self.reject(position, input, Some(mismatch));
        }
        true
    }

    /// False unless the attribute's type is one for lists. An empty first item is a hidden field's.
    pub(crate) fn assign_list(&mut self, attribute: &str, items: &[String]) -> bool {
        let is_untyped =
            self.holds::<Value>(attribute) || self.holds::<super::dynamic::Untyped>(attribute);
        let slot = self
            .definition()
            .position(attribute)
            .filter(|_| !is_untyped)
            .and_then(|at| self.slot_mut(at));
        let items = items.strip_prefix(&[String::new()]).unwrap_or(items);
        slot.is_some_and(|slot| slot.assign(&Value::Array(Vec::new())).is_ok())
            && self.assign(attribute, items.into())
    }

    /// A new model's number is 0 for want of anything else, which must not pass for an answer.
    pub(crate) fn note_absent(&mut self, attribute: &str) {
        let is_optional = |slot: &mut dyn Slot| slot.assign(&Value::Null).is_ok();
        let value = self.value_of(attribute);
        if let Some(position) = self.definition().position(attribute)
            && !self.is_stored()
            && value.as_f64() == Some(0.0)
        {
            if self.slot_mut(position).is_some_and(is_optional) {
                self.assign(attribute, value);
            } else {
                self.reject(position, Value::Null, None);
            }
        }
    }

    fn reject(&mut self, position: usize, input: Value, mismatch: Option<Mismatch>) {
        let held = value_in(self.slot(position));
        self.model_state_mut().rejected.push(Rejected {
            position,
            input,
            mismatch,
            held,
        });
    }

    /// The files of an attribute, or `None` if its type is not one for files.
    pub(crate) fn files(&self, attribute: &str) -> Option<&[UploadedFile]> {
        let slot: &dyn Any = self.named_slot(attribute)?;
        let one = slot.downcast_ref().map(Option::<UploadedFile>::as_slice);
        one.or_else(|| slot.downcast_ref().map(Vec::<UploadedFile>::as_slice))
    }

    pub(crate) fn assign_files(&mut self, attribute: &str, files: Vec<UploadedFile>) {
        self.assign(attribute, Value::Null);
        let position = self.definition().position(attribute);
        let Some(slot) = position.and_then(|position| self.slot_mut(position)) else {
            return;
        };
        let slot: &mut dyn Any = slot;
        if let Some(one) = slot.downcast_mut::<Option<UploadedFile>>() {
            *one = files.into_iter().next();
        } else if let Some(all) = slot.downcast_mut::<Vec<UploadedFile>>() {
            *all = files;
        }
    }
}
