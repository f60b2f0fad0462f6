//! Reads the text of a URL's parameters into the types of an action's.

use serde::de::DeserializeOwned;
use serde_json::Value;
use yiron_core::__private::Lenient;
use yiron_core::{Error, Result};

use crate::Context;

/// A type that a parameter of an action can have.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be read from a URL",
    note = "derive `serde::Deserialize` for it, or mark the parameter `#[inject]` if it is a service"
)]
pub trait Param: Sized {
    /// The parameter `name` of the request.
    fn bind(cx: &Context, name: &str, default: Option<fn() -> Self>) -> Result<Self>;
}

#[diagnostic::do_not_recommend]
impl<T: DeserializeOwned> Param for T {
    fn bind(cx: &Context, name: &str, default: Option<fn() -> T>) -> Result<T> {
        let params = cx.params();
        let Some(value) = params.get(name).filter(|value| !value.is_null()) else {
            let absent = default
                .map(|default| default())
                .or_else(|| T::deserialize(Value::Null).ok());
            return absent.ok_or_else(|| {
                Error::bad_request(
                    yiron_core::t!("yiron": "The parameter `{name}` is missing.", name = name),
                )
            });
        };
        // A rule's parameter wins over the query, repeated or not.
        let repeated = || Some(cx.request().repeated(name)).filter(|all| all.last() == Some(value));
        match T::deserialize(Lenient::with_repeats(value, &repeated)) {
            Ok(value) => Ok(value),
            // An empty field of a GET form: none if the type cannot be empty itself.
            Err(failure) => T::deserialize(Value::Null)
                .ok()
                .filter(|_| value == "")
                .ok_or_else(|| {
                    Error::bad_request(yiron_core::t!("yiron": "The parameter `{name}` is not valid: {why}.", name = name, why = failure.to_string()))
                }),
        }
    }
}

#[doc(hidden)]
pub fn bind<T: Param>(cx: &Context, name: &str, default: Option<fn() -> T>) -> Result<T> {
    T::bind(cx, name, default)
}
