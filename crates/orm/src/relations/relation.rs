//! A relation, and the queries along it.

use std::marker::PhantomData;
use std::sync::Arc;

use sea_orm::sea_query::{Condition, Expr, ExprTrait, TableRef};
use sea_orm::{
    ColumnTrait, EntityTrait, IdenStatic, Identity, Iterable, JoinType, ModelTrait, QueryFilter,
    QuerySelect, RelationDef, Value,
};

use super::With;
use crate::query::Query;
use crate::record::ActiveRecord;
use crate::record::columns::key_columns;

type Scope<C> = Arc<dyn Fn(Query<C>) -> Query<C> + Send + Sync>;

/// The definition that leads to the related table, and before it the one to a junction.
type Steps = (RelationDef, Option<RelationDef>);

/// A relation from the entity `E` to the record `C`, such as `Post::AUTHOR`.
#[must_use]
pub struct Relation<E, C: ActiveRecord> {
    pub(super) name: &'static str,
    pub(super) is_many: bool,
    pub(super) steps: fn() -> Steps,
    scopes: Vec<Scope<C>>,
    parent: PhantomData<fn() -> E>,
}

impl<E: EntityTrait, C: ActiveRecord> Relation<E, C> {
    #[doc(hidden)]
    pub const fn new(name: &'static str, is_many: bool, steps: fn() -> Steps) -> Self {
        Self {
            name,
            is_many,
            steps,
            scopes: Vec::new(),
            parent: PhantomData,
        }
    }

    /// Filters or sorts the related records. Without an order they come by their primary key.
    pub fn scope(mut self, scope: impl Fn(Query<C>) -> Query<C> + Send + Sync + 'static) -> Self {
        self.scopes.push(Arc::new(scope));
        self
    }

    /// Loads a relation of the related records too.
    pub fn with(self, relation: impl Into<With<C::Entity>>) -> Self {
        let relation = relation.into();
        self.scope(move |query| query.with(relation.clone()))
    }

    pub(super) fn scoped(&self) -> Query<C> {
        self.scopes
            .iter()
            .fold(C::find(), |query, scope| scope(query))
    }

    /// The definition that starts at the parent's table.
    pub(super) fn first_step(&self) -> RelationDef {
        let (to, via) = (self.steps)();
        via.unwrap_or(to)
    }

    /// The related records of the parents that have these values in the relation's columns.
    pub(super) fn query(&self, keys: Vec<Vec<Value>>) -> Query<C> {
        let (mut query, first) = (self.scoped(), self.first_step());
        if let (to, Some(_)) = (self.steps)() {
            query = query.join_junction(to);
        }
        if let Some(further) = &first.on_condition {
            let tables = [&first.from_tbl, &first.to_tbl].map(|it| it.sea_orm_table().clone());
            let [from, to] = tables;
            query = query.filter(further(from, to));
        }
        let columns = qualified(&first.to_tbl, &first.to_col);
        query.filter(match <[Expr; 1]>::try_from(columns) {
            Ok([column]) => column.is_in(keys.into_iter().flatten()),
            Err(columns) => {
                let tuples = keys
                    .into_iter()
                    .map(|key| Expr::tuple(key.into_iter().map(Expr::val)));
                Expr::tuple(columns).is_in(tuples)
            }
        })
    }

    pub(crate) fn query_for(&self, parent: &E::Model) -> Query<C> {
        self.query(vec![values::<E>(parent, &self.first_step().from_col)])
    }

    /// Joins the related table. The conditions of its scopes become part of the join's.
    pub(crate) fn join<R: ActiveRecord<Entity = E>>(
        &self,
        mut query: Query<R>,
        kind: JoinType,
    ) -> Query<R> {
        let ((mut to, via), scoped) = ((self.steps)(), self.scoped().conditions());
        if !scoped.is_empty() {
            let own = to.on_condition.take();
            to = to.on_condition(move |from, to| {
                Condition::all()
                    .add_option(own.as_ref().map(|own| own(from, to)))
                    .add(scoped.clone())
            });
        }
        if let Some(via) = via {
            query = query.join(kind, via);
        }
        let keys = key_columns::<C>()
            .map(ColumnTrait::into_expr)
            .filter(|_| !self.is_many);
        if self.is_many {
            // What makes the rows many must not be grouped by, though the last step is to one row.
            to.is_owner = true;
        }
        query.join(kind, to).with_single_keys(keys)
    }
}

/// The columns of `E` with these names.
pub(super) fn columns<E: EntityTrait>(names: &Identity) -> Vec<E::Column> {
    named::<E>(names).collect()
}

fn named<E: EntityTrait>(names: &Identity) -> impl Iterator<Item = E::Column> {
    names.iter().filter_map(|name| {
        let name = name.inner();
        E::Column::iter().find(|it| it.as_str() == name)
    })
}

pub(super) fn values<E: EntityTrait>(model: &E::Model, names: &Identity) -> Vec<Value> {
    named::<E>(names).map(|column| model.get(column)).collect()
}

pub(super) fn qualified(table: &TableRef, names: &Identity) -> Vec<Expr> {
    names
        .iter()
        .map(|name| Expr::col((table.sea_orm_table().clone(), name.clone())))
        .collect()
}
