//! Reads the rows of a query, from the cache if it asks for that.

use std::any::type_name;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use sea_orm::sea_query::SelectStatement;
use sea_orm::{
    ConnectionTrait, DbBackend, DynIden, EntityTrait, FromQueryResult, IdenStatic, Iterable,
    ModelTrait, QueryResult, Statement,
};
use serde_json::Value;
use yiron_core::Result;
use yiron_core::cache::{Expiry, Lookup};

use crate::Db;
use crate::fast_paths::inline_reads::{Row, cell};
use crate::record::columns::{table, value_text};
use crate::record::plumbing::{Record, RecordState};
use crate::record::{ActiveRecord, AfterFind, ColumnOf};
use crate::relations::With;

/// What a query has beside its statement.
#[derive(Clone)]
pub(crate) struct Reading<E: EntityTrait> {
    pub(crate) with: Vec<With<E>>,
    pub(super) joined_tables: Vec<DynIden>,
    pub(super) expiry: Option<Arc<Expiry>>,
}

/// Runs the statement of a query for `R`.
pub(crate) struct Reader<R: Record>(pub(crate) Reading<R::Entity>);

pub(crate) fn records<R: ActiveRecord>(rows: &[QueryResult]) -> Result<Vec<R>> {
    let read = |row| {
        Ok(R::from_state(RecordState::stored(
            FromQueryResult::from_query_result(row, "")?,
        )))
    };
    rows.iter().map(read).collect()
}

/// A record from a row that was read inline, which has its columns in their order.
fn record<R: ActiveRecord>(row: &Row, types: &[(ColumnOf<R>, sea_orm::Value)]) -> Option<R> {
    let mut model = R::unread();
    for (at, (column, like)) in types.iter().enumerate() {
        model.try_set(*column, cell(row, at, like)?).ok()?;
    }
    Some(R::from_state(RecordState::stored(model)))
}

/// The values of each record's columns, and what else each row has said.
fn encode<R: ActiveRecord>((records, keys): &(Vec<R>, Vec<Key>)) -> Option<Vec<u8>> {
    let mut rows = Vec::new();
    for record in records {
        let values = R::COLUMNS
            .iter()
            .map(|(at, _)| serde_json::to_value(record.slot(*at)).ok());
        let values: Vec<_> = values.collect::<Option<_>>()?;
        // JSON has no NaN, for one. What would come back changed is not kept.
        let same = restore::<R>(&values)?;
        let is_same =
            |column| same.state().model().get(column) == record.state().model().get(column);
        ColumnOf::<R>::iter()
            .all(is_same)
            .then(|| rows.push(values))?;
    }
    serde_json::to_vec(&(rows, keys)).ok()
}

fn restore<R: ActiveRecord>(values: &[Value]) -> Option<R> {
    let (mut record, mut columns) = (R::new(), R::COLUMNS.iter().zip(values));
    let is_whole = values.len() == R::COLUMNS.len()
        && columns
            .all(|((at, _), value)| record.slot_mut(*at).is_some_and(|slot| slot.restore(value)));
    is_whole.then(|| R::from_state(RecordState::stored(record.state().model().clone())))
}

fn decode<R: ActiveRecord>(bytes: &[u8]) -> Option<(Vec<R>, Vec<Key>)> {
    let (rows, keys): (Vec<Vec<Value>>, _) = serde_json::from_slice(bytes).ok()?;
    Some((
        rows.iter()
            .map(|values| restore(values))
            .collect::<Option<_>>()?,
        keys,
    ))
}

impl<R: ActiveRecord> Reader<R> {
    /// The records without their relations, and for each the values of the columns after its own, which
    /// are of the same types as `further`. `key` reads those from a row of the pool.
    pub(crate) async fn stored(
        &self,
        statement: SelectStatement,
        db: &Db,
        further: &[sea_orm::Value],
        key: impl Fn(&QueryResult) -> Result<Key> + Send + Sync,
    ) -> Result<(Vec<R>, Vec<Key>)> {
        let statement = built(statement, db);
        if self.0.expiry.is_none() && statement.db_backend == DbBackend::Sqlite {
            let unread = R::unread();
            let types: Vec<_> = ColumnOf::<R>::iter()
                .map(|column| (column, unread.get(column)))
                .collect();
            let is_as_expected = |row: &Row| {
                let names = row.as_ref();
                names.column_count() == types.len() + further.len()
                    && types
                        .iter()
                        .enumerate()
                        .all(|(at, it)| names.column_name(at) == Ok(it.0.as_str()))
            };
            let is_checked = AtomicBool::new(false);
            let read = |row: &Row| {
                (is_checked.swap(true, Relaxed) || is_as_expected(row)).then_some(())?;
                let key = further
                    .iter()
                    .zip(types.len()..)
                    .map(|(like, at)| value_text(&cell(row, at, like)?))
                    .collect::<Option<Vec<_>>>()?;
                Some((record(row, &types)?, Some(key).filter(|it| !it.is_empty())))
            };
            if let Some(rows) = db.read_inline(&statement, read).await {
                return Ok(rows.into_iter().unzip());
            }
        }
        let fetch = |db: Db, statement| async move {
            let rows = db.query_all_raw(statement).await?;
            Ok((
                records(&rows)?,
                rows.iter().map(&key).collect::<Result<_>>()?,
            ))
        };
        Box::pin(self.read(db, statement, fetch, (encode, decode))).await
    }

