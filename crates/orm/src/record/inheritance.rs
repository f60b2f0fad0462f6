//! Several classes of record in one table.

use std::any::type_name;
use std::marker::PhantomData;

use sea_orm::{ModelTrait, QueryFilter};
use yiron_core::events::{Behavior, Behaviors, Event, Handlers};
use yiron_core::model::{AfterValidate, BeforeValidate};
use yiron_core::{Result, behaviors};

use super::columns::{column_of, same};
use super::plumbing::Record;
use super::{
    ActiveRecord, AfterCommit, AfterDelete, AfterFind, AfterRefresh, AfterSave, BeforeDelete,
    BeforeSave, ColumnOf,
};
use crate::query::Query;

/// The columns that tell the rows of `R` from the others in its table.
pub(crate) fn discriminators<R: Record>() -> Vec<ColumnOf<R>> {
    let Some(attribute) = R::DISCRIMINATOR else {
        return Vec::new();
    };
    discriminators::<R::Parent>()
        .into_iter()
        .chain(column_of::<R>(attribute))
        .collect()
}

/// Whether a record's values are those that mark its class.
pub fn is_of_class<R: Record>(record: &R) -> bool {
    let is_same =
        |column: ColumnOf<R>| record.state().model().get(column) == R::blank().get(column);
    discriminators::<R>().into_iter().all(is_same)
}

/// Narrows a query to the rows of its class.
pub(crate) fn of_class<R: ActiveRecord>(query: Query<R>) -> Query<R> {
    match R::DISCRIMINATOR {
        Some(_) => query.filter(same::<R>(&R::blank(), discriminators::<R>())),
        None => query,
    }
}

/// Applies the default scopes of a class and of those above it.
pub(crate) fn scoped<R: ActiveRecord>(query: Query<R>) -> Query<R> {
    R::default_scope(match R::DISCRIMINATOR {
        Some(_) => scoped::<R::Parent>(query.cast()).cast(),
        None => query,
    })
}

/// The path of the class that `R` descends from, or its own.
pub fn root_class<R: Record>() -> &'static str {
    R::DISCRIMINATOR.map_or_else(type_name::<R>, |_| root_class::<R::Parent>())
}

/// The behaviours of a class. Those of its parent come first.
pub fn behaviors_of<R: ActiveRecord>() -> Behaviors {
    match R::DISCRIMINATOR {
        Some(_) => behaviors![Inherited::<R>(PhantomData)].and(R::behaviors()),
        None => R::behaviors(),
    }
}

/// Triggers each event of a subclass on its parent too.
struct Inherited<R>(PhantomData<fn() -> R>);

macro_rules! inherit {
    ($($method:ident: $event:ident.$record:ident, $source:ident;)*) => {
        impl<R: ActiveRecord> Inherited<R> {$(
            async fn $method(&self, event: &mut Event<$event<R>>) -> Result<()> {
                let parent = event.about(R::Parent::from_state(event.$record.state().clone()));
                let heard = event.$source.events::<R::Parent>()?.trigger(parent).await?;
                if heard.is_cancelled() {
                    event.cancel();
                }
                event.$record.state_mut().clone_from(heard.$record.state());
                Ok(())
            }
        )*}

        impl<R: ActiveRecord> Behavior for Inherited<R> {
            fn events(handlers: &mut Handlers<Self>) {
                $(handlers.on(Self::$method);)*
            }
        }
    };
}

inherit! {
    before_validate: BeforeValidate.model, services;
    after_validate: AfterValidate.model, services;
    after_find: AfterFind.record, db;
    after_refresh: AfterRefresh.record, db;
    before_save: BeforeSave.record, db;
    after_save: AfterSave.record, db;
    before_delete: BeforeDelete.record, db;
    after_delete: AfterDelete.record, db;
    after_commit: AfterCommit.record, db;
}
