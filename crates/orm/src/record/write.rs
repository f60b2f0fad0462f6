//! Saves, deletes and refreshes one record.

use std::fmt;

use sea_orm::sea_query::{Condition, Expr};
use sea_orm::{
    ActiveModelBehavior, ActiveModelTrait, ActiveValue, ColumnTrait, ConnectionTrait, DbBackend,
    EntityTrait, IntoActiveModel, Iterable, ModelTrait, PrimaryKeyTrait, QueryFilter, QuerySelect,
};
use yiron_core::{Error, Result};

use super::columns::{convert, copy_columns, key_columns, own_row, same, table, value_text};
use super::inheritance::discriminators;
use super::plumbing::{ActiveModelOf, KeyOf};
use super::{
    ActiveRecord, AfterDelete, AfterRefresh, AfterSave, BeforeDelete, BeforeSave, ColumnOf, ModelOf,
};
use crate::Db;

/// The cause of the 409 for a record whose row was changed or deleted since it was read.
#[derive(Debug)]
#[non_exhaustive]
pub struct StaleRecord;

impl fmt::Display for StaleRecord {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the row was changed or deleted since the record was read")
    }
}

impl std::error::Error for StaleRecord {}

fn stale() -> Error {
    Error::new(409, "Somebody else has changed this in the meantime.").with_source(StaleRecord)
}

pub(super) async fn save<R: ActiveRecord>(original: &mut R, db: &Db) -> Result<bool> {
    let (events, is_insert) = (db.events::<R>()?, original.is_new_record());
    let transaction = db.begin().await?;
    let event = BeforeSave {
        record: original.clone(),
        db: transaction.clone(),
        is_insert,
    };
    let event = events.trigger(event).await?;
    if event.is_cancelled() {
        return transaction.rollback().await.map(|()| false);
    }
    let BeforeSave { mut record, db, .. } = event.into_inner();
    let written = write(&mut record, &db).await?;
    let event = events
        .trigger(AfterSave {
            record,
            db,
            is_insert,
        })
        .await?;
    transaction.commit().await?;
    *original = event.into_inner().record;
    original.state_mut().set_old(Some(written));
    Ok(true)
}

/// Writes the row, with SeaORM's own hooks around it, and gives what it now has.
async fn write<R: ActiveRecord>(record: &mut R, db: &Db) -> Result<ModelOf<R>> {
    for column in discriminators::<R>() {
        record
            .state_mut()
            .model_mut()
            .try_set(column, R::blank().get(column))?;
    }
    let model = record.state().model().clone();
    let mut row: ActiveModelOf<R> = model.clone().into_active_model();
    record
        .dirty_attributes()
        .into_iter()
        .for_each(|column| row.reset(column));
    let written = match current_row(record) {
        Some(current) => update(record, row, current, db).await?,
        None => {
            // A key that was left at its default is the database's to choose.
            let is_unset = |key: &ColumnOf<R>| model.get(*key) == R::blank().get(*key);
            if KeyOf::<R>::auto_increment() {
                key_columns::<R>()
                    .filter(is_unset)
                    .for_each(|key| row.not_set(key));
            }
            insert::<R>(row, db).await?
        }
    };
    db.changed(table::<R>()).await;
    copy_columns(record, &written).map(|()| written)
}

async fn insert<R: ActiveRecord>(row: ActiveModelOf<R>, db: &Db) -> Result<ModelOf<R>> {
    let is_cast = |column: ColumnOf<R>| column.select_as(Expr::col(column)) != Expr::col(column);
    if db.get_database_backend() != DbBackend::Sqlite || !ColumnOf::<R>::iter().any(is_cast) {
        return Ok(row.insert(db).await?);
    }
    // In what SQLite returns from an INSERT, a column with `select_as` has lost its name.
    let key = R::Entity::insert(row.before_save(db, true).await?)
        .exec(db)
        .await?
        .last_insert_id;
    let written = R::Entity::find_by_id(key)
        .one(db)
        .await?
        .ok_or_else(stale)?;
    Ok(ActiveModelOf::<R>::after_save(written, db, true).await?)
}

/// The record's row, if it still has the version that the record has.
fn current_row<R: ActiveRecord>(record: &R) -> Option<Condition> {
    Some(own_row(record)?.add(same::<R>(record.state().model(), R::optimistic_lock())))
}

