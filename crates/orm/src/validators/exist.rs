//! `exist`.

use async_trait::async_trait;
use sea_orm::{ColumnTrait, ConnectionTrait, QueryFilter};
use serde_json::Value;
use yiron_core::Result;
use yiron_core::model::ValidationError;
use yiron_core::validators::{Check, Validator};

use super::lookup::{Lookup, lookup_options};
use crate::record::columns::{ColumnOfRecord, convert, value_text};
use crate::record::{ActiveRecord, ColumnOf};

/// A record in the default scope must have the value in this column. For a list, each item.
pub fn exist<C: ColumnOfRecord>(column: C) -> ExistValidator<C::Record> {
    ExistValidator {
        column: column.column(),
        lookup: Lookup::new(),
    }
}

/// Made by [`exist`].
#[must_use]
pub struct ExistValidator<T: ActiveRecord> {
    column: ColumnOf<T>,
    lookup: Lookup<T>,
}

impl<T: ActiveRecord> ExistValidator<T> {
    lookup_options!(and);

    async fn are_there(&self, items: &[Value], check: &Check<'_>) -> Result<bool> {
        let keyed = |item| convert::<T>(self.column, item).map(|value| (value_text(&value), value));
        let Some(values) = items
            .iter()
            .map(keyed)
            .collect::<Option<indexmap::IndexMap<_, _>>>()
        else {
            return Ok(false);
        };
        let (count, rows) = (
            values.len(),
            T::find().filter(self.column.is_in(values.into_values())),
        );
        let mut found = self.lookup.narrow(rows, check).statement();
        found
            .clear_order_by()
            .clear_selects()
            .distinct()
            .expr(self.column.into_expr());
        Ok(self.lookup.db(check).await?.query_all(&found).await?.len() == count)
    }
}

#[async_trait]
impl<T: ActiveRecord> Validator for ExistValidator<T> {
    async fn validate(&self, check: &Check<'_>) -> Result<()> {
        let items = check
            .value()
            .as_array()
            .map_or(std::slice::from_ref(check.value()), Vec::as_slice);
        if !self.are_there(items, check).await? {
            check.fail(ValidationError::new(
                "not_found",
                "{attribute} is not one of the choices.",
            ));
        }
        Ok(())
    }
}
