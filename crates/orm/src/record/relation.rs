//! Loads the relations of many records at once.

use std::marker::PhantomData;
use std::sync::Arc;

use sea_orm::{EntityTrait, LoaderTrait, QueryOrder, Related};
use yiron_core::__private::BoxFuture;
use yiron_core::Result;

use super::ModelOf;
use super::plumbing::{Record, RecordState, key_columns};
use crate::Db;

/// Keeps the keys in one `IN (...)` well under every database's limit on bound values.
const BATCH: usize = 5000;

/// A relation from the record `P` to the record `C`, such as `Post::AUTHOR`.
#[must_use]
pub struct Relation<P, C> {
    name: &'static str,
    is_many: bool,
    nested: Vec<With<C>>,
    parent: PhantomData<fn() -> P>,
}

impl<P, C> Relation<P, C> {
    #[doc(hidden)]
    pub const fn one(name: &'static str) -> Self {
        Self {
            name,
            is_many: false,
            nested: Vec::new(),
            parent: PhantomData,
        }
    }

    #[doc(hidden)]
    pub const fn many(name: &'static str) -> Self {
        Self {
            name,
            is_many: true,
            nested: Vec::new(),
            parent: PhantomData,
        }
    }

    /// Loads a relation of the related records too.
    pub fn with(mut self, relation: impl Into<With<C>>) -> Self {
        self.nested.push(relation.into());
        self
    }
}

/// A relation of `R` to records of any class.
pub struct With<R>(Arc<dyn Load<R>>);

impl<R> Clone for With<R> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<P: Record<Entity: Related<C::Entity>>, C: Record> From<Relation<P, C>> for With<P> {
    fn from(relation: Relation<P, C>) -> Self {
        Self(Arc::new(relation))
    }
}

trait Load<R>: Send + Sync {
    fn load<'a>(&'a self, records: &'a mut [R], db: &'a Db) -> BoxFuture<'a, Result<()>>;
}

pub(super) async fn load_all<R>(relations: &[With<R>], records: &mut [R], db: &Db) -> Result<()> {
    for relation in relations {
        for batch in records.chunks_mut(BATCH) {
            relation.0.load(batch, db).await?;
        }
    }
    Ok(())
}

impl<P: Record<Entity: Related<C::Entity>>, C: Record> Load<P> for Relation<P, C> {
    fn load<'a>(&'a self, parents: &'a mut [P], db: &'a Db) -> BoxFuture<'a, Result<()>> {
        Box::pin(async move {
            let models: Vec<ModelOf<P>> = parents
                .iter()
                .map(|parent| parent.state().model.clone())
                .collect();
            let select = key_columns::<C>().fold(C::Entity::find(), QueryOrder::order_by_asc);
            let groups: Vec<Vec<ModelOf<C>>> = if self.is_many {
                models.load_many(select, db).await?
            } else {
                models
                    .load_one(select, db)
                    .await?
                    .into_iter()
                    .map(Vec::from_iter)
                    .collect()
            };
            let sizes: Vec<usize> = groups.iter().map(Vec::len).collect();
            let mut children: Vec<C> = groups
                .into_iter()
                .flatten()
                .map(|model| C::from_state(RecordState::stored(model)))
                .collect();
            load_all(&self.nested, &mut children, db).await?;

            let mut children = children.into_iter();
            for (parent, size) in parents.iter_mut().zip(sizes) {
                parent.state_mut().set_related(
                    self.name,
                    children.by_ref().take(size).collect(),
                    self.is_many,
                );
            }
            Ok(())
        })
    }
}
