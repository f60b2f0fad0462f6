//! Reads an SQLite file on the thread that asks.
//!
//! The pool runs each statement on a thread of its own, and for a lookup by key the way there and
//! back takes many times as long as the lookup. Only quick, plain reads are done here. A read that is
//! slow, locked or fails is left to the pool, so results and errors are the pool's. Each statement is
//! a transaction of its own, and sees every commit.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::time::{Duration, Instant};

use chrono::{DateTime, NaiveDate, NaiveDateTime, NaiveTime, SecondsFormat};
use parking_lot::{Mutex, RwLock};
use rusqlite::config::DbConfig;
use rusqlite::types::{ToSqlOutput, Value as Owned, ValueRef};
use rusqlite::{Connection, OpenFlags};
use sea_orm::{Statement, Value};

/// A statement is stopped after this many rounds of this many instructions: about a millisecond or two.
const ROUNDS: u32 = 100;
const ROUND: i32 = 1000;
/// What instructions do not show, such as a cold disk, the clock does.
const SLOW: Duration = Duration::from_millis(3);
/// A busy machine makes any statement slow now and then, so once is no verdict.
const STRIKES: u32 = 3;
const BANNED_FOR: Duration = Duration::from_secs(30);
const MAX_SUSPECTS: usize = 1000;

pub(crate) type Row<'r> = rusqlite::Row<'r>;

pub(crate) struct InlineReads {
    file: PathBuf,
    /// At most one for each thread that has read at the same moment.
    idle: Mutex<Vec<ReadConnection>>,
    /// The statements that have failed here: how often in a row, and when last.
    suspects: RwLock<HashMap<String, (u32, Instant)>>,
}

struct ReadConnection {
    connection: Connection,
    rounds: Arc<AtomicU32>,
}

impl InlineReads {
    /// `None` if the URL has options that may change what a connection sees.
    pub(crate) fn new(file: PathBuf, url: &str) -> Option<Self> {
        let is_plain = |options: &str| options.starts_with("mode=rw") && !options.contains('&');
        url.split_once('?')
            .is_none_or(|it| is_plain(it.1))
            .then(|| Self {
                file,
                idle: Mutex::default(),
                suspects: RwLock::default(),
            })
    }

    fn open(&self) -> rusqlite::Result<ReadConnection> {
        let mut connection = Connection::open_with_flags(
            &self.file,
            OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX,
        )?;
        connection.busy_timeout(Duration::ZERO)?;
        connection.pragma_update(None, "query_only", true)?;
        // Otherwise a statement is planned anew whenever a bound value, such as its limit, is bound again.
        connection.set_db_config(DbConfig::SQLITE_DBCONFIG_ENABLE_QPSG, true)?;
        connection.set_prepared_statement_cache_capacity(128);
        let rounds = Arc::<AtomicU32>::default();
        let counted = rounds.clone();
        connection
            .progress_handler(ROUND, Some(move || counted.fetch_add(1, Relaxed) >= ROUNDS))?;
        Ok(ReadConnection { connection, rounds })
    }

    /// What `read` makes of each row, or nothing if the pool has to be asked.
    pub(crate) async fn select<T>(
        &self,
        statement: &Statement,
        read: impl Fn(&Row) -> Option<T>,
    ) -> Option<Vec<T>> {
        let suspicion = self.suspects.read().get(&statement.sql).copied();
        if suspicion.is_some_and(|(strikes, at)| strikes >= STRIKES && at.elapsed() < BANNED_FOR) {
            return None;
        }
        let (start, mut rows) = (Instant::now(), Vec::new());
        let is_done = self.each_row(statement, &mut |row| {
            read(row)
                .map(|it| rows.push(it))
                .filter(|()| rows.len() % 64 > 0 || start.elapsed() < SLOW)
        });
        let elapsed = start.elapsed();
        if is_done.is_none() || elapsed > SLOW {
            let mut suspects = self.suspects.write();
            if suspects.len() >= MAX_SUSPECTS {
                suspects.clear();
            }
            suspects.insert(
                statement.sql.clone(),
                (suspicion.map_or(1, |it| it.0.saturating_add(1)), start),
            );
        } else if suspicion.is_some() {
            self.suspects.write().remove(&statement.sql);
        }
        // Nothing here waits, so a loop of queries would otherwise keep the thread to itself.
        if elapsed > SLOW / 20 {
            tokio::task::yield_now().await;
        } else {
            tokio::task::consume_budget().await;
        }
        is_done.map(|()| rows)
    }

