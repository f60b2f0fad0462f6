//! Finds records.

use sea_orm::sea_query::{Asterisk, Expr, Func, IntoValueTuple, SelectStatement};
use sea_orm::{
    ColumnTrait, ConnectionTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect, QueryTrait,
    Related, Select,
};
use yiron_core::Result;
use yiron_core::data::{Page, Pagination};

use super::plumbing::{KeyValueOf, Record, RecordState, key_columns};
use super::relation::{With, load_all};
use crate::Db;

/// A query for records. SeaORM's `filter`, `order_by`, `limit`, `join` and the rest work on it.
#[derive(Clone)]
#[must_use]
pub struct Query<R: Record> {
    select: Select<R::Entity>,
    with: Vec<With<R>>,
}

impl<R: Record> Query<R> {
    /// Loads a relation of the records too, in a number of queries that does not grow with theirs.
    pub fn with(mut self, relation: impl Into<With<R>>) -> Self {
        self.with.push(relation.into());
        self
    }

    /// Narrows it to the record with this primary key.
    pub fn by_id(self, key: impl Into<KeyValueOf<R>>) -> Self {
        let values = key.into().into_value_tuple();
        key_columns::<R>()
            .zip(values)
            .fold(self, |query, (column, value)| {
                query.filter(column.eq(value))
            })
    }

    /// Keeps only the records that have a related row, whose columns can then be filtered on.
    pub fn inner_join<E: EntityTrait>(self, entity: E) -> Self
    where
        R::Entity: Related<E>,
    {
        Self {
            select: self.select.inner_join(entity),
            ..self
        }
    }

    /// Every record that it finds.
    pub async fn all(self, db: &Db) -> Result<Vec<R>> {
        let models = self.select.all(db).await?;
        let mut records: Vec<R> = models
            .into_iter()
            .map(|model| R::from_state(RecordState::stored(model)))
            .collect();
        load_all(&self.with, &mut records, db).await?;
        Ok(records)
    }

    /// The first record that it finds.
    pub async fn one(self, db: &Db) -> Result<Option<R>> {
        Ok(self.limit(1).all(db).await?.pop())
    }

    /// How many records it finds.
    pub async fn count(self, db: &Db) -> Result<u64> {
        let mut rows = self.select.into_query();
        rows.clear_order_by();
        let count = SelectStatement::new()
            .expr(Func::count(Expr::col(Asterisk)))
            .from_subquery(rows, "found")
            .take();
        let count = db
            .query_one(&count)
            .await?
            .map(|row| row.try_get_by_index::<i64>(0))
            .transpose()?;
        Ok(count.unwrap_or_default().unsigned_abs())
    }

    /// The page nearest to `page`, which counts from 1.
    pub async fn page(self, db: &Db, page: u64, page_size: u64) -> Result<Page<R>> {
        let pagination = Pagination::new(self.clone().count(db).await?, page, page_size);
        let items = self
            .offset(pagination.offset())
            .limit(pagination.limit())
            .all(db)
            .await?;
        Ok(Page::new(items, pagination))
    }

    /// SeaORM's own query, without the relations to load.
    pub fn into_select(self) -> Select<R::Entity> {
        self.select
    }
}

impl<R: Record> From<Select<R::Entity>> for Query<R> {
    fn from(select: Select<R::Entity>) -> Self {
        Self {
            select,
            with: Vec::new(),
        }
    }
}

macro_rules! builders {
    ($($builder:ident)*) => {$(
        impl<R: Record> $builder for Query<R> {
            type QueryStatement = SelectStatement;

            fn query(&mut self) -> &mut SelectStatement {
                QueryTrait::query(&mut self.select)
            }
        }
    )*};
}

builders!(QueryFilter QueryOrder QuerySelect);
