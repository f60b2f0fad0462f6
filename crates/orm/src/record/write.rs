//! Saves, deletes and refreshes one record.

use std::fmt;

use sea_orm::sea_query::{Condition, Expr};
use sea_orm::{
    ActiveModelBehavior, ActiveModelTrait, ActiveValue, ColumnTrait, ConnectionTrait, DbBackend,
    EntityTrait, IntoActiveModel, Iterable, ModelTrait, PrimaryKeyTrait, QueryFilter, QuerySelect,
};
use yiron_core::__private::check_uniqueness;
use yiron_core::events::Events;
use yiron_core::{Error, Result};

use super::columns::{convert, copy_columns, key_columns, own_row, same, table, value_text};
use super::inheritance::discriminators;
use super::plumbing::{ActiveModelOf, KeyOf};
use super::uncommitted::{replace, wait_for_commits};
use super::{
    ActiveRecord, AfterCommit, AfterDelete, AfterRefresh, AfterSave, BeforeDelete, BeforeSave,
    ColumnOf, ModelOf, Operation,
};
use crate::{Db, DbFailure, Transaction};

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

/// Validates and saves. A value that another save has taken since the validation becomes its rule's error.
pub(super) async fn validate_and_save<R: ActiveRecord>(record: &mut R, db: &Db) -> Result<bool> {
    wait_for_commits(record).await;
    if !record.validate(db).await? {
        return Ok(false);
    }
    let error = match record.save_unvalidated(db).await {
        Err(error) if matches!(DbFailure::of(&error), Some(DbFailure::Unique(_))) => error,
        other => return other,
    };
    let outside = db.reads_a_snapshot().then(|| db.outside());
    for db in std::iter::once(db).chain(&outside) {
        if let Ok(false) = Box::pin(check_uniqueness(record, &db.into())).await {
            return Ok(false);
        }
    }
    Err(error)
}

pub(super) async fn save<R: ActiveRecord>(original: &mut R, db: &Db) -> Result<bool> {
    wait_for_commits(original).await;
    let events = db.events::<R>()?;
    let is_insert = original.is_new_record();
    let transaction = db.begin_private().await?;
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
    let event = AfterSave {
        record,
        db,
        is_insert,
    };
    let mut saved = events.trigger(event).await?.into_inner().record;
    let operation = if is_insert {
        Operation::Insert
    } else {
        Operation::Update
    };
    announce_commit(&events, &saved, operation, &transaction).await?;
    saved.state_mut().set_old(Some(written));
    commit(transaction, original, saved).await.map(|()| true)
}

/// Triggers `AfterCommit` when the time comes.
async fn announce_commit<R: ActiveRecord>(
    events: &Events,
    record: &R,
    operation: Operation,
    transaction: &Db,
) -> Result<()> {
    if !events.has_handlers::<AfterCommit<R>>() {
        return Ok(());
    }
    let events = events.clone();
    let record = record.clone();
    let trigger = move |db| async move {
        events
            .trigger(AfterCommit {
                record,
                db,
                operation,
            })
            .await
            .map(drop)
    };
    transaction.after_commit(trigger).await
}

/// Commits, and makes `record` what it has become. That happens first, since the commit goes on even
/// if this future is dropped.
pub(crate) async fn commit<R: ActiveRecord>(
    transaction: Transaction,
    record: &mut R,
    changed: R,
) -> Result<()> {
    replace(record, changed, transaction.outcome());
    let result = transaction.commit().await;
    record.state_mut().settle();
    result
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
    wait_for_commits(original).await;
    let Some(current) = current_row(original) else {
        return Ok(false);
    };
    let events = db.events::<R>()?;
    let transaction = db.begin_private().await?;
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
    let event = events.trigger(AfterDelete { record, db }).await?;
    announce_commit(&events, &event.record, Operation::Delete, &transaction).await?;
    let mut deleted = original.clone();
    deleted.state_mut().set_old(None);
    commit(transaction, original, deleted).await.map(|()| true)
}

pub(super) async fn refresh<R: ActiveRecord>(record: &mut R, db: &Db) -> Result<bool> {
    wait_for_commits(record).await;
    let Some(row) = own_row(record) else {
        return Ok(false);
    };
    let Some(mut fresh) = R::find_unscoped()
        .filter(row)
        .limit(1)
        .all(&db.primary())
        .await?
        .pop()
    else {
        return Ok(false);
    };
    fresh.state_mut().input = record.state().input.clone();
    fresh.state_mut().input.forget_input();
    let event = AfterRefresh {
        record: fresh,
        db: db.clone(),
    };
    let event = db.events::<R>()?.trigger(event).await?;
    // Earlier writes of the record may still be rolled back.
    replace(record, event.into_inner().record, None);
    Ok(true)
}

pub(super) async fn update_counters<R: ActiveRecord>(
    record: &mut R,
    db: &Db,
    steps: Vec<(ColumnOf<R>, i64)>,
) -> Result<bool> {
    wait_for_commits(record).await;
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
        let mut counted = record.clone();
        counted.state_mut().set_old(Some(old));
        *counted.state_mut().model_mut() = model;
        replace(record, counted, db.outcome());
    }
    Ok(is_there)
}
