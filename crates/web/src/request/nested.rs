//! Reads `Post[tags][]=a` into nested values, as PHP does.

use indexmap::IndexMap;
use serde_json::{Map, Value};
use yiron_core::{Error, Result};

use super::settings::Limits;
use crate::url::encoding::decode;

/// The values of one query or form. Indexes are keys, so a large one allocates nothing.
pub(super) struct Nested {
    root: Table,
    fields: usize,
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
            limits,
        }
    }

    pub(super) fn parse(text: &str, limits: Limits) -> Result<Map<String, Value>> {
        let mut nested = Self::new(limits);
        for pair in pairs(text) {
            let (name, value) = pair?;
            nested.insert(&name, value)?;
        }
        Ok(nested.finish())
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
        if !name.is_empty() {
            self.root.insert(&keys, value);
        }
        Ok(())
    }

    pub(super) fn finish(self) -> Map<String, Value> {
        self.root.into_map()
    }
}

/// The decoded names and values of a query or form, in order.
pub(super) fn pairs(text: &str) -> impl Iterator<Item = Result<(String, String)>> {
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
    fn insert(&mut self, keys: &[&str], value: String) {
        let Some((key, rest)) = keys.split_first() else {
            return;
        };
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
        let node = self.entries.entry(key).or_insert(Node::Text(String::new()));
        match node {
            _ if rest.is_empty() => *node = Node::Text(value),
            Node::Table(table) => table.insert(rest, value),
            Node::Text(_) => {
                let mut table = Table::default();
                table.insert(rest, value);
                *node = Node::Table(table);
            }
        }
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
