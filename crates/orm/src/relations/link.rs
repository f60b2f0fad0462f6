//! Makes and undoes the connection between two records.

use std::sync::Arc;

use sea_orm::sea_query::{Condition, Expr, ExprTrait, Query};
use sea_orm::{ColumnTrait, ConnectionTrait, DynIden, Identity, ModelTrait, RelationDef, Value};
use yiron_core::{Error, Result};

use super::Relation;
use super::eager::key_text;
use super::relation::{columns, values};
use crate::record::ActiveRecord;
use crate::record::columns::{assign, own_row, table, value_text};
use crate::record::plumbing::Loaded;
use crate::record::uncommitted::{replace, wait_for_commits};
use crate::record::write::commit;
use crate::{Db, DbFailure};

/// The values that another record refers to `record` by.
fn referred<R: ActiveRecord>(record: &R, names: &Identity) -> Result<Vec<Value>> {
    let stored = record
        .old_attributes()
        .map(|model| values::<R::Entity>(model, names));
    stored.ok_or_else(|| {
        Error::internal(format!(
            "a record of `{}` must be saved before it is linked",
            table::<R>()
        ))
    })
}

/// Sets a foreign key to these values, or with none to NULL, and saves its record.
async fn point<R: ActiveRecord>(
    record: &mut R,
    names: &Identity,
    target: Option<Vec<Value>>,
    db: &Db,
) -> Result<bool> {
    wait_for_commits(record).await;
    let mut changed = record.clone();
    for (position, column) in columns::<R::Entity>(names).into_iter().enumerate() {
        match target.as_ref().and_then(|values| values.get(position)) {
            Some(value)
                if changed
                    .state_mut()
                    .model_mut()
                    .try_set(column, value.clone())
                    .is_ok() => {}
            // The two sides may have different integer types.
            Some(value) => assign(&mut changed, column, &value_text(value).into())?,
            None if column.def().is_null() => assign(&mut changed, column, &().into())?,
            None => {
                return Err(Error::internal(format!(
                    "`{}.{column:?}` cannot be NULL; delete the record or link it to another",
                    table::<R>()
                )));
            }
        }
    }
    let transaction = db.begin_private().await?;
    if !changed.save_unvalidated(&transaction).await? {
        return transaction.rollback().await.map(|()| false);
    }
    commit(transaction, record, changed).await.map(|()| true)
}

/// The columns and values of the junction's row between two records, and the condition for it.
fn junction_row<P: ActiveRecord, C: ActiveRecord>(
    parent: &P,
    other: &C,
    to: &RelationDef,
    via: &RelationDef,
) -> Result<(Vec<DynIden>, Vec<Value>, Condition)> {
    let names: Vec<_> = via
        .to_col
        .iter()
        .chain(to.from_col.iter())
        .cloned()
        .collect();
    let values = [
        referred(parent, &via.from_col)?,
        referred(other, &to.to_col)?,
    ]
    .concat();
    let each = names
        .iter()
        .zip(&values)
        .map(|(name, value)| Expr::col(name.clone()).eq(value.clone()));
    let condition = each.fold(Condition::all(), Condition::add);
    Ok((names, values, condition))
}

/// Adds the junction's row unless it is there, or gets there first through an equal call.
async fn add_junction_row(
    db: &Db,
    via: &RelationDef,
    names: Vec<DynIden>,
    values: Vec<Value>,
    row: Condition,
) -> Result<()> {
    let db = db.primary();
    let there = Query::select()
        .expr(Expr::cust("1"))
        .from(via.to_tbl.clone())
        .cond_where(row)
        .take();
    if db.query_one(&there).await?.is_some() {
        return Ok(());
    }
    let mut insert = Query::insert();
    insert
        .into_table(via.to_tbl.clone())
        .columns(names)
        .values(values.into_iter().map(Expr::val))?;
    // A savepoint, since on PostgreSQL a refused row would abort the caller's transaction.
    let transaction = db.begin_private().await?;
    let Err(error) = junction(&transaction, via).execute(&insert).await else {
        return transaction.commit().await;
    };
    transaction.rollback().await?;
    let is_lost_race = matches!(DbFailure::of_db_error(&error), Some(DbFailure::Unique(_)))
        && db.query_one(&there).await?.is_some();
    if is_lost_race {
        Ok(())
    } else {
        Err(error.into())
    }
}

