//! Goes through any number of records in constant memory.

use sea_orm::sea_query::{Expr, ExprTrait};
use sea_orm::{ColumnTrait, ModelTrait, QueryFilter, QuerySelect, QueryTrait};
use yiron_core::{Error, Result};

use super::Query;
use crate::Db;
use crate::record::ActiveRecord;
use crate::record::columns::key_columns;

/// Made by [`Query::batches`].
#[must_use]
pub struct Batches<R: ActiveRecord> {
    query: Query<R>,
    size: u64,
    /// How many records were given, and the condition for the keys after the last.
    progress: (u64, Option<Expr>),
    is_done: bool,
}

impl<R: ActiveRecord> Query<R> {
    /// Reads the records `size` at a time, and holds no connection in between.
    ///
    /// Without an order of its own it goes by the primary key. Then every batch costs the same, and
    /// rows can be changed or deleted on the way. With an order it pages by offset, and they cannot.
    pub fn batches(self, size: u64) -> Batches<R> {
        let size = size.clamp(1, i64::MAX.unsigned_abs());
        Batches {
            query: self,
            size,
            progress: (0, None),
            is_done: false,
        }
    }
}

impl<R: ActiveRecord> Batches<R> {
    /// The next batch, or `None` after the last.
    pub async fn next(&mut self, db: &Db) -> Result<Option<Vec<R>>> {
        let shape = self.query.0.select.as_query();
        if shape.clone().reset_limit().reset_offset() != shape {
            return Err(Error::internal(
                "a query with a limit or an offset cannot be read in batches",
            ));
        }
        if self.is_done {
            return Ok(None);
        }
        let (query, (count, after)) = (self.query.clone(), self.progress.clone());
        let query = match after {
            _ if shape.clone().clear_order_by() != shape => query.offset(count),
            Some(after) => query.filter(after),
            None => query,
        };
        let batch = query.then_by_key().limit(self.size).all(db).await?;
        self.is_done = (batch.len() as u64) < self.size;
        let Some(last) = batch.last().and_then(R::old_attributes) else {
            return Ok(None);
        };
        let values = key_columns::<R>().map(|key| key.save_as(Expr::val(last.get(key))));
        let after =
            Expr::tuple(key_columns::<R>().map(ColumnTrait::into_expr)).gt(Expr::tuple(values));
        self.progress = (count + batch.len() as u64, Some(after));
        Ok(Some(batch))
    }
}
