//! The variables of a view.

use serde::Serialize;
use yiron_core::__private::for_view;
use yiron_core::{Error, Result};

/// The variables of a view. Usually made by [`context!`](crate::context).
#[derive(Debug, Default)]
#[must_use]
pub struct ViewData {
    variables: tera::Context,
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
        match for_view(|| tera::Value::try_from_serializable(value)) {
            Ok(value) => self.variables.insert_value(name, value),
            Err(error) => {
                self.error = Some(Error::from(error).context(format!("passing `{name}` to a view")))
            }
        }
        self
    }

    pub(super) fn into_variables(self) -> Result<tera::Context> {
        self.error.map_or(Ok(self.variables), Err)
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
