//! Reads the config tree into Rust types.
//!
//! The target type decides what text means, because variables only hold text: `"7"` fits a number
//! and `"[1, 2]"` a list. The reverse is refused, since the number 7 may have been written `007`.

use std::cell::{Cell, RefCell};
use std::fmt;

use serde::de::value::{MapAccessDeserializer, MapDeserializer, SeqDeserializer};
use serde::de::{self, DeserializeOwned, IntoDeserializer, Visitor};

use super::parse::from_json;
use super::value::{Config, Kind};
use crate::check::{Mistake, Mistakes, Origin};

impl Config {
    /// Reads the value, adding to `mistakes` what is wrong with it.
    pub(crate) fn read<T: DeserializeOwned>(&self, mistakes: &mut Mistakes) -> Option<T> {
        let found = RefCell::default();
        let result = T::deserialize(Reader {
            config: self,
            found: &found,
        });
        mistakes.extend(found.into_inner());
        match result.map_err(|failure| failure.at(&self.origin)) {
            Ok(value) => return Some(value),
            Err(Failure::Placed(mistake)) => mistakes.push(mistake),
            Err(_) => {}
        }
        None
    }

    /// The list or table that text holds as JSON.
    pub(crate) fn embedded_json(&self, mistakes: &mut Mistakes) -> Option<Config> {
        let value: serde_json::Value = serde_json::from_str(self.as_str()?).ok()?;
        (value.is_array() || value.is_object())
            .then(|| from_json(value, self.origin.clone(), mistakes))
    }

    /// What a key that was left out reads as: `None` for an `Option`, nothing for other types.
    pub(crate) fn absent<T: DeserializeOwned>() -> Option<T> {
        Config::new(Kind::Null, Origin::default())
            .deserialize()
            .ok()
    }
}

#[derive(Debug)]
enum Failure {
    /// Raised by a visitor, which does not know where it is.
    Unplaced(Mistake),
    Placed(Mistake),
    Reported,
}

impl Failure {
    fn at(self, origin: &Origin) -> Self {
        match self {
            Self::Unplaced(mistake) => Self::Placed(mistake.moved_to(origin)),
            other => other,
        }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unplaced(mistake) | Self::Placed(mistake) => f.write_str(mistake.message()),
            Self::Reported => f.write_str("the value has a mistake"),
        }
    }
}

impl std::error::Error for Failure {}

impl de::Error for Failure {
    fn custom<T: fmt::Display>(message: T) -> Self {
        Self::Unplaced(Mistake::new(&Origin::default(), message.to_string()))
    }

    fn unknown_variant(variant: &str, expected: &'static [&'static str]) -> Self {
        let mistake = Mistake::new(
            &Origin::default(),
            format!("`{variant}` is not a choice here"),
        );
        Self::Unplaced(mistake.suggest_or_list(variant, expected))
    }

    fn missing_field(field: &'static str) -> Self {
        Self::custom(format!("the key `{field}` is required"))
    }
}

#[derive(Clone, Copy)]
struct Reader<'a> {
    config: &'a Config,
    /// Unknown keys, which are collected here so that reading can go on.
    found: &'a RefCell<Mistakes>,
}

impl<'a> Reader<'a> {
    fn of(self, config: &'a Config) -> Self {
        Self { config, ..self }
    }

    fn place<T>(self, result: Result<T, Failure>) -> Result<T, Failure> {
        result.map_err(|failure| failure.at(&self.config.origin))
    }

    fn unexpected(self, wanted: &str) -> Failure {
        self.config
            .unexpected(wanted)
            .map_or(Failure::Reported, Failure::Placed)
    }

    /// A number or a flag, whether written as one or as text.
    fn scalar(self) -> Option<String> {
        match &self.config.kind {
            Kind::Bool(value) => Some(value.to_string()),
            Kind::Integer(value) => Some(value.to_string()),
            Kind::Float(value) => Some(value.to_string()),
            _ => self
                .config
                .as_str()
                .map(|text| text.trim().to_ascii_lowercase()),
        }
    }

    fn embedded_json(self) -> Option<Config> {
        self.config.embedded_json(&mut self.found.borrow_mut())
    }

    fn table<'de, V: Visitor<'de>>(
        self,
        fields: Option<&[&str]>,
        visitor: V,
    ) -> Result<V::Value, Failure> {
        if let Some(config) = self.embedded_json() {
            return Reader {
                config: &config,
                found: self.found,
            }
            .table(fields, visitor);
        }
        if !self.config.is_table() {
            return Err(self.unexpected("a table"));
        }
        let mut entries = Vec::new();
        for (key, value) in self.config.entries() {
            match fields {
                Some(fields) if !fields.contains(&key) => {
                    let mistake = Mistake::new(&value.origin, format!("there is no key `{key}`"));
                    self.found
                        .borrow_mut()
                        .push(mistake.suggest_or_list(key, fields));
                }
                _ => entries.push((Config::text(key, &value.origin), value)),
            }
        }
        // A type with several forms fails only after it has read its value, so the place is kept here.
        let (current, mut rest) = (Cell::new(&self.config.origin), entries.iter());
        let entries = std::iter::from_fn(|| {
            let entry = rest.next();
            current.set(entry.map_or(&self.config.origin, |(_, value)| &value.origin));
            entry.map(|(key, value)| (self.of(key), self.of(value)))
        });
        visitor
            .visit_map(MapDeserializer::new(entries))
            .map_err(|failure| failure.at(current.get()))
    }
}

