//! Reads `Post[tags][]=a` into nested values, as PHP does.

use indexmap::IndexMap;
use serde_json::{Map, Value};
use yiron_core::model::{Posted, UploadedFile};
use yiron_core::{Error, Result};

use super::settings::Limits;
use crate::url::encoding::decode;

/// The values of one query or form. Indexes are keys, so a large one allocates nothing.
pub(super) struct Nested {
    root: Table,
    fields: usize,
    /// All values of each name that came more than once.
    repeats: IndexMap<String, Vec<String>>,
    limits: Limits,
}

#[derive(Default)]
struct Table {
    entries: IndexMap<String, Node>,
    /// The key that `[]` stands for: one more than the highest number so far.
    next_index: u64,
}

enum Node {
    Text(String),
    Table(Table),
}

impl Nested {
    pub(super) fn new(limits: Limits) -> Self {
        Self {
            root: Table::default(),
            fields: 0,
            repeats: IndexMap::new(),
            limits,
        }
    }

    pub(super) fn parse(text: &str, limits: Limits) -> Result<Self> {
        let mut nested = Self::new(limits);
        for pair in pairs(text) {
            let (name, value) = pair?;
            nested.insert(&name, value)?;
        }
        Ok(nested)
    }

    pub(super) fn insert(&mut self, name: &str, value: String) -> Result<()> {
        self.fields += 1;
        if self.fields > self.limits.max_fields {
            return Err(self.limits.too_many_fields());
        }
        let keys = keys(name).unwrap_or_else(|| vec![name]);
        if keys.len() > self.limits.max_depth + 1 {
            return Err(self.limits.too_deep());
        }
        if let Some((old, new)) = (!name.is_empty())
            .then(|| self.root.insert(&keys, value))
            .flatten()
        {
            self.repeats
                .entry(name.to_owned())
                .or_insert_with(|| vec![old])
                .push(new);
        }
        Ok(())
    }

    pub(super) fn into_posted(mut self, files: Vec<UploadedFile>) -> Posted {
        let repeats = self.repeats.drain(..).collect();
        Posted::new(self.finish().into(), files).with_repeats(repeats)
    }

    pub(super) fn finish(self) -> Map<String, Value> {
        self.root.into_map()
    }
}

/// The decoded names and values of a query or form, in order.
pub(crate) fn pairs(text: &str) -> impl Iterator<Item = Result<(String, String)>> {
    text.split('&').filter(|pair| !pair.is_empty()).map(|pair| {
        let (name, value) = pair.split_once('=').unwrap_or((pair, ""));
        decode(name).zip(decode(value)).ok_or_else(not_utf8)
    })
}

pub(super) fn not_utf8() -> Error {
    Error::bad_request("A field of the request is not UTF-8 text.")
}

/// `a`, `b` and an empty key for `a[b][]`. `None` for a name that is not of that form.
fn keys(name: &str) -> Option<Vec<&str>> {
    let (first, rest) = name
        .split_once('[')
        .filter(|(first, _)| !first.is_empty())?;
    Some(
        std::iter::once(first)
            .chain(rest.strip_suffix(']')?.split("]["))
            .collect(),
    )
}

impl Table {
    /// If the value takes the place of another, the result is both.
    fn insert(&mut self, keys: &[&str], value: String) -> Option<(String, String)> {
        let (key, rest) = keys.split_first()?;
        let key = if key.is_empty() {
            self.next_index.to_string()
        } else {
            (*key).to_owned()
        };
        // Only numbers that leave room to count on from are indexes.
        if let Some(index) = key
            .parse::<u64>()
            .ok()
            .filter(|it| it.to_string() == key && (*it < 1 << 62 || *it == self.next_index))
        {
            self.next_index = self.next_index.max(index + 1);
        }
        if rest.is_empty() {
            let (at, old) = self.entries.insert_full(key, Node::Text(value));
            return match (old?, &self.entries[at]) {
                (Node::Text(old), Node::Text(new)) => Some((old, new.clone())),
                _ => None,
            };
        }
        let node = self.entries.entry(key).or_insert(Node::Text(String::new()));
        if let Node::Text(_) = node {
            *node = Node::Table(Self::default());
        }
        let Node::Table(table) = node else {
            return None;
        };
        table.insert(rest, value)
    }

    fn into_map(self) -> Map<String, Value> {
        self.entries
            .into_iter()
            .map(|(key, node)| (key, node.into_value()))
            .collect()
    }
}

impl Node {
    fn into_value(self) -> Value {
        match self {
            Self::Text(text) => Value::String(text),
            Self::Table(table)
                if table
                    .entries
                    .keys()
                    .enumerate()
                    .all(|(index, key)| *key == index.to_string()) =>
            {
                table.entries.into_values().map(Self::into_value).collect()
            }
            Self::Table(table) => Value::Object(table.into_map()),
        }
    }
}

impl crate::Context {
    /// The query as a form to load. Unlike with [`params`](Self::params), a list gets all of `t=1&t=2`.
    pub fn query(&self) -> Posted {
        let limits = self.site().0.request.limits;
        let nested = Nested::parse(self.request().query_string(), limits);
        nested
            .unwrap_or_else(|_| Nested::new(limits))
            .into_posted(Vec::new())
    }
}
