//! A record class as config names it.

use std::sync::Arc;

use sea_orm::{ColumnTrait, ColumnType, IdenStatic, Iterable};
use yiron_core::class::Class;

use super::columns::{attribute_of, key_attributes, table};
use super::inheritance::root_class;
use super::{ActiveRecord, ColumnOf};
use crate::fixtures::table::{Table, table_of};

/// The fact that marks a class as a record's.
#[non_exhaustive]
pub struct RecordClass {
    /// The path of its type, or for a subclass that of the class it descends from.
    pub path: &'static str,
    /// Its table.
    pub table: &'static str,
    /// Each column's attribute, name and type.
    pub columns: Vec<(&'static str, &'static str, ColumnType)>,
    /// The attributes of its primary key.
    pub key: Vec<&'static str>,
    /// Its attributes and rules.
    pub definition: fn() -> Arc<yiron_core::__private::Definition>,
    pub(crate) is_subclass: bool,
    pub(crate) rows: Arc<dyn Table>,
}

impl RecordClass {
    /// The name of an attribute's column.
    pub fn column(&self, attribute: &str) -> Option<&'static str> {
        self.columns
            .iter()
            .find(|(name, ..)| *name == attribute)
            .map(|(_, column, _)| *column)
    }
}

/// The class of the record `R`, defined at `place`.
pub fn class<R: ActiveRecord>(place: &'static str) -> Class {
    let describe = |column: ColumnOf<R>| {
        (
            attribute_of::<R>(column),
            column.as_str(),
            column.def().get_column_type().clone(),
        )
    };
    let fact = RecordClass {
        path: root_class::<R>(),
        table: table::<R>(),
        columns: ColumnOf::<R>::iter().map(describe).collect(),
        key: key_attributes::<R>(),
        definition: || R::new().definition().clone(),
        is_subclass: R::DISCRIMINATOR.is_some(),
        rows: table_of::<R>(),
    };
    Class::named::<R>()
        .defined_at(place, None)
        .fact(fact)
        .finish()
}
