//! Changes all the rows that a query finds, in one statement and without events.

use sea_orm::sea_query::{Asterisk, Condition, Expr, ExprTrait, Func, SelectStatement};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryTrait};
use yiron_core::Result;

use super::Query;
use crate::Db;
use crate::record::columns::{key_columns, table};
use crate::record::{ActiveRecord, ColumnOf};

impl<R: ActiveRecord> Query<R> {
    /// Sets columns to values or expressions, and tells how many rows it found.
    pub fn update_all<'d, V: Into<Expr>>(
        self,
        db: &'d Db,
        values: impl IntoIterator<Item = (ColumnOf<R>, V)>,
    ) -> impl Future<Output = Result<u64>> + Send + 'd {
        let (mut update, mut is_empty) = (R::Entity::update_many().filter(self.rows()), true);
        for (column, value) in values {
            (update, is_empty) = (update.col_expr(column, column.save_as(value.into())), false);
        }
        async move {
            if is_empty {
                return self.count(db).await;
            }
            Ok(update.exec(&db.changing(table::<R>())).await?.rows_affected)
        }
    }

    /// Adds to integer columns, in which NULL counts as 0, and tells how many rows it found.
    pub fn update_all_counters<'d>(
        self,
        db: &'d Db,
        steps: impl IntoIterator<Item = (ColumnOf<R>, i64)>,
    ) -> impl Future<Output = Result<u64>> + Send + 'd {
        let stepped = |(column, step): (ColumnOf<R>, i64)| {
            (
                column,
                Func::coalesce([column.into_expr(), Expr::cust("0")]).add(step),
            )
        };
        self.update_all(db, steps.into_iter().map(stepped).collect::<Vec<_>>())
    }

    /// Deletes the rows, and tells how many there were.
    pub async fn delete_all(self, db: &Db) -> Result<u64> {
        let delete = R::Entity::delete_many().filter(self.rows());
        Ok(delete.exec(&db.changing(table::<R>())).await?.rows_affected)
    }

    /// The condition that its rows meet, and no others.
    fn rows(&self) -> Condition {
        let mut shape = self.0.select.as_query().clone();
        if shape.clear_order_by() == R::Entity::find().as_query() {
            // The database checks these again on a row that another writer has just changed.
            return self.conditions();
        }
        let keys = || key_columns::<R>().map(ColumnTrait::into_expr);
        let mut found = self.statement();
        found.clear_selects().exprs(keys());
        // MySQL reads the table that it changes only through a copy, which DISTINCT forces.
        let copy = SelectStatement::new()
            .distinct()
            .column(Asterisk)
            .from_subquery(found, "found")
            .take();
        Expr::tuple(keys()).in_subquery(copy).into()
    }
}
