//! `unique` and `unique_in`.

use async_trait::async_trait;
use sea_orm::QueryFilter;
use sea_orm::sea_query::Condition;
use yiron_core::Result;
use yiron_core::model::{Attribute, IntoRule, Rule, ValidationError};
use yiron_core::validators::{Check, Validator};

use super::lookup::{Lookup, has, lookup_options};
use crate::record::columns::{ColumnOfRecord, attribute_of, column_of, own_row};
use crate::record::{ActiveRecord, ColumnOf};

/// No other row of the record's table may have the value, in the default scope or outside it.
///
/// Two saves at the same moment can both pass, so give the column a unique index as well. The save
/// that the index refuses then fails with this rule's error too.
pub fn unique<T: ActiveRecord>() -> UniqueValidator<T> {
    UniqueValidator {
        lookup: Lookup::new(),
    }
}

/// For a form: no row may have the value in this column.
pub fn unique_in<C: ColumnOfRecord>(column: C) -> UniqueInValidator<C::Record> {
    UniqueInValidator {
        column: Some(column.column()),
        lookup: Lookup::new(),
        ignored: None,
    }
}

/// Made by [`unique`].
#[must_use]
pub struct UniqueValidator<T: ActiveRecord> {
    lookup: Lookup<T>,
}

/// Made by [`unique_in`].
#[must_use]
pub struct UniqueInValidator<T: ActiveRecord> {
    /// `None` for the attribute's own column.
    column: Option<ColumnOf<T>>,
    lookup: Lookup<T>,
    ignored: Option<(String, ColumnOf<T>)>,
}

impl<T: ActiveRecord> UniqueValidator<T> {
    lookup_options!();

    /// It has to be unique only among the rows that agree in this column.
    pub fn among(mut self, column: ColumnOf<T>) -> Self {
        self.lookup
            .pairs
            .push((attribute_of::<T>(column).to_owned(), column));
        self
    }
}

impl<T: ActiveRecord> IntoRule<T> for UniqueValidator<T> {
    fn into_rule(self) -> Rule<T> {
        UniqueInValidator {
            column: None,
            lookup: self.lookup,
            ignored: None,
        }
        .into_rule()
    }
}

impl<T: ActiveRecord> UniqueInValidator<T> {
    lookup_options!(and);

    /// Passes over the row that the form edits: the one whose `column` has the value of `attribute`.
    pub fn ignoring<M>(mut self, attribute: Attribute<M>, column: ColumnOf<T>) -> Self {
        self.ignored = Some((attribute.as_ref().to_owned(), column));
        self
    }
}

#[async_trait]
impl<T: ActiveRecord> Validator for UniqueInValidator<T> {
    async fn validate(&self, check: &Check<'_>) -> Result<()> {
        let Some(column) = self.column.or_else(|| column_of::<T>(check.attribute())) else {
            return Ok(());
        };
        let ignored = self
            .ignored
            .as_ref()
            .map(|(name, column)| has::<T>(*column, &check.value_of(name)));
        let own = ignored.or_else(|| own_row(check.model::<T>()?));
        let others = Condition::all().add_option(own.map(|row| Condition::all().add(row).not()));
        // A unique index knows nothing of subclasses.
        let rows = crate::query::Query::<T>::from(<T::Entity as sea_orm::EntityTrait>::find());
        let rows = self.lookup.narrow(
            rows.filter(has::<T>(column, check.value())).filter(others),
            check,
        );
        if rows.exists(&self.lookup.db(check).await?).await? {
            check.fail(ValidationError::new(
                "not_unique",
                "{attribute} is taken already.",
            ));
        }
        Ok(())
    }

    fn checks_uniqueness(&self) -> bool {
        true
    }

    fn mistake(&self, attribute: &str, _: &[&str]) -> Option<String> {
        let has_column = self.column.or_else(|| column_of::<T>(attribute)).is_some();
        (!has_column).then(|| "it is not a column; name one with `unique_in`".to_owned())
    }
}
