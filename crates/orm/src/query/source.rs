//! Queries and SQL as sources for a data provider.

use std::marker::PhantomData;

use async_trait::async_trait;
use sea_orm::sea_query::{Expr, NullOrdering};
use sea_orm::{
    ColumnTrait, ConnectionTrait, DbBackend, FromQueryResult, Order, QueryOrder, QuerySelect,
};
use yiron_core::Result;
use yiron_core::data::{DataProvider, DataSource, Direction, Sort};

use super::{Query, Sql};
use crate::Db;
use crate::record::ActiveRecord;
use crate::record::columns::column_of;

/// Made by [`Query::provider`].
pub struct QuerySource<R: ActiveRecord>(Query<R>, Db);

/// Made by [`Sql::provider`].
pub struct SqlSource<T>(Sql, Db, PhantomData<fn() -> T>);

impl<R: ActiveRecord> Query<R> {
    /// Allows each column that an export shows.
    #[doc(hidden)]
    pub fn usual_sort() -> Sort {
        let blank = R::new();
        let is_sortable = |name: &&str| {
            let kind = column_of::<R>(name).map(|it| it.def().get_column_type().clone());
            kind != Some(sea_orm::ColumnType::Json) && blank.definition().is_exported(name)
        };
        Sort::new(R::COLUMNS.iter().map(|(_, name)| *name).filter(is_sortable))
    }

    /// Pages and sorts the records as a request asks. A chosen order replaces the query's own.
    ///
    /// Unless it is given a `Sort`, a visitor can sort by each column that an export shows.
    pub fn provider(self, db: &Db) -> DataProvider<QuerySource<R>> {
        DataProvider::new(QuerySource(self, db.clone()))
    }
}

impl Sql {
    /// Pages and sorts its rows as a request asks. Give the provider a `Sort` with a default order
    /// that has no ties, since SQL keeps no order through a subquery.
    pub fn provider<T: FromQueryResult + Send>(self, db: &Db) -> DataProvider<SqlSource<T>> {
        DataProvider::new(SqlSource(self, db.clone(), PhantomData))
    }
}

/// NULL is the least value on SQLite and MySQL, and PostgreSQL has to be told.
fn ordering(direction: Direction, db: &Db) -> (Order, Option<NullOrdering>) {
    let (order, nulls) = match direction {
        Direction::Asc => (Order::Asc, NullOrdering::First),
        Direction::Desc => (Order::Desc, NullOrdering::Last),
    };
    (
        order,
        (db.get_database_backend() == DbBackend::Postgres).then_some(nulls),
    )
}

#[async_trait]
impl<R: ActiveRecord> DataSource for QuerySource<R> {
    type Item = R;

    fn default_sort(&self) -> Sort {
        Query::<R>::usual_sort()
    }

    async fn total_count(&self) -> Result<u64> {
        self.0.clone().count(&self.1).await
    }

    async fn read(self, order: &[(String, Direction)], offset: u64, limit: u64) -> Result<Vec<R>> {
        let Self(mut query, db) = self;
        if !order.is_empty() {
            QueryOrder::query(&mut query).clear_order_by();
        }
        for (name, direction) in order {
            let (column, is_nullable) = match (column_of::<R>(name), name.split_once('.')) {
                (Some(own), _) => (own.into_expr(), own.def().is_null()),
                (_, Some((table, column))) => {
                    (Expr::col((table.to_owned(), column.to_owned())), true)
                }
                _ => (Expr::col(name.clone()), true),
            };
            query = match ordering(*direction, &db) {
                (order, Some(nulls)) if is_nullable => {
                    query.order_by_with_nulls(column, order, nulls)
                }
                (order, _) => query.order_by(column, order),
            };
        }
        query
            .then_by_key()
            .offset(offset)
            .limit(limit)
            .all(&db)
            .await
    }
}

impl<T> SqlSource<T> {
    fn wrapped(&self, columns: &str, rest: &str) -> Sql {
        let (mut sql, inner) = (self.0.clone(), self.0.text.trim_end().trim_end_matches(';'));
        sql.text = format!("SELECT {columns} FROM ({inner}\n) AS found{rest}");
        sql
    }
}

#[async_trait]
impl<T: FromQueryResult + Send> DataSource for SqlSource<T> {
    type Item = T;

    async fn total_count(&self) -> Result<u64> {
        let count = self.wrapped("COUNT(*)", "").scalar::<i64>(&self.1).await?;
        Ok(count.unwrap_or_default().unsigned_abs())
    }

    async fn read(self, order: &[(String, Direction)], offset: u64, limit: u64) -> Result<Vec<T>> {
        let quote = if self.1.get_database_backend() == DbBackend::MySql {
            "`"
        } else {
            "\""
        };
        let term = |(name, direction): &(String, Direction)| {
            let words = match ordering(*direction, &self.1) {
                (Order::Asc, None) => "ASC",
                (Order::Asc, _) => "ASC NULLS FIRST",
                (_, None) => "DESC",
                _ => "DESC NULLS LAST",
            };
            format!(
                "found.{quote}{}{quote} {words}",
                name.replace(quote, &quote.repeat(2))
            )
        };
        let terms = order.iter().map(term).collect::<Vec<_>>().join(", ");
        let order = if terms.is_empty() {
            terms
        } else {
            format!(" ORDER BY {terms}")
        };
        self.wrapped("*", &format!("{order} LIMIT {limit} OFFSET {offset}"))
            .rows(&self.1)
            .await
    }
}
