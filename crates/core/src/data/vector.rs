//! A vector as a data source.

use std::cmp::Ordering;

use async_trait::async_trait;
use serde::Serialize;
use serde_json::Value;

use super::{DataSource, Direction};
use crate::Result;

/// A column is a field of the serialised item, or a path to one such as `author.name`.
#[async_trait]
impl<T: Serialize + Send + Sync> DataSource for Vec<T> {
    type Item = T;

    async fn total_count(&self) -> Result<u64> {
        Ok(self.len() as u64)
    }

    async fn read(self, order: &[(String, Direction)], offset: u64, limit: u64) -> Result<Self> {
        let keyed = |item: T| -> Result<(Vec<Value>, T)> {
            let whole = if order.is_empty() {
                Value::Null
            } else {
                serde_json::to_value(&item)?
            };
            let key = |path: &str| {
                path.split('.')
                    .fold(&whole, |value, key| &value[key])
                    .clone()
            };
            Ok((order.iter().map(|(path, _)| key(path)).collect(), item))
        };
        let mut items = self.into_iter().map(keyed).collect::<Result<Vec<_>>>()?;
        items.sort_by(|(a, _), (b, _)| {
            let each = a
                .iter()
                .zip(b)
                .zip(order)
                .map(|((a, b), (_, direction))| match direction {
                    Direction::Asc => compare(a, b),
                    Direction::Desc => compare(b, a),
                });
            each.fold(Ordering::Equal, Ordering::then)
        });
        let page = items
            .into_iter()
            .skip(usize::try_from(offset)?)
            .take(usize::try_from(limit)?);
        Ok(page.map(|(_, item)| item).collect())
    }
}

/// A total order: null, then flags, numbers and text.
fn compare(a: &Value, b: &Value) -> Ordering {
    let kind = |value: &Value| (value.is_string(), value.is_number(), value.as_bool());
    let number = |value: &Value| value.as_f64().unwrap_or_default();
    // Large integers differ where their floats do not.
    let exact = |value: &Value| value.as_number().and_then(serde_json::Number::as_i128);
    (kind(a).cmp(&kind(b)))
        .then(number(a).total_cmp(&number(b)))
        .then(exact(a).cmp(&exact(b)))
        .then(a.as_str().cmp(&b.as_str()))
}
