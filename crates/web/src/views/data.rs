//! The variables of a view.

use serde::Serialize;
use yiron_core::__private::{ModelClasses, for_view};
use yiron_core::{Error, Result};

/// The variables of a view. Usually made by [`context!`](crate::context).
#[derive(Default)]
#[must_use]
pub struct ViewData {
    variables: tera::Context,
    models: ModelClasses,
    /// Kept for the render, so that making the data needs no `?`.
    error: Option<Error>,
}

impl ViewData {
    /// No variables.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets a variable.
    pub fn with(mut self, name: &'static str, value: &(impl Serialize + ?Sized)) -> Self {
        self.set(name, value);
        self
    }

    /// The same, in place.
    pub fn set(&mut self, name: &'static str, value: &(impl Serialize + ?Sized)) {
        match for_view(&mut self.models, || {
            tera::Value::try_from_serializable(value)
        }) {
            Ok(value) => self.variables.insert_value(name, value),
            Err(error) => {
                self.error = Some(Error::from(error).context(format!("passing `{name}` to a view")))
            }
        }
    }

    pub(crate) fn with_value(
        mut self,
        name: impl Into<std::borrow::Cow<'static, str>>,
        value: tera::Value,
    ) -> Self {
        self.variables.insert_value(name, value);
        self
    }

    pub(super) fn into_parts(self) -> Result<(tera::Context, ModelClasses)> {
        self.error.map_or(Ok((self.variables, self.models)), Err)
    }

    /// The request keeps the classes of the models, for widgets.
    pub(crate) fn into_variables(self, cx: &crate::Context) -> Result<tera::Context> {
        let (variables, models) = self.into_parts()?;
        if !models.is_empty() {
            cx.state(|state| state.models.extend(models));
        }
        Ok(variables)
    }
}

impl std::fmt::Debug for ViewData {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.variables.fmt(f)
    }
}

/// Makes the variables of a view: `context! { post, title = "Edit" }`.
#[macro_export]
macro_rules! context {
    (@value $name:ident) => { $name };
    (@value $name:ident $value:expr) => { $value };
    ($($name:ident $(= $value:expr)?),* $(,)?) => {
        $crate::views::ViewData::new()$(.with(::core::stringify!($name), &$crate::context!(@value $name $($value)?)))*
    };
}
