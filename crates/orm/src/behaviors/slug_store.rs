//! Where slugs are kept unique.

use async_trait::async_trait;
use sea_orm::sea_query::Condition;
use sea_orm::{ColumnTrait, EntityTrait, ModelTrait, QueryFilter, QuerySelect};
use yiron_core::Result;

use crate::Db;
use crate::record::plumbing::key_columns;
use crate::record::{ActiveRecord, ColumnOf};

/// Knows which slugs are taken. The record's own column is one store, the shared table another.
#[async_trait]
pub trait SlugStore<R: ActiveRecord>: Send + Sync + 'static {
    /// The slugs that start with `prefix` and that `record` may not take. A prefix has no `%` or `_`.
    async fn taken(&self, db: &Db, record: &R, prefix: &str) -> Result<Vec<String>>;

    /// Whether the record has moved to where its slug may be taken.
    fn has_moved(&self, record: &R) -> bool;

    /// Called after the record was saved with a new slug, or moved.
    async fn saved(&self, _db: &Db, _record: &R, _slug: &str) -> Result<()> {
        Ok(())
    }

    /// Called after the record was deleted.
    async fn deleted(&self, _db: &Db, _record: &R) -> Result<()> {
        Ok(())
    }
}

/// The slugs of the rows that have the same values in `scope`.
pub(super) async fn taken_in_column<R: ActiveRecord>(
    db: &Db,
    record: &R,
    slug: ColumnOf<R>,
    scope: &[ColumnOf<R>],
    prefix: &str,
) -> Result<Vec<String>> {
    let same = |column: ColumnOf<R>| {
        let value = record.state().model.get(column);
        if value.is_some() {
            column.eq(value)
        } else {
            column.is_null()
        }
    };
    let mut others = scope.iter().copied().map(same).fold(
        Condition::all().add(slug.starts_with(prefix)),
        Condition::add,
    );
    if !record.is_new_record() {
        others = others.add(
            key_columns::<R>()
                .map(same)
                .fold(Condition::all(), Condition::add)
                .not(),
        );
    }
    Ok(R::Entity::find()
        .select_only()
        .column(slug)
        .filter(others)
        .into_tuple()
        .all(db)
        .await?)
}
