//! The JSON Schema of a Rust type, found from what it asks of a deserializer.

use serde::de::value::{Error, StrDeserializer};
use serde::de::{DeserializeOwned, DeserializeSeed, Deserializer, Error as _, SeqAccess, Visitor};
use serde_json::{Value, json};

/// What cannot be told, such as the inside of a struct, is left open.
pub(super) fn of<T: DeserializeOwned>() -> Value {
    let probe = |variant| {
        let mut schema = json!({});
        let is_read = T::deserialize(Probe(&mut schema, 0, variant)).is_ok();
        (schema, is_read)
    };
    let (schema, _) = probe(0);
    let inner = std::iter::successors(Some(&schema), |it| it.get("items")).last();
    let names = inner
        .and_then(|it| it["enum"].as_array())
        .into_iter()
        .flatten()
        .filter(|it| it.is_string());
    // An enum is a list of names only if no variant holds data.
    if (0..names.count()).all(|variant| probe(variant).1) {
        schema
    } else {
        json!({})
    }
}

/// Notes what it is asked for. It has its depth, for types that contain themselves, and the variant
/// that it gives an enum.
struct Probe<'a>(&'a mut Value, u8, usize);

const MAX_DEPTH: u8 = 8;

impl Probe<'_> {
    fn note<T>(self, schema: Value) -> Result<T, Error> {
        *self.0 = schema;
        Err(Error::custom("this is only a probe"))
    }
}

macro_rules! plain {
    ($($schema:tt: $($method:ident)*;)*) => {$($(
        fn $method<V: Visitor<'de>>(self, _: V) -> Result<V::Value, Error> {
            self.note(json!($schema))
        }
    )*)*};
}

impl<'de> Deserializer<'de> for Probe<'_> {
    type Error = Error;

    plain! {
        {}: deserialize_any;
        { "type": "boolean" }: deserialize_bool;
        { "type": "integer", "format": "int32" }: deserialize_i8 deserialize_i16 deserialize_i32;
        { "type": "integer", "format": "int64" }: deserialize_i64;
        { "type": "integer", "minimum": 0 }: deserialize_u8 deserialize_u16 deserialize_u32 deserialize_u64;
        { "type": "number" }: deserialize_f32 deserialize_f64;
        { "type": "string" }: deserialize_char deserialize_str deserialize_string;
    }

    serde::forward_to_deserialize_any! { i128 u128 bytes byte_buf unit unit_struct tuple tuple_struct map struct identifier ignored_any }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        let result = visitor.visit_some(Probe(self.0, self.1, self.2));
        if let Some(kind) = self.0.get_mut("type").filter(|kind| kind.is_string()) {
            *kind = json!([kind, "null"]);
        }
        if let Some(Value::Array(choices)) = self.0.get_mut("enum") {
            choices.push(Value::Null);
        }
        result
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: &str,
        visitor: V,
    ) -> Result<V::Value, Error> {
        if self.1 > MAX_DEPTH {
            self.note(json!({}))
        } else {
            visitor.visit_newtype_struct(Probe(self.0, self.1 + 1, self.2))
        }
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        *self.0 = json!({ "type": "array", "items": {} });
        visitor.visit_seq(Probe(&mut self.0["items"], self.1 + 1, self.2))
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Error> {
        *self.0 = json!({ "type": "string", "enum": variants });
        visitor.visit_enum(StrDeserializer::new(variants.get(self.2).unwrap_or(&"")))
    }
}

impl<'de> SeqAccess<'de> for Probe<'_> {
    type Error = Error;

    fn next_element_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Error> {
        if self.1 > MAX_DEPTH {
            return Ok(None);
        }
        seed.deserialize(Probe(self.0, self.1, self.2))
            .and(Ok(None))
    }
}
