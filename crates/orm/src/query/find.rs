//! A query for records.

use sea_orm::DynIden;
use std::marker::PhantomData;
use std::sync::Arc;
use yiron_core::cache::Expiry;

use sea_orm::sea_query::{
    Asterisk, Condition, ConditionalStatement, Expr, Func, IntoCondition, IntoIden, IntoValueTuple,
    LogicalChainOper, SelectStatement,
};
use sea_orm::{
    ColumnTrait, EntityTrait, JoinType, QueryFilter, QueryOrder, QuerySelect, QueryTrait,
    RelationDef, Select,
};
use yiron_core::Result;

use super::Where;
use super::read::{Reader, Reading};
use crate::Db;
use crate::record::ActiveRecord;
use crate::record::columns::key_columns;
use crate::record::plumbing::{KeyValueOf, Record};
use crate::relations::{Relation, With};

/// A query for records. SeaORM's `filter`, `order_by`, `limit`, `join` and the rest work on it.
///
/// However many rows a join matches, each record is found and counted once.
#[must_use]
pub struct Query<R: Record>(pub(super) Parts<R::Entity>, PhantomData<fn() -> R>);

#[derive(Clone)]
pub(super) struct Parts<E: EntityTrait> {
    pub(super) select: Select<E>,
    /// Kept apart, since SeaQuery does not give them back for an UPDATE or a DELETE.
    pub(super) conditions: Conditions,
    /// Whether a join can match several rows.
    is_multiplied: bool,
    /// The keys of the joined tables that match one row at most.
    single_keys: Vec<Expr>,
    pub(super) reading: Reading<E>,
}

/// The conditions of a query, all of which must hold.
#[derive(Clone)]
pub struct Conditions(pub(super) Condition);

impl ConditionalStatement for Conditions {
    fn and_or_where(&mut self, chained: LogicalChainOper) -> &mut Self {
        match chained {
            LogicalChainOper::And(expression) => return self.cond_where(expression),
            LogicalChainOper::Or(other) => {
                self.0 = Condition::all().add(Condition::any().add(self.0.clone()).add(other));
            }
        }
        self
    }

    fn cond_where<C: IntoCondition>(&mut self, condition: C) -> &mut Self {
        self.0 = std::mem::replace(&mut self.0, Condition::all()).add(condition);
        self
    }
}

impl<R: ActiveRecord> Query<R> {
    /// Passes it through a reusable scope: `Post::find().scope(Post::published)`.
    pub fn scope(self, scope: impl FnOnce(Self) -> Self) -> Self {
        scope(self)
    }

    /// Adds the parts of a condition whose values are not empty, as a search form needs.
    pub fn filter_where(self, condition: Where) -> Self {
        self.filter(condition.skip_empty())
    }

    /// Narrows it to the record with this primary key.
    pub fn by_id(self, key: impl Into<KeyValueOf<R>>) -> Self {
        let pairs = key_columns::<R>().zip(key.into().into_value_tuple());
        pairs.fold(self, |query, (column, value)| {
            query.filter(column.eq(value))
        })
    }

    /// Loads a relation of the records too, with one query for every 5,000 of them.
    pub fn with(mut self, relation: impl Into<With<R::Entity>>) -> Self {
        self.0.reading.with.push(relation.into());
        self
    }

    /// Keeps the result, and the relations that it loads, in the cache. A write to its table or a
    /// joined one makes it stale before `expiry` does. Inside a transaction the cache is left alone.
    pub fn cache(mut self, expiry: Expiry) -> Self {
        self.0.reading.expiry = Some(Arc::new(expiry));
        self
    }

    /// Takes the expiry of the query whose relation this loads, unless it has its own.
    pub(crate) fn cache_like(mut self, expiry: Option<&Arc<Expiry>>) -> Self {
        self.0.reading.expiry = self.0.reading.expiry.or_else(|| expiry.cloned());
        self
    }

    /// Keeps the records that have a related one, whose columns can then be filtered and sorted on.
    pub fn inner_join<C: ActiveRecord>(self, relation: Relation<R::Entity, C>) -> Self {
        relation.join(self, JoinType::InnerJoin)
    }

    /// Like [`inner_join`](Self::inner_join), keeping the records that have none.
    pub fn left_join<C: ActiveRecord>(self, relation: Relation<R::Entity, C>) -> Self {
        relation.join(self, JoinType::LeftJoin)
    }

    /// Every record that it finds.
    pub async fn all(self, db: &Db) -> Result<Vec<R>> {
        let (statement, reader) = self.split();
        let (records, _) = reader.stored(statement, db, &[], |_| Ok(None)).await?;
        reader.complete(records, db).await
    }

    /// The first record that it finds.
    pub async fn one(self, db: &Db) -> Result<Option<R>> {
        #[cfg(feature = "postgres")]
        if sea_orm::ConnectionTrait::get_database_backend(db) == sea_orm::DbBackend::Postgres
            && db.has_fast_paths()
            && !self.0.reading.with.is_empty()
            && self.is_plain()
        {
            let (statement, reader) = self.limit(1).split();
            return Box::pin(reader.joined(statement, db)).await;
        }
        Ok(self.limit(1).all(db).await?.pop())
    }

    /// How many records it finds.
    pub async fn count(self, db: &Db) -> Result<u64> {
        let (mut rows, reader) = self.split();
        rows.clear_order_by();
        let count = Func::count(Expr::col(Asterisk));
        let count = SelectStatement::new()
            .expr(count)
            .from_subquery(rows, "found")
            .take();
        Ok(reader.count(db, count).await?.unsigned_abs())
    }