    fn each_row(
        &self,
        statement: &Statement,
        take: &mut dyn FnMut(&Row) -> Option<()>,
    ) -> Option<()> {
        let idle = self.idle.lock().pop();
        let reader = idle.or_else(|| self.open().ok())?;
        reader.rounds.store(0, Relaxed);
        let mut run = || {
            let (mut prepared, values) = (
                reader.connection.prepare_cached(&statement.sql).ok()?,
                statement.values.as_ref().map_or(&[][..], |it| &it.0),
            );
            (prepared.parameter_count() == values.len()).then_some(())?;
            for (number, value) in (1..).zip(values) {
                prepared
                    .raw_bind_parameter::<usize, _>(number, parameter(value)?)
                    .ok()?;
            }
            let mut rows = prepared.raw_query();
            while let Some(row) = rows.next().ok()? {
                take(row)?;
            }
            Some(())
        };
        let is_done = run();
        self.idle.lock().push(reader);
        is_done
    }
}

/// A value as the pool would bind it.
fn parameter(value: &Value) -> Option<ToSqlOutput<'_>> {
    Some(ToSqlOutput::Owned(match value {
        Value::String(Some(text)) => {
            return Some(ToSqlOutput::Borrowed(ValueRef::Text(text.as_bytes())));
        }
        Value::Bool(Some(flag)) => Owned::Integer((*flag).into()),
        Value::TinyInt(Some(number)) => Owned::Integer((*number).into()),
        Value::SmallInt(Some(number)) => Owned::Integer((*number).into()),
        Value::Int(Some(number)) => Owned::Integer((*number).into()),
        Value::BigInt(Some(number)) => Owned::Integer(*number),
        Value::Unsigned(Some(number)) => Owned::Integer((*number).into()),
        Value::BigUnsigned(Some(number)) => Owned::Integer((*number).try_into().ok()?),
        Value::Double(Some(number)) => Owned::Real(*number),
        Value::Enum(sea_orm::sea_query::OptionEnum::Some(it)) => Owned::Text(it.value.to_string()),
        Value::ChronoDate(Some(date)) => Owned::Text(date.format("%F").to_string()),
        Value::ChronoDateTime(Some(time)) => Owned::Text(time.format("%F %T%.f").to_string()),
        Value::ChronoDateTimeUtc(Some(time)) => {
            Owned::Text(time.to_rfc3339_opts(SecondsFormat::AutoSi, false))
        }
        _ => return None,
    }))
}

/// A cell as a value of the same type as `like`, if it is stored as the pool writes that type.
pub(crate) fn cell(row: &Row, at: usize, like: &Value) -> Option<Value> {
    Some(match (row.get_ref(at).ok()?, like) {
        (ValueRef::Null, _) => like.as_null(),
        (ValueRef::Integer(number), Value::Bool(_)) => (number != 0).into(),
        (ValueRef::Integer(number), Value::BigInt(_)) => number.into(),
        (ValueRef::Integer(number), Value::Int(_)) => i32::try_from(number).ok()?.into(),
        (ValueRef::Integer(number), Value::SmallInt(_)) => i16::try_from(number).ok()?.into(),
        (ValueRef::Integer(number), Value::Unsigned(_)) => u32::try_from(number).ok()?.into(),
        (ValueRef::Real(number), Value::Double(_)) => number.into(),
        (ValueRef::Real(number), Value::Decimal(_)) => {
            sea_orm::prelude::Decimal::try_from(number).ok()?.into()
        }
        (ValueRef::Blob(bytes), Value::Bytes(_)) => bytes.into(),
        (ValueRef::Blob(bytes), Value::Uuid(_)) => {
            sea_orm::prelude::Uuid::from_slice(bytes).ok()?.into()
        }
        (ValueRef::Text(bytes), _) => match (str::from_utf8(bytes).ok()?, like) {
            (text, Value::String(_)) => text.into(),
            (text, Value::ChronoDateTimeUtc(_)) => {
                DateTime::parse_from_rfc3339(text).ok()?.to_utc().into()
            }
            (text, Value::ChronoDateTime(_)) => {
                NaiveDateTime::parse_from_str(text, "%F %T%.f").ok()?.into()
            }
            (text, Value::ChronoDate(_)) => NaiveDate::parse_from_str(text, "%F").ok()?.into(),
            (text, Value::ChronoTime(_)) => NaiveTime::parse_from_str(text, "%T%.f").ok()?.into(),
            (text, Value::Json(_)) => serde_json::from_str::<serde_json::Value>(text).ok()?.into(),
            _ => return None,
        },
        _ => return None,
    })
}