async fn update<R: ActiveRecord>(
    record: &mut R,
    row: ActiveModelOf<R>,
    current: Condition,
    db: &Db,
) -> Result<ModelOf<R>> {
    let mut row = row.before_save(db, false).await?;
    if row.is_changed() {
        if let Some(version) = R::optimistic_lock() {
            row.try_set(version, stepped::<R>(record.state().model(), version, 1)?)?;
        }
        let mut statement = R::Entity::update_many().filter(current);
        for column in ColumnOf::<R>::iter() {
            if let ActiveValue::Set(value) = row.get(column) {
                record
                    .state_mut()
                    .model_mut()
                    .try_set(column, value.clone())?;
                statement = statement.col_expr(column, column.save_as(Expr::val(value)));
            }
        }
        if statement.exec(db).await?.rows_affected == 0 {
            return Err(stale());
        }
    }
    Ok(ActiveModelOf::<R>::after_save(record.state().model().clone(), db, false).await?)
}

/// The value of an integer column with `step` added. NULL counts as 0.
fn stepped<R: ActiveRecord>(
    model: &ModelOf<R>,
    column: ColumnOf<R>,
    step: i64,
) -> Result<sea_orm::Value> {
    let count = value_text(&model.get(column)).map_or(Some(0), |text| text.parse::<i64>().ok());
    let value = count.and_then(|count| convert::<R>(column, &count.checked_add(step)?.into()));
    value.ok_or_else(|| Error::internal(format!("`{}.{column:?}` cannot count on", table::<R>())))
}

pub(super) async fn delete<R: ActiveRecord>(original: &mut R, db: &Db) -> Result<bool> {
    let Some(current) = current_row(original) else {
        return Ok(false);
    };
    let (events, transaction) = (db.events::<R>()?, db.begin().await?);
    let event = BeforeDelete {
        record: original.clone(),
        db: transaction.clone(),
    };
    let event = events.trigger(event).await?;
    if event.is_cancelled() {
        return transaction.rollback().await.map(|()| false);
    }
    let BeforeDelete { record, db } = event.into_inner();
    let row: ActiveModelOf<R> = record.state().model().clone().into_active_model();
    let row = row.before_delete(&db).await?;
    if R::Entity::delete_many()
        .filter(current)
        .exec(&db)
        .await?
        .rows_affected
        == 0
    {
        transaction.rollback().await?;
        return R::optimistic_lock().map_or(Ok(false), |_| Err(stale()));
    }
    row.after_delete(&db).await?;
    db.changed(table::<R>()).await;
    events.trigger(AfterDelete { record, db }).await?;
    transaction.commit().await?;
    original.state_mut().set_old(None);
    Ok(true)
}

pub(super) async fn refresh<R: ActiveRecord>(record: &mut R, db: &Db) -> Result<bool> {
    let Some(row) = own_row(record) else {
        return Ok(false);
    };
    let Some(fresh) = R::find_unscoped()
        .filter(row)
        .limit(1)
        .all(&db.primary())
        .await?
        .pop()
    else {
        return Ok(false);
    };
    let mut input = std::mem::take(&mut record.state_mut().input);
    input.forget_input();
    *record = fresh;
    record.state_mut().input = input;
    let event = AfterRefresh {
        record: record.clone(),
        db: db.clone(),
    };
    *record = db.events::<R>()?.trigger(event).await?.into_inner().record;
    Ok(true)
}

pub(super) async fn update_counters<R: ActiveRecord>(
    record: &mut R,
    db: &Db,
    steps: Vec<(ColumnOf<R>, i64)>,
) -> Result<bool> {
    let (Some(row), Some(mut old)) = (own_row(record), record.old_attributes().cloned()) else {
        return Ok(false);
    };
    let mut model = record.state().model().clone();
    for (column, step) in &steps {
        old.try_set(*column, stepped::<R>(&old, *column, *step)?)?;
        model.try_set(*column, stepped::<R>(&model, *column, *step)?)?;
    }
    let is_there = R::find_unscoped()
        .filter(row)
        .update_all_counters(db, steps)
        .await?
        > 0;
    if is_there {
        let state = record.state_mut();
        state.set_old(Some(old));
        *state.model_mut() = model;
    }
    Ok(is_there)
}
