//! Reads the rows of a query, from the cache if it asks for that.

use std::any::type_name;

use sea_orm::sea_query::SelectStatement;
use sea_orm::{ConnectionTrait, FromQueryResult, Iterable, ModelTrait, QueryResult};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;
use yiron_core::Result;
use yiron_core::cache::{Expiry, Lookup};

use super::Query;
use crate::Db;
use crate::record::columns::table;
use crate::record::plumbing::RecordState;
use crate::record::{ActiveRecord, ColumnOf};

pub(super) fn records<R: ActiveRecord>(rows: &[QueryResult]) -> Result<Vec<R>> {
    let read = |row| {
        Ok(R::from_state(RecordState::stored(
            FromQueryResult::from_query_result(row, "")?,
        )))
    };
    rows.iter().map(read).collect()
}

/// The values of each record's columns, and what else each row has said.
fn encode<R: ActiveRecord, K: Serialize>((records, keys): &(Vec<R>, Vec<K>)) -> Option<Vec<u8>> {
    let mut rows = Vec::new();
    for record in records {
        let values = R::COLUMNS
            .iter()
            .map(|(at, _)| serde_json::to_value(record.slot(*at)).ok());
        let values: Vec<_> = values.collect::<Option<_>>()?;
        // JSON has no NaN, for one. What would come back changed is not kept.
        let same = restore::<R>(&values)?;
        let is_same = |column| same.state().model.get(column) == record.state().model.get(column);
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
    is_whole.then(|| R::from_state(RecordState::stored(record.state().model.clone())))
}

fn decode<R: ActiveRecord, K: DeserializeOwned>(bytes: &[u8]) -> Option<(Vec<R>, Vec<K>)> {
    let (rows, keys): (Vec<Vec<Value>>, _) = serde_json::from_slice(bytes).ok()?;
    Some((
        rows.iter()
            .map(|values| restore(values))
            .collect::<Option<_>>()?,
        keys,
    ))
}

impl<R: ActiveRecord> Query<R> {
    /// The records without their relations, and what `key` reads from each one's row.
    pub(crate) async fn stored<K>(
        &self,
        db: &Db,
        key: impl Fn(&QueryResult) -> Result<K> + Sync,
    ) -> Result<(Vec<R>, Vec<K>)>
    where
        K: Serialize + DeserializeOwned + Send,
    {
        let read = |rows: Vec<_>| {
            Ok((
                records(&rows)?,
                rows.iter().map(&key).collect::<Result<_>>()?,
            ))
        };
        self.read(db, &self.statement(), read, (encode, decode))
            .await
    }

    /// What `read` makes of the rows of `statement`, which is about this query.
    pub(super) async fn value<T>(
        &self,
        db: &Db,
        statement: &SelectStatement,
        read: impl FnOnce(Vec<QueryResult>) -> Result<T> + Send,
    ) -> Result<T>
    where
        T: Serialize + DeserializeOwned + Send,
    {
        self.read(
            db,
            statement,
            read,
            (
                |value| serde_json::to_vec(value).ok(),
                |bytes| serde_json::from_slice(bytes).ok(),
            ),
        )
        .await
    }

    async fn read<T: Send>(
        &self,
        db: &Db,
        statement: &SelectStatement,
        read: impl FnOnce(Vec<QueryResult>) -> Result<T> + Send,
        (encode, decode): Coding<T>,
    ) -> Result<T> {
        let statement = db.get_database_backend().build(statement);
        let Some(expiry) = &self.0.expiry else {
            return read(db.query_all_raw(statement).await?);
        };
        let cached = async {
            let Some((cache, key)) = db.place_for(&statement, type_name::<T>()).await? else {
                return read(db.query_all_raw(statement).await?);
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
                    let value = read(db.primary().query_all_raw(statement).await?)?;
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

type Coding<T> = (fn(&T) -> Option<Vec<u8>>, fn(&[u8]) -> Option<T>);
