//! What `#[record]` implements and calls.

use std::any::{Any, type_name};
use std::sync::Arc;

use sea_orm::{
    ActiveModelBehavior, ColumnTrait, EntityName, EntityTrait, IdenStatic, IntoActiveModel,
    Iterable, ModelTrait, PrimaryKeyToColumn, Value,
};
use serde::Serialize;
use serde::ser::{SerializeMap, Serializer};
use yiron_core::__private::{CLASS_FIELD, KEY_FIELD, is_for_view};
use yiron_core::class::Class;
use yiron_core::model::Addressable;

use super::ActiveRecord;

/// The SeaORM model of the record `R`.
pub type ModelOf<R> = <<R as Record>::Entity as EntityTrait>::Model;
/// The SeaORM column type of the record `R`.
pub type ColumnOf<R> = <<R as Record>::Entity as EntityTrait>::Column;
pub(crate) type KeyOf<R> = <<R as Record>::Entity as EntityTrait>::PrimaryKey;
pub(crate) type KeyValueOf<R> = <KeyOf<R> as sea_orm::PrimaryKeyTrait>::ValueType;
pub(crate) type ActiveModelOf<R> = <<R as Record>::Entity as EntityTrait>::ActiveModel;

/// The link between a record and its entity.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a record",
    note = "put `#[record({Self})]` on the entity's `Model`"
)]
pub trait Record: Addressable + Serialize + Clone + Send + Sync + 'static {
    /// The entity.
    type Entity: EntityTrait<
            Model: IntoActiveModel<ActiveModelOf<Self>> + Sync,
            ActiveModel: ActiveModelBehavior + Send,
        > + Sync;

    /// A model with the default value in each field.
    fn blank() -> ModelOf<Self>;
    /// Wraps the state.
    fn from_state(state: RecordState<Self::Entity>) -> Self;
    /// The state.
    fn state(&self) -> &RecordState<Self::Entity>;
    /// The state, to change.
    fn state_mut(&mut self) -> &mut RecordState<Self::Entity>;
}

/// The link from an entity to its record.
#[diagnostic::on_unimplemented(
    message = "the related entity has no record",
    note = "put `#[record(Name)]` on its `Model`"
)]
pub trait HasRecord {
    /// The record.
    type Record: Record;
}

/// The link from a column to its record, which lets a behaviour tell its record from its columns.
pub trait ColumnOfRecord {
    /// The record.
    type Record;
}

/// A model, what the database last had for it, and its loaded relations.
#[derive(Clone)]
pub struct RecordState<E: EntityTrait> {
    /// The current values.
    pub model: E::Model,
    /// `None` for a record that is not in the database.
    pub(crate) old: Option<Arc<E::Model>>,
    related: Vec<(&'static str, Arc<dyn Related>)>,
}

/// The records of one loaded relation.
trait Related: Any + Send + Sync {
    fn value(&self) -> &dyn erased_serde::Serialize;
    fn single(&self) -> Option<&dyn Addressable>;
}

struct Loaded<R> {
    records: Vec<R>,
    is_many: bool,
}

impl<R: Record> Related for Loaded<R> {
    fn value(&self) -> &dyn erased_serde::Serialize {
        match self.records.first() {
            _ if self.is_many => &self.records,
            Some(record) => record,
            None => &(),
        }
    }

    fn single(&self) -> Option<&dyn Addressable> {
        Some(self.records.first().filter(|_| !self.is_many)?)
    }
}

impl<E: EntityTrait> RecordState<E> {
    pub(crate) fn new(model: E::Model) -> Self {
        Self {
            model,
            old: None,
            related: Vec::new(),
        }
    }

    pub(crate) fn stored(model: E::Model) -> Self {
        Self {
            old: Some(Arc::new(model.clone())),
            ..Self::new(model)
        }
    }

    /// The records of the relation `name`, if it is loaded.
    pub fn related<R: 'static>(&self, name: &str) -> &[R] {
        let related = self.related.iter().find(|(other, _)| *other == name);
        let loaded =
            related.and_then(|(_, related)| (&**related as &dyn Any).downcast_ref::<Loaded<R>>());
        loaded.map_or(&[], |loaded| &loaded.records)
    }

    pub(crate) fn set_related<R: Record>(
        &mut self,
        name: &'static str,
        records: Vec<R>,
        is_many: bool,
    ) {
        self.related.retain(|(other, _)| *other != name);
        self.related
            .push((name, Arc::new(Loaded { records, is_many })));
    }
}

