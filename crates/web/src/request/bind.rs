//! Reads the text of a URL's parameters into the types of an action's.

use serde::de::value::{Error as Failure, MapDeserializer, SeqDeserializer};
use serde::de::{self, DeserializeOwned, Error as _, IntoDeserializer, Visitor};
use serde_json::Value;
use yiron_core::{Error, Result};

use crate::Context;
use crate::url::encoding::text_of;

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
            return absent
                .ok_or_else(|| Error::bad_request(format!("The parameter `{name}` is missing.")));
        };
        // A rule's parameter wins over the query, repeated or not.
        let repeated = || Some(cx.request().repeated(name)).filter(|all| all.last() == Some(value));
        match T::deserialize(Text {
            value,
            repeated: &repeated,
        }) {
            Ok(value) => Ok(value),
            // An empty field of a GET form: none if the type cannot be empty itself.
            Err(failure) => T::deserialize(Value::Null)
                .ok()
                .filter(|_| value == "")
                .ok_or_else(|| {
                    Error::bad_request(format!("The parameter `{name}` is not valid: {failure}."))
                }),
        }
    }
}

#[doc(hidden)]
pub fn bind<T: Param>(cx: &Context, name: &str, default: Option<fn() -> T>) -> Result<T> {
    T::bind(cx, name, default)
}

#[derive(Clone, Copy)]
struct Text<'a> {
    value: &'a Value,
    repeated: &'a dyn Fn() -> Option<Vec<Value>>,
}

impl<'a> Text<'a> {
    fn inner(value: &'a Value) -> Self {
        Self {
            value,
            repeated: &|| None,
        }
    }

    fn text(self) -> Result<String, Failure> {
        text_of(self.value).ok_or_else(|| Failure::custom("expected one value"))
    }
}

impl IntoDeserializer<'_, Failure> for Text<'_> {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}

macro_rules! integers {
    ($($method:ident $visit:ident)*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Failure> {
            visitor.$visit(self.text()?.parse().map_err(|_| Failure::custom("expected a whole number in range"))?)
        }
    )*};
}

impl<'de> de::Deserializer<'de> for Text<'_> {
    type Error = Failure;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Failure> {
        match self.value {
            Value::Null => visitor.visit_unit(),
            Value::Array(items) => {
                visitor.visit_seq(SeqDeserializer::new(items.iter().map(Text::inner)))
            }
            Value::Object(entries) => {
                let entries: Vec<(Value, &Value)> = entries
                    .iter()
                    .map(|(key, value)| (key.as_str().into(), value))
                    .collect();
                visitor.visit_map(MapDeserializer::new(
                    entries
                        .iter()
                        .map(|(key, value)| (Text::inner(key), Text::inner(value))),
                ))
            }
            _ => visitor.visit_string(self.text()?),
        }
    }

    integers! {
        deserialize_i8 visit_i8 deserialize_i16 visit_i16 deserialize_i32 visit_i32 deserialize_i64 visit_i64
        deserialize_u8 visit_u8 deserialize_u16 visit_u16 deserialize_u32 visit_u32 deserialize_u64 visit_u64
        deserialize_i128 visit_i128 deserialize_u128 visit_u128
    }

    serde::forward_to_deserialize_any! {
        char str string bytes byte_buf unit unit_struct tuple tuple_struct map struct identifier ignored_any
    }

    fn deserialize_f32<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Failure> {
        self.deserialize_f64(visitor)
    }

    fn deserialize_f64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Failure> {
        let number = self
            .text()?
            .parse()
            .ok()
            .filter(|number: &f64| number.is_finite());
        visitor.visit_f64(number.ok_or_else(|| Failure::custom("expected a number"))?)
    }

    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Failure> {
        match self.text()?.to_ascii_lowercase().as_str() {
            "1" | "true" | "on" | "yes" => visitor.visit_bool(true),
            "0" | "false" | "off" | "no" => visitor.visit_bool(false),
            _ => Err(Failure::custom("expected 1 or 0")),
        }
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Failure> {
        visitor.visit_some(self)
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: &str,
        visitor: V,
    ) -> Result<V::Value, Failure> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Failure> {
        let items = match self.value {
            Value::Array(items) => items.clone(),
            Value::Object(entries) => entries.values().cloned().collect(),
            one => (self.repeated)().unwrap_or_else(|| vec![one.clone()]),
        };
        visitor.visit_seq(SeqDeserializer::new(items.iter().map(Text::inner)))
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &str,
        _: &[&str],
        visitor: V,
    ) -> Result<V::Value, Failure> {
        visitor.visit_enum(self.text()?.into_deserializer())
    }
}