impl IntoDeserializer<'_, Failure> for Reader<'_> {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}

macro_rules! integers {
    ($($method:ident $visit:ident $type:ty;)*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Failure> {
            match self.scalar().and_then(|text| text.parse::<$type>().ok()) {
                Some(number) => self.place(visitor.$visit(number)),
                None => {
                    let (min, max) = (<$type>::MIN, <$type>::MAX);
                    Err(self.unexpected(&match (min, <$type>::BITS) {
                        (0, 64..) => "a whole number, 0 or more".to_owned(),
                        (_, 64..) => "a whole number".to_owned(),
                        _ => format!("a whole number from {min} to {max}"),
                    }))
                }
            }
        }
    )*};
}

macro_rules! same_as {
    ($target:ident: $($method:ident)*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Failure> {
            self.$target(visitor)
        }
    )*};
}

impl<'de> de::Deserializer<'de> for Reader<'_> {
    type Error = Failure;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Failure> {
        self.place(match &self.config.kind {
            Kind::Null | Kind::Unset => visitor.visit_unit(),
            Kind::Bool(value) => visitor.visit_bool(*value),
            Kind::Integer(value) => match (u64::try_from(*value), i64::try_from(*value)) {
                (Ok(value), _) => visitor.visit_u64(value),
                (_, Ok(value)) => visitor.visit_i64(value),
                _ => visitor.visit_i128(*value),
            },
            Kind::Float(value) => visitor.visit_f64(*value),
            Kind::Text(text) | Kind::Template(text) => visitor.visit_str(text),
            Kind::List(items) => {
                let mut items = SeqDeserializer::new(items.iter().map(|item| self.of(item)));
                visitor
                    .visit_seq(&mut items)
                    .and_then(|value| items.end().map(|()| value))
            }
            Kind::Table(_) => self.table(None, visitor),
            Kind::Broken => Err(Failure::Reported),
        })
    }

    integers! {
        deserialize_i8 visit_i8 i8; deserialize_i16 visit_i16 i16; deserialize_i32 visit_i32 i32;
        deserialize_i64 visit_i64 i64; deserialize_i128 visit_i128 i128;
        deserialize_u8 visit_u8 u8; deserialize_u16 visit_u16 u16; deserialize_u32 visit_u32 u32;
        deserialize_u64 visit_u64 u64; deserialize_u128 visit_u128 u128;
    }
    same_as!(deserialize_f64: deserialize_f32);
    same_as!(deserialize_str: deserialize_string deserialize_char deserialize_identifier);
    serde::forward_to_deserialize_any!(bytes byte_buf unit unit_struct ignored_any);

    fn deserialize_tuple<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value, Failure> {
        self.deserialize_seq(visitor)
    }

    fn deserialize_tuple_struct<V: Visitor<'de>>(
        self,
        _: &str,
        _: usize,
        visitor: V,
    ) -> Result<V::Value, Failure> {
        self.deserialize_seq(visitor)
    }

    fn deserialize_f64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Failure> {
        match self.scalar().and_then(|text| text.parse().ok()) {
            Some(number) => self.place(visitor.visit_f64(number)),
            None => Err(self.unexpected("a number")),
        }
    }

    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Failure> {
        match self.scalar().as_deref() {
            Some("true" | "1" | "yes" | "on") => self.place(visitor.visit_bool(true)),
            Some("false" | "0" | "no" | "off") => self.place(visitor.visit_bool(false)),
            _ => Err(self.unexpected("true or false")),
        }
    }

    fn deserialize_str<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Failure> {
        match (self.config.as_str(), self.scalar()) {
            (Some(text), _) => self.place(visitor.visit_str(text)),
            (None, Some(_)) => Err(self.unexpected("text in quotes")),
            (None, None) => Err(self.unexpected("text")),
        }
    }

    /// Empty text is `None`, so that `"${VAR:-}"` leaves an optional value out.
    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Failure> {
        if self.config.is_null() || self.config.as_str() == Some("") {
            visitor.visit_none()
        } else {
            self.place(visitor.visit_some(self))
        }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: &str,
        visitor: V,
    ) -> Result<V::Value, Failure> {
        self.place(visitor.visit_newtype_struct(self))
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Failure> {
        match self.embedded_json() {
            Some(config) => Reader {
                config: &config,
                found: self.found,
            }
            .deserialize_seq(visitor),
            None if self.config.as_list().is_some() => self.deserialize_any(visitor),
            None => Err(self.unexpected("a list")),
        }
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Failure> {
        self.table(None, visitor)
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Failure> {
        self.table(Some(fields), visitor)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &str,
        _: &[&str],
        visitor: V,
    ) -> Result<V::Value, Failure> {
        if let Some(name) = self.config.as_str() {
            return self.place(visitor.visit_enum(name.into_deserializer()));
        }
        if self.config.entries().count() != 1 {
            return Err(self.unexpected("a name, or a table with one key"));
        }
        let entry = self
            .config
            .entries()
            .map(|(key, value)| (key, self.of(value)));
        self.place(visitor.visit_enum(MapAccessDeserializer::new(MapDeserializer::new(entry))))
    }
}
