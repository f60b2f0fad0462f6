//! Reads one record and the records that it belongs to in one round trip.
//!
//! Each side stays a subquery with its own conditions, so the results are those of separate queries.
//! Only PostgreSQL gains by this: SQLite has no round trips, and MySQL copies such a subquery into a table.

use sea_orm::sea_query::{Asterisk, Expr, ExprTrait, SelectStatement};
use sea_orm::{
    ColumnTrait, ConnectionTrait, EntityTrait, FromQueryResult, IdenStatic, Iterable, JoinType,
    ModelTrait, QueryResult, Value,
};
use std::sync::Arc;
use yiron_core::__private::BoxFuture;
use yiron_core::Result;

use crate::Db;
use crate::query::Query;
use crate::query::read::{Reader, announce, built, records};
use crate::record::columns::key_columns;
use crate::record::plumbing::{Loaded, RecordState};
use crate::record::{ActiveRecord, ColumnOf};

const FOUND: &str = "found";

/// PostgreSQL cuts a longer name short.
const LONGEST_NAME: usize = 63;

/// Takes the record of a joined relation out of the row.
pub(crate) trait Joined<E: EntityTrait>: Send + Sync {
    fn load<'a>(
        &'a self,
        parent: &'a mut RecordState<E>,
        row: &'a QueryResult,
        db: &'a Db,
    ) -> BoxFuture<'a, Result<()>>;
}

struct Side<C: ActiveRecord> {
    name: &'static str,
    /// What the names of its columns start with. The column of this very name says that there is a row.
    prefix: String,
    reader: Reader<C>,
}

/// Joins `related`, the query of the relation `name`, if the column `from` leads to its key `to`.
pub(crate) fn join<E: EntityTrait<Model: Sync>, C: ActiveRecord>(
    (name, related): (&'static str, Query<C>),
    (from, to): (&str, &str),
    statement: &mut SelectStatement,
    position: usize,
) -> Option<Box<dyn Joined<E>>> {
    let (prefix, mut keys) = (format!("{position}:"), key_columns::<C>());
    let key = keys
        .next()
        .filter(|key| key.as_str() == to && keys.next().is_none())?;
    // Text may be compared otherwise in a join than with a bound value.
    let is_exact = matches!(
        C::unread().get(key),
        Value::SmallInt(_) | Value::Int(_) | Value::BigInt(_) | Value::Uuid(_)
    );
    let fits = |column: ColumnOf<C>| prefix.len() + column.as_str().len() <= LONGEST_NAME;
    if !is_exact || !ColumnOf::<C>::iter().all(fits) || !related.is_plain() {
        return None;
    }
    let (mut rows, reader) = related.split();
    rows.clear_order_by()
        .clear_selects()
        .expr_as(Expr::cust("TRUE"), prefix.clone());
    for column in ColumnOf::<C>::iter() {
        rows.expr_as(
            column.select_as(column.into_expr()),
            [&prefix, column.as_str()].concat(),
        );
    }
    let is_its =
        Expr::col((prefix.clone(), [&prefix, to].concat())).eq(Expr::col((FOUND, from.to_owned())));
    statement.join_subquery(JoinType::LeftJoin, rows, prefix.clone(), is_its);
    Some(Box::new(Side {
        name,
        prefix,
        reader,
    }))
}

impl<E: EntityTrait<Model: Sync>, C: ActiveRecord> Joined<E> for Side<C> {
    fn load<'a>(
        &'a self,
        parent: &'a mut RecordState<E>,
        row: &'a QueryResult,
        db: &'a Db,
    ) -> BoxFuture<'a, Result<()>> {
        Box::pin(async move {
            let mut records = Vec::with_capacity(1);
            if row.try_get::<Option<bool>>("", &self.prefix)?.is_some() {
                let model = FromQueryResult::from_query_result(row, &self.prefix)?;
                records.push(C::from_state(RecordState::stored(model)));
            }
            let records = self.reader.complete(records, db).await?;
            parent.set_related(
                self.name,
                Arc::new(Loaded {
                    records,
                    is_many: false,
                }),
            );
            Ok(())
        })
    }
}

impl<R: ActiveRecord> Reader<R> {
    /// The record of a plain query with a limit of 1. The relations that cannot be joined take their own queries.
    pub(crate) async fn joined(&self, own: SelectStatement, db: &Db) -> Result<Option<R>> {
        let mut statement = SelectStatement::new()
            .column(Asterisk)
            .from_subquery(own, FOUND)
            .take();
        let relations = self.0.with.iter().enumerate();
        let sides: Vec<_> = relations
            .map(|(position, it)| it.join(&mut statement, position))
            .collect();
        let rows = db.query_all_raw(built(statement, db)).await?;
        let mut found = records::<R>(&rows)?;
        if let (Some(record), Some(row)) = (found.first_mut(), rows.first()) {
            for (relation, side) in self.0.with.iter().zip(sides) {
                match side {
                    Some(side) => side.load(record.state_mut(), row, db).await?,
                    None => relation.load(vec![record.state_mut()], db, None).await?,
                }
            }
        }
        Ok(announce(found, db).await?.pop())
    }
}
