//! What `#[record]` implements.

use sea_orm::{ActiveModelBehavior, EntityTrait, IntoActiveModel};
use serde::Serialize;
use yiron_core::__private::Definition;
use yiron_core::model::{Addressable, Model};

use super::ActiveRecord;
pub use super::state::RecordState;
pub(crate) use super::state::{AnyLoaded, Loaded};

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
pub trait Record: Model + Addressable + Serialize {
    /// The entity.
    type Entity: EntityTrait<
            Model: IntoActiveModel<ActiveModelOf<Self>> + Sync,
            ActiveModel: ActiveModelBehavior + Send,
        > + Sync;
    /// The class that it extends, or itself.
    type Parent: ActiveRecord<Entity = Self::Entity>;

    /// For each column in order, the position and name of its attribute.
    const COLUMNS: &'static [(usize, &'static str)];
    /// For a subclass, the attribute that tells its rows from the others.
    const DISCRIMINATOR: Option<&'static str> = None;

    /// A model with the default value in each field.
    fn blank() -> ModelOf<Self>;
    /// A model for a row to be read into. As in SeaORM, a field without a column is its type's default.
    fn unread() -> ModelOf<Self> {
        Self::Parent::unread()
    }

    /// Its attributes and rules, with those that it inherits.
    fn build_definition() -> Definition;
    /// Wraps the state.
    fn from_state(state: RecordState<Self::Entity>) -> Self;
    /// The state.
    fn state(&self) -> &RecordState<Self::Entity>;
    /// The state, to change.
    fn state_mut(&mut self) -> &mut RecordState<Self::Entity>;

    /// Shows each relation to `visitor`. It is generic, so only records that need it compile it.
    fn visit_relations(visitor: &mut impl RelationVisitor<Self::Entity>) {
        Self::Parent::visit_relations(visitor);
    }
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

/// Makes a record dereference to its model, or a subclass to its parent.
#[doc(hidden)]
#[macro_export]
macro_rules! record_target {
    ($record:ident, $target:ty, $shared:expr, $unique:expr) => {
        impl ::core::ops::Deref for $record {
            type Target = $target;

            fn deref(&self) -> &$target {
                $shared(&self.0)
            }
        }

        impl ::core::ops::DerefMut for $record {
            fn deref_mut(&mut self) -> &mut $target {
                $unique(&mut self.0)
            }
        }
    };
}

/// The methods of `AnyModel` that only hand over to a record's state.
#[doc(hidden)]
#[macro_export]
macro_rules! record_model_methods {
    () => {
        fn model_state(&self) -> &$crate::__private::ModelState {
            &$crate::__private::Record::state(self).input
        }

        fn model_state_mut(&mut self) -> &mut $crate::__private::ModelState {
            &mut $crate::__private::Record::state_mut(self).input
        }

        fn is_stored(&self) -> bool {
            $crate::__private::Record::state(self).is_stored()
        }

        fn loaded_relations(
            &self,
        ) -> ::std::vec::Vec<(&'static str, $crate::__private::Related<'_>)> {
            $crate::__private::Record::state(self).relations()
        }

        fn addressable(&self) -> ::core::option::Option<&dyn $crate::__private::Addressable> {
            ::core::option::Option::Some(self)
        }
    };
}

/// The traits that are the same for every record.
#[doc(hidden)]
#[macro_export]
macro_rules! record_traits {
    ($record:ident) => {
        impl $crate::__private::Model for $record {
            fn class_behaviors() -> $crate::__private::Behaviors {
                $crate::__private::behaviors_of::<Self>()
            }

            fn further_events() -> ::std::vec::Vec<$crate::__private::EventType> {
                $crate::__private::declared::<Self>()
            }
        }

        impl $crate::__private::Addressable for $record {
            fn class(&self) -> &str {
                $crate::__private::root_class::<Self>()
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

/// Is shown the relations of a record.
pub trait RelationVisitor<E> {
    /// Is shown one.
    fn visit<C: ActiveRecord>(
        &mut self,
        name: &'static str,
        is_many: bool,
        relation: crate::relations::Relation<E, C>,
    );
}