    /// These records, with their relations loaded and `AfterFind` triggered.
    pub(crate) async fn complete(&self, mut records: Vec<R>, db: &Db) -> Result<Vec<R>> {
        for relation in &self.0.with {
            let parents = records.iter_mut().map(R::state_mut).collect();
            relation.load(parents, db, self.0.expiry.as_ref()).await?;
        }
        announce(records, db).await
    }

    /// The result of a `SELECT COUNT(*)` about the query.
    pub(super) async fn count(&self, db: &Db, statement: SelectStatement) -> Result<i64> {
        let fetch = |db: Db, statement| async move { Ok(db.count(statement).await?) };
        self.number(db, built(statement, db), fetch).await
    }

    /// Whether a `SELECT 1` about the query has a row.
    pub(super) async fn exists(&self, db: &Db, statement: SelectStatement) -> Result<bool> {
        let fetch =
            |db: Db, statement| async move { Ok(db.query_all_raw(statement).await?.len() as i64) };
        Ok(self.number(db, built(statement, db), fetch).await? > 0)
    }

    /// The number in the first row, or 0 without one.
    async fn number<F: Future<Output = Result<i64>> + Send>(
        &self,
        db: &Db,
        statement: Statement,
        fetch: impl FnOnce(Db, Statement) -> F + Send,
    ) -> Result<i64> {
        if self.0.expiry.is_none()
            && let Some(mut rows) = db.read_inline(&statement, |row| row.get(0).ok()).await
        {
            return Ok(rows.pop().unwrap_or(0));
        }
        let coding: Coding<i64> = (
            |value| serde_json::to_vec(value).ok(),
            |bytes| serde_json::from_slice(bytes).ok(),
        );
        Box::pin(self.read(db, statement, fetch, coding)).await
    }

    async fn read<T: Send, F: Future<Output = Result<T>> + Send>(
        &self,
        db: &Db,
        statement: Statement,
        fetch: impl FnOnce(Db, Statement) -> F + Send,
        (encode, decode): Coding<T>,
    ) -> Result<T> {
        let Some(expiry) = &self.0.expiry else {
            return fetch(db.clone(), statement).await;
        };
        let cached = async {
            let Some((cache, key)) = db.place_for(&statement, type_name::<T>()).await? else {
                return fetch(db.clone(), statement).await;
            };
            let expiry = Expiry::clone(expiry).table(table::<R>());
            let expiry = self
                .0
                .joined_tables
                .iter()
                .fold(expiry, |expiry, table| expiry.table(&table.inner()));
            match cache.lookup(&key, &expiry, |bytes| decode(&bytes)).await {
                Lookup::Hit(value) => Ok(value),
                Lookup::Miss(vacancy) => {
                    // A replica may not have the write yet that made the last entry stale.
                    let value = fetch(db.primary(), statement).await?;
                    if let Some(bytes) = encode(&value) {
                        vacancy.fill(bytes).await;
                    }
                    Ok(value)
                }
            }
        };
        Box::pin(cached).await
    }
}

/// It takes the statement, which is large, so that no future keeps that while it waits.
pub(crate) fn built(statement: SelectStatement, db: &Db) -> Statement {
    db.get_database_backend().build(&statement)
}

/// Triggers `AfterFind` for each record.
pub(crate) async fn announce<R: ActiveRecord>(mut records: Vec<R>, db: &Db) -> Result<Vec<R>> {
    let events = db.events::<R>()?;
    if events.has_handlers::<AfterFind<R>>() {
        for record in std::mem::take(&mut records) {
            let event = events
                .trigger(AfterFind {
                    record,
                    db: db.clone(),
                })
                .await?;
            records.push(event.into_inner().record);
        }
    }
    Ok(records)
}

type Coding<T> = (fn(&T) -> Option<Vec<u8>>, fn(&[u8]) -> Option<T>);

/// The key of a parent, as text.
type Key = Option<Vec<String>>;