fn junction(db: &Db, via: &RelationDef) -> Db {
    db.changing(&via.to_tbl.sea_orm_table().inner())
}

/// Keeps a loaded relation in step: `other` is in it afterwards, or it is not.
fn remember<P: ActiveRecord, C: ActiveRecord>(
    parent: &mut P,
    relation: &Relation<P::Entity, C>,
    other: &C,
    is_linked: bool,
    db: &Db,
) {
    let (name, is_many) = (relation.name, relation.is_many);
    let mut records: Vec<C> = match parent.state().loaded::<C>(name) {
        _ if !is_many => Vec::new(),
        Some(loaded) => loaded
            .iter()
            .filter(|it| own_row(*it) != own_row(other))
            .cloned()
            .collect(),
        None => return,
    };
    records.extend(is_linked.then(|| other.clone()));
    let mut changed = parent.clone();
    changed
        .state_mut()
        .set_related(name, Arc::new(Loaded { records, is_many }));
    replace(parent, changed, db.outcome());
}

pub(crate) async fn link<P: ActiveRecord, C: ActiveRecord>(
    parent: &mut P,
    db: &Db,
    relation: Relation<P::Entity, C>,
    other: &mut C,
) -> Result<bool> {
    let is_linked = match (relation.steps)() {
        (to, Some(via)) => {
            let (names, values, row) = junction_row(parent, other, &to, &via)?;
            add_junction_row(db, &via, names, values, row).await?;
            true
        }
        (to, None) if to.is_owner => {
            point(other, &to.to_col, Some(referred(parent, &to.from_col)?), db).await?
        }
        (to, None) => point(parent, &to.from_col, Some(referred(other, &to.to_col)?), db).await?,
    };
    if is_linked {
        remember(parent, &relation, other, true, db);
    }
    Ok(is_linked)
}

pub(crate) async fn unlink<P: ActiveRecord, C: ActiveRecord>(
    parent: &mut P,
    db: &Db,
    relation: Relation<P::Entity, C>,
    other: &mut C,
) -> Result<bool> {
    let is_undone = match (relation.steps)() {
        (to, Some(via)) => {
            let (.., row) = junction_row(parent, other, &to, &via)?;
            let outcome = junction(db, &via)
                .execute(
                    Query::delete()
                        .from_table(via.to_tbl.clone())
                        .cond_where(row),
                )
                .await?;
            outcome.rows_affected() > 0
        }
        (to, None) => {
            let (own, theirs) = (
                referred(parent, &to.from_col)?,
                referred(other, &to.to_col)?,
            );
            match key_text(&own).is_some_and(|own| Some(own) == key_text(&theirs)) {
                true if to.is_owner => point(other, &to.to_col, None, db).await?,
                true => point(parent, &to.from_col, None, db).await?,
                false => false,
            }
        }
    };
    if is_undone {
        remember(parent, &relation, other, false, db);
    }
    Ok(is_undone)
}

pub(crate) async fn unlink_all<P: ActiveRecord, C: ActiveRecord>(
    parent: &mut P,
    db: &Db,
    relation: Relation<P::Entity, C>,
) -> Result<()> {
    let transaction = db.begin_private().await?;
    let mut changed = parent.clone();
    for mut other in relation
        .query_for(parent.state().model())
        .all(&transaction)
        .await?
    {
        let bare = Relation::new(relation.name, relation.is_many, relation.steps);
        unlink(&mut changed, &transaction, bare, &mut other).await?;
    }
    commit(transaction, parent, changed).await
}
