//! Loads a relation of many records at once.

use std::collections::HashMap;
use std::sync::Arc;
use yiron_core::cache::Expiry;

use indexmap::IndexMap;
use sea_orm::sea_query::IntoValueTuple;
#[cfg(feature = "postgres")]
use sea_orm::sea_query::SelectStatement;
use sea_orm::{EntityTrait, PrimaryKeyTrait, QueryResult, QuerySelect, TryGetableMany, Value};
use yiron_core::__private::BoxFuture;
use yiron_core::Result;

use super::Relation;
use super::relation::{qualified, values};
use crate::Db;
#[cfg(feature = "postgres")]
use crate::fast_paths::joined_parents::{Joined, join};
use crate::record::ActiveRecord;
use crate::record::columns::value_text;
use crate::record::plumbing::{Loaded, RecordState};

/// Keeps the keys in one `IN (...)` well under every database's limit on bound values.
const BATCH: usize = 5000;

/// A relation of the entity `E` to records of any class.
pub struct With<E: EntityTrait>(Arc<dyn Load<E>>);

impl<E: EntityTrait> With<E> {
    pub(crate) async fn load(
        &self,
        mut parents: Vec<&mut RecordState<E>>,
        db: &Db,
        expiry: Option<&Arc<Expiry>>,
    ) -> Result<()> {
        for batch in parents.chunks_mut(BATCH) {
            self.0.load(batch, db, expiry).await?;
        }
        Ok(())
    }

    /// Adds the related record to the row of `statement`, if it can be joined.
    #[cfg(feature = "postgres")]
    pub(crate) fn join(
        &self,
        statement: &mut SelectStatement,
        position: usize,
    ) -> Option<Box<dyn Joined<E>>> {
        self.0.join(statement, position)
    }
}

impl<E: EntityTrait> Clone for With<E> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<E: EntityTrait<Model: Sync>, C: ActiveRecord> From<Relation<E, C>> for With<E> {
    fn from(relation: Relation<E, C>) -> Self {
        Self(Arc::new(relation))
    }
}

trait Load<E: EntityTrait>: Send + Sync {
    fn load<'a>(
        &'a self,
        parents: &'a mut [&mut RecordState<E>],
        db: &'a Db,
        expiry: Option<&'a Arc<Expiry>>,
    ) -> BoxFuture<'a, Result<()>>;

    #[cfg(feature = "postgres")]
    fn join(&self, statement: &mut SelectStatement, position: usize) -> Option<Box<dyn Joined<E>>>;
}

/// As text, since the two sides of a relation may have different integer types. `None` with a NULL.
pub(super) fn key_text(values: &[Value]) -> Option<Vec<String>> {
    values.iter().map(value_text).collect()
}

impl<E: EntityTrait<Model: Sync>, C: ActiveRecord> Relation<E, C> {
    /// The related records, by the key of their parent.
    async fn groups(
        &self,
        keys: Vec<Vec<Value>>,
        db: &Db,
        expiry: Option<&Arc<Expiry>>,
    ) -> Result<HashMap<Vec<String>, Vec<C>>> {
        let mut groups = HashMap::<_, Vec<C>>::with_capacity(keys.len());
        if keys.is_empty() {
            return Ok(groups);
        }
        let like = keys[0].clone();
        let (first, mut query) = (
            self.first_step(),
            self.query(keys).then_by_key().cache_like(expiry),
        );
        // Behind a junction, a record does not say whose it is, so each row has to.
        let mut aliases = Vec::new();
        if (self.steps)().1.is_some() {
            let columns = qualified(&first.to_tbl, &first.to_col);
            for (position, column) in columns.iter().enumerate() {
                aliases.push(format!("yiron_parent_{position}"));
                query = query.expr_as(column.clone(), aliases[position].as_str());
            }
            query = query.with_single_keys(columns.into_iter());
        }
        let key = |row: &QueryResult| {
            Ok(if aliases.is_empty() {
                None
            } else {
                key_text(&parent_key::<E>(row, &aliases)?)
            })
        };
        let (statement, reader) = query.split();
        let (records, keys) = reader
            .stored(statement, db, &like[..aliases.len().min(like.len())], key)
            .await?;
        for (record, key) in reader.complete(records, db).await?.into_iter().zip(keys) {
            let own = || {
                key_text(&values::<C::Entity>(
                    record.old_attributes()?,
                    &first.to_col,
                ))
            };
            groups
                .entry(key.or_else(own).unwrap_or_default())
                .or_insert_with(|| Vec::with_capacity(1))
                .push(record);
        }
        Ok(groups)
    }
}

fn parent_key<E: EntityTrait>(row: &QueryResult, aliases: &[String]) -> Result<Vec<Value>> {
    let key = <E::PrimaryKey as PrimaryKeyTrait>::ValueType::try_get_many(row, "", aliases);
    Ok(key
        .map_err(sea_orm::DbErr::from)?
        .into_value_tuple()
        .into_iter()
        .collect())
}

impl<E: EntityTrait<Model: Sync>, C: ActiveRecord> Load<E> for Relation<E, C> {
    fn load<'a>(
        &'a self,
        parents: &'a mut [&mut RecordState<E>],
        db: &'a Db,
        expiry: Option<&'a Arc<Expiry>>,
    ) -> BoxFuture<'a, Result<()>> {
        Box::pin(async move {
            let columns = self.first_step().from_col;
            let mut distinct = IndexMap::with_capacity(parents.len());
            let mut place = |key: Vec<Value>| Some(distinct.insert_full(key_text(&key)?, key).0);
            let places: Vec<_> = parents
                .iter()
                .map(|it| place(values::<E>(it.model(), &columns)))
                .collect();
            let (texts, keys): (Vec<_>, _) = distinct.into_iter().unzip();
            let loaded = |records| {
                Arc::new(Loaded {
                    records,
                    is_many: self.is_many,
                })
            };
            let mut groups = self.groups(keys, db, expiry).await?;
            // Parents with the same key share one copy of their records.
            let groups: Vec<_> = texts
                .iter()
                .map(|key| loaded(groups.remove(key).unwrap_or_default()))
                .collect();
            for (parent, place) in parents.iter_mut().zip(places) {
                parent.set_related(
                    self.name,
                    place.map_or_else(|| loaded(Vec::new()), |at| groups[at].clone()),
                );
            }
            Ok(())
        })
    }

    #[cfg(feature = "postgres")]
    fn join(&self, statement: &mut SelectStatement, position: usize) -> Option<Box<dyn Joined<E>>> {
        use sea_orm::Identity::Unary;

        let (step, junction) = (self.steps)();
        let (Unary(from), Unary(to)) = (&step.from_col, &step.to_col) else {
            return None;
        };
        if self.is_many || junction.is_some() || step.on_condition.is_some() {
            return None;
        }
        join(
            (self.name, self.scoped()),
            (&from.inner(), &to.inner()),
            statement,
            position,
        )
    }
}