/// The fact that marks a class as a record's.
#[non_exhaustive]
pub struct RecordClass {
    /// The path of its type.
    pub path: &'static str,
    /// Its table.
    pub table: &'static str,
    /// Its columns.
    pub columns: Vec<(&'static str, sea_orm::ColumnType)>,
    /// The columns of its primary key.
    pub key: Vec<&'static str>,
}

/// The class of the record `R`, defined at `place`.
pub fn class<R: ActiveRecord>(place: &'static str) -> Class {
    let fact = RecordClass {
        path: type_name::<R>(),
        table: R::Entity::default().table_name(),
        columns: ColumnOf::<R>::iter()
            .map(|column| (column.as_str(), column.def().get_column_type().clone()))
            .collect(),
        key: key_attributes::<R>(),
    };
    Class::named::<R>()
        .defined_at(place, None)
        .fact(fact)
        .finish()
}

pub(crate) fn key_columns<R: Record>() -> impl Iterator<Item = ColumnOf<R>> {
    <R::Entity as EntityTrait>::PrimaryKey::iter().map(PrimaryKeyToColumn::into_column)
}

/// The names of the key columns.
pub fn key_attributes<R: Record>() -> Vec<&'static str> {
    key_columns::<R>().map(|column| column.as_str()).collect()
}

/// A column as text, or through `relation.column` one of a loaded record.
pub fn attribute<R: Record>(record: &R, path: &str) -> Option<String> {
    let state = record.state();
    match path.split_once('.') {
        Some((name, rest)) => state
            .related
            .iter()
            .find(|(other, _)| *other == name)?
            .1
            .single()?
            .attribute(rest),
        None => text_of(
            &state
                .model
                .get(ColumnOf::<R>::iter().find(|column| column.as_str() == path)?),
        ),
    }
}

/// A value as it would stand in a URL. `None` for NULL.
pub fn text_of(value: &Value) -> Option<String> {
    match value {
        Value::String(text) => text.clone(),
        other => match sea_orm::sea_query::value::sea_value_to_json_value(other) {
            sea_orm::JsonValue::Null => None,
            sea_orm::JsonValue::String(text) => Some(text.trim_matches('\'').to_owned()),
            other => Some(other.to_string()),
        },
    }
}

/// The model's fields and the loaded relations. A view also gets what it needs to link to it.
pub fn serialize<R: Record, S: Serializer>(record: &R, serializer: S) -> Result<S::Ok, S::Error>
where
    ModelOf<R>: Serialize,
{
    #[derive(Serialize)]
    struct Both<A, B> {
        #[serde(flatten)]
        model: A,
        #[serde(flatten)]
        rest: B,
    }
    struct Rest<'a, R>(&'a R);
    impl<R: Record> Serialize for Rest<'_, R> {
        fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            let mut map = serializer.serialize_map(None)?;
            for (name, related) in &self.0.state().related {
                map.serialize_entry(name, related.value())?;
            }
            if is_for_view() {
                map.serialize_entry(CLASS_FIELD, self.0.class())?;
                map.serialize_entry(KEY_FIELD, &self.0.key_attributes())?;
            }
            map.end()
        }
    }
    Both {
        model: &record.state().model,
        rest: Rest(record),
    }
    .serialize(serializer)
}

/// The traits of a record that only hand over to its state.
#[doc(hidden)]
#[macro_export]
macro_rules! record_traits {
    ($record:ident, $model:ident) => {
        impl ::core::ops::Deref for $record {
            type Target = $model;

            fn deref(&self) -> &$model {
                &self.0.model
            }
        }

        impl ::core::ops::DerefMut for $record {
            fn deref_mut(&mut self) -> &mut $model {
                &mut self.0.model
            }
        }

        impl ::core::fmt::Debug for $record {
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                f.debug_tuple(::core::stringify!($record))
                    .field(&self.0.model)
                    .finish()
            }
        }

        impl $crate::__private::serde::Serialize for $record {
            fn serialize<S: $crate::__private::serde::Serializer>(
                &self,
                serializer: S,
            ) -> ::core::result::Result<S::Ok, S::Error> {
                $crate::__private::serialize(self, serializer)
            }
        }

        impl $crate::__private::Addressable for $record {
            fn class(&self) -> &str {
                ::core::any::type_name::<Self>()
            }

            fn key_attributes(&self) -> ::std::vec::Vec<&str> {
                $crate::__private::key_attributes::<Self>()
            }

            fn attribute(&self, path: &str) -> ::core::option::Option<::std::string::String> {
                $crate::__private::attribute(self, path)
            }
        }
    };
}
