//! The log entries of the latest requests.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use indexmap::IndexMap;
use parking_lot::Mutex;
use yiron_core::log::{Entry, Level, LogTarget};
use yiron_macros::Component;

/// Of one request. Further ones are dropped.
const MAX_ENTRIES: usize = 2000;

pub(crate) const SQL: &str = "yiron::db";
pub(crate) const VIEWS: &str = "yiron::view";
pub(crate) const MAIL: &str = "yiron::mail";
pub(crate) const RULE: &str = "yiron::url";
const REQUEST: &str = "yiron::request";

pub(crate) fn field<'e>(entry: &'e Entry, name: &str) -> &'e str {
    entry
        .fields
        .iter()
        .find(|(other, _)| *other == name)
        .map_or("", |(_, value)| value)
}

/// A request that has been answered.
#[derive(Clone)]
pub(crate) struct Visit {
    pub(crate) answer: Entry,
    entries: Vec<Entry>,
}

impl Visit {
    pub(crate) fn get(&self, name: &str) -> &str {
        field(&self.answer, name)
    }

    pub(crate) fn of(&self, category: &str) -> impl Iterator<Item = &Entry> {
        self.entries
            .iter()
            .filter(move |it| it.category == category && it.level == Level::Debug)
    }

    /// The entries that have no panel of their own.
    pub(crate) fn log(&self) -> impl Iterator<Item = &Entry> {
        self.entries.iter().filter(|it| {
            it.level != Level::Debug || ![SQL, VIEWS, MAIL, RULE].contains(&&*it.category)
        })
    }

    /// Each statement that ran more than once, and how often.
    pub(crate) fn repeated(&self) -> Vec<(&str, usize)> {
        let mut counts = IndexMap::<&str, usize>::new();
        self.of(SQL)
            .for_each(|it| *counts.entry(&it.message).or_default() += 1);
        counts.into_iter().filter(|(_, count)| *count > 1).collect()
    }

    pub(crate) fn sql_millis(&self) -> f64 {
        self.of(SQL)
            .filter_map(|it| field(it, "elapsed_ms").parse::<f64>().ok())
            .fold(0.0, |sum, it| sum + it)
    }
}

#[derive(Component)]
pub(crate) struct History {
    #[state]
    pub(crate) size: AtomicUsize,
    /// What the routes of the module itself start with. They are not kept.
    #[state]
    pub(crate) own: Mutex<Vec<String>>,
    #[state]
    open: Mutex<IndexMap<String, Vec<Entry>>>,
    #[state]
    answered: Mutex<IndexMap<String, Visit>>,
}

impl History {
    fn add(&self, id: &str, entry: Entry) {
        let mut open = self.open.lock();
        if entry.category != REQUEST {
            let entries = open.entry(id.to_owned()).or_default();
            entries.extend((entries.len() < MAX_ENTRIES).then_some(entry));
            // A request that was given up on is never answered.
            return keep_last(&mut open, 1000);
        }
        let (entries, route) = (
            open.shift_remove(id).unwrap_or_default(),
            field(&entry, "route"),
        );
        let is_file = route.is_empty() && entries.is_empty();
        if !is_file && !self.own.lock().iter().any(|start| route.starts_with(start)) {
            let mut answered = self.answered.lock();
            answered.insert(
                id.to_owned(),
                Visit {
                    answer: entry,
                    entries,
                },
            );
            keep_last(&mut answered, self.size.load(Ordering::Relaxed));
        }
    }

    /// The newest first.
    pub(crate) fn all(&self) -> Vec<Visit> {
        self.answered.lock().values().rev().cloned().collect()
    }

    /// The log is written on a thread of its own, so a request that has just ended may need a moment.
    pub(crate) async fn find(&self, id: &str) -> Option<Visit> {
        for _ in 0..100 {
            if let Some(visit) = self.answered.lock().get(id) {
                return Some(visit.clone());
            }
            tokio::time::sleep(Duration::from_millis(20)).await;
        }
        None
    }
}

fn keep_last<T>(map: &mut IndexMap<String, T>, count: usize) {
    map.drain(..map.len().saturating_sub(count));
}

#[derive(Component)]
#[component(implements(LogTarget))]
struct HistoryTarget {
    history: Arc<History>,
}

impl LogTarget for HistoryTarget {
    fn write(&self, entry: &Entry) -> std::io::Result<()> {
        match field(entry, "request_id") {
            "" => {}
            id => self.history.add(id, entry.clone()),
        }
        Ok(())
    }
}
