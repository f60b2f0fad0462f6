//! Where slugs are kept unique.

use async_trait::async_trait;
use sea_orm::sea_query::Condition;
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QuerySelect};
use yiron_core::Result;

use crate::Db;
use crate::record::columns::{own_row, same};
use crate::record::{ActiveRecord, ColumnOf};

/// The slugs that a wanted one could collide with, numbered or not.
#[derive(Debug)]
#[non_exhaustive]
pub struct Namesakes {
    /// The slug without a number.
    pub slug: String,
    /// What each numbered one starts with. It has no `%`, `_` or `\`.
    pub prefix: String,
}

/// Knows which slugs are taken. The record's own column is one store, the shared table another.
#[async_trait]
pub trait SlugStore<R: ActiveRecord>: Send + Sync + 'static {
    /// The namesakes that `record` may not take.
    async fn taken(&self, db: &Db, record: &R, namesakes: &Namesakes) -> Result<Vec<String>>;

    /// Whether the word means something else where the record's slug stands in a URL.
    fn is_reserved(&self, _db: &Db, _record: &R, _slug: &str) -> bool {
        false
    }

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

/// The namesakes in the other rows that have the same values in `scope`.
pub(super) async fn taken_in_column<R: ActiveRecord>(
    db: &Db,
    record: &R,
    slug: ColumnOf<R>,
    scope: &[ColumnOf<R>],
    namesakes: &Namesakes,
) -> Result<Vec<String>> {
    let others = Condition::all()
        .add(
            Condition::any()
                .add(slug.eq(&namesakes.slug))
                .add(slug.starts_with(&namesakes.prefix)),
        )
        .add(same::<R>(record.state().model(), scope.iter().copied()))
        .add_option(own_row(record).map(Condition::not));
    let slugs = R::Entity::find().select_only().column(slug).filter(others);
    Ok(slugs.into_tuple().all(db).await?)
}