    /// Whether it finds any.
    pub async fn exists(self, db: &Db) -> Result<bool> {
        let (mut rows, reader) = self.split();
        rows.clear_order_by()
            .clear_selects()
            .expr(Expr::cust("1"))
            .limit(1);
        reader.exists(db, rows).await
    }

    /// SeaORM's own query, for sums, chosen columns and the like. Relations are not loaded.
    pub fn into_select(self) -> Select<R::Entity> {
        let mut select = R::Entity::find();
        *QueryTrait::query(&mut select) = self.statement();
        select
    }

    pub(crate) fn statement(&self) -> SelectStatement {
        self.clone().split().0
    }

    /// Its statement, and what reads the rows of that.
    pub(crate) fn split(self) -> (SelectStatement, Reader<R>) {
        let Parts {
            select,
            conditions,
            is_multiplied,
            single_keys,
            reading,
        } = self.0;
        let mut statement = select.into_query();
        if !conditions.0.is_empty() {
            statement.cond_where(conditions.0);
        }
        if is_multiplied {
            // PostgreSQL lets a query use the other columns of a table whose key it groups by.
            let own = key_columns::<R>().map(ColumnTrait::into_expr);
            statement.add_group_by(own.chain(single_keys));
        }
        (statement, Reader(reading))
    }

    /// Whether it is not cached, and has nothing but conditions, an order and relations to load.
    #[cfg(feature = "postgres")]
    pub(crate) fn is_plain(&self) -> bool {
        self.0.reading.expiry.is_none()
            && self.0.select.as_query().clone().clear_order_by() == R::Entity::find().as_query()
    }

    /// Breaks the ties of its order, so that pages neither overlap nor leave gaps.
    pub(crate) fn then_by_key(self) -> Self {
        key_columns::<R>().fold(self, QueryOrder::order_by_asc)
    }

    pub(crate) fn conditions(&self) -> Condition {
        self.0.conditions.0.clone()
    }

    /// The same query for another class in the same table.
    pub(crate) fn cast<S: Record<Entity = R::Entity>>(self) -> Query<S> {
        Query(self.0, PhantomData)
    }
}

impl<R: Record> Query<R> {
    /// Makes a join, and notes how many rows `relation` can lead to.
    fn joined(
        mut self,
        relation: RelationDef,
        alias: Option<DynIden>,
        join: impl FnOnce(Select<R::Entity>) -> Select<R::Entity>,
    ) -> Self {
        if relation.is_owner {
            self.0.is_multiplied = true;
        } else {
            let table = &relation.to_tbl;
            let table = alias
                .or_else(|| table.sea_orm_table_alias().cloned())
                .unwrap_or_else(|| table.sea_orm_table().clone());
            let keys = relation
                .to_col
                .iter()
                .cloned()
                .map(|key| Expr::col((table.clone(), key)));
            self.0.single_keys.extend(keys);
        }
        self.0
            .reading
            .joined_tables
            .push(relation.to_tbl.sea_orm_table().clone());
        self.0.select = join(self.0.select);
        self
    }

    /// Joins a junction, which matches once for each parent.
    pub(crate) fn join_junction(mut self, from_junction: RelationDef) -> Self {
        self.0
            .reading
            .joined_tables
            .push(from_junction.from_tbl.sea_orm_table().clone());
        self.0.select = self.0.select.join_rev(JoinType::InnerJoin, from_junction);
        self
    }

    /// Says that a joined table matches one row at most, by these columns of its key.
    pub(crate) fn with_single_keys(mut self, keys: impl Iterator<Item = Expr>) -> Self {
        self.0.single_keys.extend(keys);
        self
    }
}

impl<R: Record> Clone for Query<R> {
    fn clone(&self) -> Self {
        Self(self.0.clone(), PhantomData)
    }
}

impl<R: Record> From<Select<R::Entity>> for Query<R> {
    fn from(select: Select<R::Entity>) -> Self {
        let parts = Parts {
            select,
            conditions: Conditions(Condition::all()),
            is_multiplied: false,
            single_keys: Vec::new(),
            reading: Reading {
                with: Vec::new(),
                joined_tables: Vec::new(),
                expiry: None,
            },
        };
        Self(parts, PhantomData)
    }
}

impl<R: Record> QueryFilter for Query<R> {
    type QueryStatement = Conditions;

    fn query(&mut self) -> &mut Conditions {
        &mut self.0.conditions
    }
}

impl<R: Record> QueryOrder for Query<R> {
    type QueryStatement = SelectStatement;

    fn query(&mut self) -> &mut SelectStatement {
        QueryTrait::query(&mut self.0.select)
    }
}

impl<R: Record> QuerySelect for Query<R> {
    type QueryStatement = SelectStatement;

    fn query(&mut self) -> &mut SelectStatement {
        QueryTrait::query(&mut self.0.select)
    }

    fn join(self, kind: JoinType, relation: RelationDef) -> Self {
        self.joined(relation.clone(), None, |select| select.join(kind, relation))
    }

    fn join_rev(self, kind: JoinType, relation: RelationDef) -> Self {
        self.joined(relation.clone().rev(), None, |select| {
            select.join_rev(kind, relation)
        })
    }

    fn join_as<I: IntoIden>(self, kind: JoinType, relation: RelationDef, alias: I) -> Self {
        let alias = alias.into_iden();
        self.joined(relation.clone(), Some(alias.clone()), |it| {
            it.join_as(kind, relation, alias)
        })
    }

    fn join_as_rev<I: IntoIden>(self, kind: JoinType, relation: RelationDef, alias: I) -> Self {
        let (alias, reversed) = (alias.into_iden(), relation.clone().rev());
        self.joined(reversed, Some(alias.clone()), |it| {
            it.join_as_rev(kind, relation, alias)
        })
    }
}
