//! What every record can do.

use sea_orm::{EntityTrait, Iterable, ModelTrait};
use yiron_core::__private::Definition;
use yiron_core::class::short_name;
use yiron_core::events::Behaviors;
use yiron_core::model::{Fields, Rules, Scenarios};
use yiron_core::{Result, model_declarations};

use super::plumbing::{KeyValueOf, Record, RecordState};
use super::{ColumnOf, ModelOf, inheritance, write};
use crate::Db;
use crate::query::Query;
use crate::relations::{Relation, With, link};

/// A row of a table. Implement it for the type that `#[record]` defines, even with an empty block.
///
/// The methods down to [`optimistic_lock`](Self::optimistic_lock) are there to be overridden.
#[diagnostic::on_unimplemented(message = "`{Self}` needs `impl ActiveRecord for {Self} {{}}`")]
pub trait ActiveRecord: Record {
    model_declarations!();

    /// What every query for the class starts with, those that load it as a relation included.
    fn default_scope(query: Query<Self>) -> Query<Self> {
        query
    }

    /// Narrows the records of this class that an API shows inside another's `expand`, where no
    /// controller of theirs is asked.
    fn expand_scope(query: Query<Self>) -> Query<Self> {
        match Self::DISCRIMINATOR {
            Some(_) => Self::Parent::expand_scope(query.cast()).cast(),
            None => query,
        }
    }

    /// The integer column that counts a row's versions. With it, a save or a delete fails with a
    /// 409 if the row has changed since that version was read.
    fn optimistic_lock() -> Option<ColumnOf<Self>> {
        Self::DISCRIMINATOR.and_then(|_| Self::Parent::optimistic_lock())
    }

    /// A record that is not saved yet, with each attribute at its default.
    fn new() -> Self {
        Self::from_state(RecordState::new(Self::blank()))
    }

    /// A query for all records in the default scope.
    fn find() -> Query<Self> {
        inheritance::scoped(Self::find_unscoped())
    }

    /// A query for all records, whatever the default scope says.
    fn find_unscoped() -> Query<Self> {
        inheritance::of_class(Query::from(Self::Entity::find()))
    }

    /// A query for the record with this primary key: a tuple, if it has several columns.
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
        !self.state().is_stored()
    }

    /// Its values when it was last loaded or saved.
    fn old_attributes(&self) -> Option<&ModelOf<Self>> {
        self.state().old()
    }

    /// Whether a column differs from when it was last loaded or saved. True for a new record.
    fn is_changed(&self, column: ColumnOf<Self>) -> bool {
        self.old_attributes()
            .is_none_or(|old| old.get(column) != self.state().model().get(column))
    }

    /// The columns that a save would write.
    fn dirty_attributes(&self) -> Vec<ColumnOf<Self>> {
        ColumnOf::<Self>::iter()
            .filter(|column| self.is_changed(*column))
            .collect()
    }

    /// Validates it, then inserts it or updates the columns that changed.
    ///
    /// False if it is not valid or a handler cancelled. The row and all that behaviours write are
    /// one transaction; unless that commits, and any transaction around it, the record is as
    /// validation left it. If another save takes a value that a `unique` rule has just passed, and a
    /// unique index refuses this one, the result is false and the attribute has that rule's error.
    fn save(&mut self, db: &Db) -> impl Future<Output = Result<bool>> + Send {
        write::validate_and_save(self, db)
    }

    /// Like [`save`](Self::save), without validation.
    fn save_unvalidated(&mut self, db: &Db) -> impl Future<Output = Result<bool>> + Send {
        Box::pin(write::save(self, db))
    }

    /// Deletes its row. False if a handler cancelled that, or if the row was gone.
    fn delete(&mut self, db: &Db) -> impl Future<Output = Result<bool>> + Send {
        Box::pin(write::delete(self, db))
    }

    /// Reads its row again, and forgets its relations, errors and changes. False if the row is gone.
    fn refresh(&mut self, db: &Db) -> impl Future<Output = Result<bool>> + Send {
        write::refresh(self, db)
    }

    /// Adds to integer columns in the database itself, so that concurrent counts all arrive.
    ///
    /// It triggers no event and writes nothing else. False if the row is gone.
    fn update_counters(
        &mut self,
        db: &Db,
        steps: impl IntoIterator<Item = (ColumnOf<Self>, i64)>,
    ) -> impl Future<Output = Result<bool>> + Send {
        write::update_counters(self, db, steps.into_iter().collect())
    }

    /// A query for the records at the other end of a relation.
    fn related<C: ActiveRecord>(&self, relation: Relation<Self::Entity, C>) -> Query<C> {
        relation.query_for(self.state().model())
    }

    /// Loads a relation, as `Query::with` does.
    fn load_related(
        &mut self,
        db: &Db,
        relation: impl Into<With<Self::Entity>>,
    ) -> impl Future<Output = Result<()>> + Send {
        let relation = relation.into();
        async move { relation.load(vec![self.state_mut()], db, None).await }
    }

    /// Relates `other` to it: by a row in the junction, or else by setting the foreign key of
    /// whichever has it and saving that one without validation. False if a handler cancelled.
    fn link<C: ActiveRecord>(
        &mut self,
        db: &Db,
        relation: Relation<Self::Entity, C>,
        other: &mut C,
    ) -> impl Future<Output = Result<bool>> + Send {
        link::link(self, db, relation, other)
    }

    /// Undoes a link: deletes the junction's row, or sets the foreign key to NULL. False if they
    /// were not linked, or a handler cancelled.
    fn unlink<C: ActiveRecord>(
        &mut self,
        db: &Db,
        relation: Relation<Self::Entity, C>,
        other: &mut C,
    ) -> impl Future<Output = Result<bool>> + Send {
        link::unlink(self, db, relation, other)
    }

    /// Unlinks every record that the relation finds, in one transaction.
    fn unlink_all<C: ActiveRecord>(
        &mut self,
        db: &Db,
        relation: Relation<Self::Entity, C>,
    ) -> impl Future<Output = Result<()>> + Send {
        link::unlink_all(self, db, relation)
    }
}
