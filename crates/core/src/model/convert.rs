//! Reads input, where everything may be text, into typed values.

use std::any::type_name;
use std::fmt;

use chrono::{DateTime, FixedOffset, NaiveDate, NaiveDateTime};
use serde::de::value::{MapDeserializer, SeqDeserializer};
use serde::de::{self, DeserializeOwned, IntoDeserializer, Visitor};
use serde_json::Value;

/// Why a value does not fit a type.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Mismatch {
    /// Not a whole number that the type can hold.
    Integer,
    /// Not a finite number.
    Number,
    /// Neither yes nor no.
    Boolean,
    /// A list or a table where one value belongs.
    Single,
    /// What the type itself said.
    Other(String),
}

impl fmt::Display for Mismatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Integer => "expected a whole number in range",
            Self::Number => "expected a number",
            Self::Boolean => "expected 1 or 0",
            Self::Single => "expected one value",
            Self::Other(reason) => reason,
        })
    }
}

impl std::error::Error for Mismatch {}

impl de::Error for Mismatch {
    fn custom<T: fmt::Display>(message: T) -> Self {
        Self::Other(message.to_string())
    }
}

/// A single value as a form would send it. `None` for null, a list or a table.
pub fn text_of(value: &Value) -> Option<String> {
    match value {
        Value::String(text) => Some(text.clone()),
        Value::Number(number) => Some(number.to_string()),
        Value::Bool(flag) => Some(u8::from(*flag).to_string()),
        _ => None,
    }
}

/// Whether nothing was entered: null, no text or no items.
pub(crate) fn is_empty(value: &Value) -> bool {
    value.is_null() || value == "" || value.as_array().is_some_and(Vec::is_empty)
}

/// The value of an attribute. A blank one is the type's own nothing, if it has one.
pub(crate) fn from_input<T: DeserializeOwned>(value: &Value) -> Result<T, Mismatch> {
    if value.is_null() || value == "" {
        let nothings = [
            Value::Null,
            "".into(),
            Value::Array(Vec::new()),
            false.into(),
        ];
        let read = |nothing: &Value| T::deserialize(nothing).ok();
        if let Some(nothing) = nothings.iter().find_map(read) {
            return Ok(nothing);
        }
    }
    T::deserialize(Lenient::new(value))
}

/// It goes by name, since what a visitor makes need not be `'static` and so has no `TypeId`. Every
/// `DateTime` is read as one with a fixed offset first.
fn is_date<T>() -> bool {
    let dates = [
        type_name::<NaiveDate>(),
        type_name::<NaiveDateTime>(),
        type_name::<DateTime<FixedOffset>>(),
    ];
    dates.contains(&type_name::<T>())
}

/// Chrono reads `26-03-01` as a day in the year 26, which nobody means.
fn has_short_year(date: &str) -> bool {
    let year = date.trim_start().trim_start_matches(['+', '-']);
    year.bytes().take_while(u8::is_ascii_digit).count() < 4
}

/// A deserializer for which `"7"` is a number and one value is a list.
#[derive(Clone, Copy)]
pub struct Lenient<'a> {
    value: &'a Value,
    repeated: &'a dyn Fn() -> Option<Vec<Value>>,
}

impl<'a> Lenient<'a> {
    /// Reads `value`.
    pub fn new(value: &'a Value) -> Self {
        Self::with_repeats(value, &|| None)
    }

    /// Reads `value`, or for a list all the values that were sent under its name.
    pub fn with_repeats(value: &'a Value, repeated: &'a dyn Fn() -> Option<Vec<Value>>) -> Self {
        Self { value, repeated }
    }

    fn text(self) -> Result<String, Mismatch> {
        text_of(self.value).ok_or(Mismatch::Single)
    }

    fn finite<N: std::str::FromStr + Into<f64> + Copy>(self) -> Result<N, Mismatch> {
        let number = self.text()?.parse::<N>().ok();
        number
            .filter(|it| (*it).into().is_finite())
            .ok_or(Mismatch::Number)
    }
}

impl IntoDeserializer<'_, Mismatch> for Lenient<'_> {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}

macro_rules! integers {
    ($($method:ident $visit:ident)*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mismatch> {
            visitor.$visit(self.text()?.parse().map_err(|_| Mismatch::Integer)?)
        }
    )*};
}

impl<'de> de::Deserializer<'de> for Lenient<'_> {
    type Error = Mismatch;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mismatch> {
        match self.value {
            Value::Array(items) => {
                visitor.visit_seq(SeqDeserializer::new(items.iter().map(Lenient::new)))
            }
            Value::Object(entries) => {
                let keys: Vec<Value> = entries.keys().map(|key| key.as_str().into()).collect();
                let keys = keys.iter().map(Lenient::new);
                visitor.visit_map(MapDeserializer::new(
                    keys.zip(entries.values().map(Lenient::new)),
                ))
            }
            Value::String(_) => self.deserialize_string(visitor),
            other => other
                .clone()
                .deserialize_any(visitor)
                .map_err(de::Error::custom),
        }
    }

    integers! {
        deserialize_i8 visit_i8 deserialize_i16 visit_i16 deserialize_i32 visit_i32 deserialize_i64 visit_i64
        deserialize_u8 visit_u8 deserialize_u16 visit_u16 deserialize_u32 visit_u32 deserialize_u64 visit_u64
        deserialize_i128 visit_i128 deserialize_u128 visit_u128
    }

    serde::forward_to_deserialize_any! {
        char bytes byte_buf unit unit_struct tuple tuple_struct map struct identifier ignored_any
    }

    fn deserialize_str<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mismatch> {
        self.deserialize_string(visitor)
    }

    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mismatch> {
        match self.text()? {
            // PostgreSQL cannot store it, and C libraries cut text off there.
            text if text.contains('\0') => Err(de::Error::custom("expected text without NUL")),
            text if is_date::<V::Value>() && has_short_year(&text) => Err(de::Error::custom(
                "expected a date that starts with a year of four digits",
            )),
            text => visitor.visit_string(text),
        }
    }

    fn deserialize_f32<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mismatch> {
        visitor.visit_f32(self.finite()?)
    }

    fn deserialize_f64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mismatch> {
        visitor.visit_f64(self.finite()?)
    }

    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mismatch> {
        match self.text()?.to_ascii_lowercase().as_str() {
            "1" | "true" | "on" | "yes" => visitor.visit_bool(true),
            "0" | "false" | "off" | "no" => visitor.visit_bool(false),
            _ => Err(Mismatch::Boolean),
        }
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mismatch> {
        if self.value.is_null() {
            visitor.visit_none()
        } else {
            visitor.visit_some(self)
        }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: &str,
        visitor: V,
    ) -> Result<V::Value, Mismatch> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mismatch> {
        let items = match self.value {
            Value::Array(items) => items.clone(),
            Value::Object(entries) => entries.values().cloned().collect(),
            one => (self.repeated)().unwrap_or_else(|| vec![one.clone()]),
        };
        visitor.visit_seq(SeqDeserializer::new(items.iter().map(Lenient::new)))
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        name: &'static str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Mismatch> {
        match self.value {
            Value::Object(_) => (self.value.clone())
                .deserialize_enum(name, variants, visitor)
                .map_err(de::Error::custom),
            _ => visitor.visit_enum(self.text()?.into_deserializer()),
        }
    }
}
