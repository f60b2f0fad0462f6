//! What every record can do.

use std::sync::Arc;

use sea_orm::{
    ActiveModelTrait, EntityTrait, IntoActiveModel, Iterable, ModelTrait, PrimaryKeyTrait,
};
use yiron_core::events::Behaviors;
use yiron_core::{Error, Result};

use super::plumbing::{ActiveModelOf, KeyOf, KeyValueOf, Record, RecordState, key_columns};
use super::{AfterDelete, AfterSave, BeforeDelete, BeforeSave, ColumnOf, ModelOf, Query};
use crate::Db;

/// A row of a table. Implement it for the type that `#[record]` defines, even with an empty block.
#[diagnostic::on_unimplemented(message = "`{Self}` needs `impl ActiveRecord for {Self} {{}}`")]
pub trait ActiveRecord: Record {
    /// The behaviours of the class. One set serves all its records.
    fn behaviors() -> Behaviors {
        Behaviors::default()
    }

    /// A record that is not saved yet, with each field at its type's default.
    fn new() -> Self {
        Self::from_state(RecordState::new(Self::blank()))
    }

    /// A query for all records of the class.
    fn find() -> Query<Self> {
        Query::from(Self::Entity::find())
    }

    /// A query for the record with this primary key.
    fn find_by_id(key: impl Into<KeyValueOf<Self>>) -> Query<Self> {
        Self::find().by_id(key)
    }

    /// The record with this primary key.
    fn find_one(
        db: &Db,
        key: impl Into<KeyValueOf<Self>>,
    ) -> impl Future<Output = Result<Option<Self>>> + Send {
        Self::find_by_id(key).one(db)
    }

    /// Whether it is not in the database.
    fn is_new_record(&self) -> bool {
        self.state().old.is_none()
    }

    /// Its values when it was last loaded or saved.
    fn old_attributes(&self) -> Option<&ModelOf<Self>> {
        self.state().old.as_deref()
    }

    /// Whether a column differs from when it was last loaded or saved. True for a new record.
    fn is_changed(&self, column: ColumnOf<Self>) -> bool {
        self.old_attributes()
            .is_none_or(|old| old.get(column) != self.state().model.get(column))
    }

    /// Inserts it, or updates the columns that changed. False if a handler cancelled the save.
    ///
    /// The row and all that behaviours write are one transaction. Unless that commits, the record
    /// stays as it was.
    fn save(&mut self, db: &Db) -> impl Future<Output = Result<bool>> + Send {
        async move {
            let (events, transaction, is_insert) = (
                db.events::<Self>()?,
                db.begin().await?,
                self.is_new_record(),
            );
            let event = events
                .trigger(BeforeSave {
                    record: self.clone(),
                    db: transaction.clone(),
                    is_insert,
                })
                .await?;
            if event.is_cancelled() {
                return transaction.rollback().await.map(|()| false);
            }
            let BeforeSave { mut record, db, .. } = event.into_inner();
            let model = write(&record, &db).await?;
            record.state_mut().model = model.clone();
            let mut record = events
                .trigger(AfterSave {
                    record,
                    db,
                    is_insert,
                })
                .await?
                .into_inner()
                .record;
            transaction.commit().await?;
            record.state_mut().old = Some(Arc::new(model));
            *self = record;
            Ok(true)
        }
    }

    /// Deletes its row. False if a handler cancelled that, or if the row was gone.
    fn delete(&mut self, db: &Db) -> impl Future<Output = Result<bool>> + Send {
        async move {
            let Some(old) = self.old_attributes().cloned() else {
                return Ok(false);
            };
            let (events, transaction) = (db.events::<Self>()?, db.begin().await?);
            let event = events
                .trigger(BeforeDelete {
                    record: self.clone(),
                    db: transaction.clone(),
                })
                .await?;
            let row: ActiveModelOf<Self> = old.into_active_model();
            if event.is_cancelled() || row.delete(&*transaction).await?.rows_affected == 0 {
                return transaction.rollback().await.map(|()| false);
            }
            let BeforeDelete { record, db } = event.into_inner();
            events.trigger(AfterDelete { record, db }).await?;
            transaction.commit().await?;
            self.state_mut().old = None;
            Ok(true)
        }
    }
}

async fn write<R: ActiveRecord>(record: &R, db: &Db) -> Result<ModelOf<R>> {
    let model = &record.state().model;
    let mut row: ActiveModelOf<R> = model.clone().into_active_model();
    if record.is_new_record() {
        row = row.reset_all();
        // A key that was left at its default is the database's to choose.
        for key in key_columns::<R>()
            .filter(|key| KeyOf::<R>::auto_increment() && model.get(*key) == R::blank().get(*key))
        {
            row.not_set(key);
        }
        return Ok(row.insert(db).await?);
    }
    if key_columns::<R>().any(|key| record.is_changed(key)) {
        return Err(Error::internal(
            "the primary key of a saved record cannot change",
        ));
    }
    ColumnOf::<R>::iter()
        .filter(|column| record.is_changed(*column))
        .for_each(|column| row.reset(column));
    Ok(row.update(db).await?)
}
