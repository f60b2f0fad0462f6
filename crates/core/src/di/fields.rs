//! What the macros call for a field. Each trait is here to word one compile error.

use std::path::PathBuf;

use super::{Inject, Plan, Recipe};
use crate::events::Events;

/// [`Inject`] under another name, so that its error does not list every type that can be injected.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be injected",
    label = "the container has no such value",
    note = "mark a setting with `#[config]` and the object's own data with `#[state]`",
    note = "a service is injected as `Arc<Service>` or `Arc<dyn Trait>`"
)]
pub trait Injected: Sized {
    fn plan(plan: &mut Plan, field: &str, name: Option<&str>) -> Recipe<Self>;
}

#[diagnostic::do_not_recommend]
impl<D: Inject> Injected for D {
    fn plan(plan: &mut Plan, field: &str, name: Option<&str>) -> Recipe<D> {
        plan.dependency(Some(field), name)
    }
}

#[diagnostic::on_unimplemented(
    message = "a `#[config(path)]` field is a `PathBuf` or an `Option<PathBuf>`",
    label = "not a path"
)]
pub trait PathField: Sized {
    fn plan(plan: &mut Plan, key: &str, default: Option<&str>) -> Recipe<Self>;
}

#[diagnostic::do_not_recommend]
impl PathField for PathBuf {
    fn plan(plan: &mut Plan, key: &str, default: Option<&str>) -> Recipe<Self> {
        plan.path(key, default).into()
    }
}

#[diagnostic::do_not_recommend]
impl PathField for Option<PathBuf> {
    fn plan(plan: &mut Plan, key: &str, default: Option<&str>) -> Recipe<Self> {
        let is_set = plan.raw(key).map_or(default.is_some(), |value| {
            !value.is_null() && value.as_str() != Some("")
        });
        Recipe::ready(is_set.then(|| plan.path(key, default)).flatten())
    }
}

#[diagnostic::on_unimplemented(
    message = "an `#[events(...)]` field has the type `Events`",
    label = "not `Events`"
)]
pub trait EventsField: Sized {
    fn plan(plan: &mut Plan) -> Recipe<Self>;
}

#[diagnostic::do_not_recommend]
impl EventsField for Events {
    fn plan(plan: &mut Plan) -> Recipe<Self> {
        plan.dependency(None, None)
    }
}

#[doc(hidden)]
impl Plan<'_> {
    pub fn injected_field<T: Injected>(&mut self, field: &str, name: Option<&str>) -> Recipe<T> {
        T::plan(self, field, name)
    }

    pub fn path_field<T: PathField>(&mut self, key: &str, default: Option<&str>) -> Recipe<T> {
        T::plan(self, key, default)
    }

    pub fn events_field<T: EventsField>(&mut self) -> Recipe<T> {
        T::plan(self)
    }
}
