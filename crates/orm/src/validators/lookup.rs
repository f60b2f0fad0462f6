//! Finds the rows that have a model's values.

use std::sync::Arc;

use sea_orm::sea_query::Condition;
use sea_orm::{ColumnTrait, QueryFilter};
use serde_json::Value;
use yiron_core::Result;
use yiron_core::validators::Check;

use crate::Db;
use crate::query::Query;
use crate::record::columns::convert;
use crate::record::{ActiveRecord, ColumnOf};

type Scope<T> = Arc<dyn Fn(Query<T>) -> Query<T> + Send + Sync>;

/// Which rows of `T` count, beside having the value that is checked.
pub(super) struct Lookup<T: ActiveRecord> {
    /// Further attributes, each with the column that has to agree with it.
    pub(super) pairs: Vec<(String, ColumnOf<T>)>,
    pub(super) scopes: Vec<Scope<T>>,
    pub(super) db: Option<String>,
}

/// The rows whose column has this input. None has input that the column's type cannot hold.
pub(super) fn has<T: ActiveRecord>(column: ColumnOf<T>, input: &Value) -> Condition {
    Condition::any().add_option(convert::<T>(column, input).map(|value| column.eq(value)))
}

impl<T: ActiveRecord> Lookup<T> {
    pub(super) fn new() -> Self {
        Self {
            pairs: Vec::new(),
            scopes: Vec::new(),
            db: None,
        }
    }

    /// The connection that was named, or else the one that validation was given, or else `db`.
    pub(super) async fn db(&self, check: &Check<'_>) -> Result<Db> {
        let services = check.services();
        Ok(match (&self.db, services.connection::<Db>()) {
            (None, Some(given)) => given.clone(),
            (id, _) => services
                .get::<Db>(id.as_deref().unwrap_or("db"))
                .await?
                .primary(),
        })
    }

    pub(super) fn narrow(&self, query: Query<T>, check: &Check) -> Query<T> {
        let agrees = self
            .pairs
            .iter()
            .map(|(name, column)| has::<T>(*column, &check.value_of(name)));
        self.scopes
            .iter()
            .fold(agrees.fold(query, Query::filter), |query, scope| {
                scope(query)
            })
    }
}

/// The options of a validator that has a `lookup` in the table of `T`.
macro_rules! lookup_options {
    () => {
        /// Counts only the rows that this query finds: `.scope(Post::published)`.
        pub fn scope(
            mut self,
            scope: impl Fn($crate::query::Query<T>) -> $crate::query::Query<T> + Send + Sync + 'static,
        ) -> Self {
            self.lookup.scopes.push(::std::sync::Arc::new(scope));
            self
        }

        /// Asks the connection with this component id.
        pub fn db(mut self, id: &str) -> Self {
            self.lookup.db = Some(id.to_owned());
            self
        }
    };
    (and) => {
        lookup_options!();

        /// Counts only the rows in which `column` has the value of another attribute.
        pub fn and<M>(mut self, attribute: ::yiron_core::model::Attribute<M>, column: ColumnOf<T>) -> Self {
            self.lookup.pairs.push((attribute.as_ref().to_owned(), column));
            self
        }
    };
}

pub(super) use lookup_options;
