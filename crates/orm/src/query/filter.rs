//! Turns a filter that a client sent into a condition.

use std::collections::HashMap;

use serde_json::Value;
use yiron_core::__private::{BoxFuture, text_of};
use yiron_core::di::Services;
use yiron_core::model::{Attribute, Model};
use yiron_core::{Error, Result};

use super::{AnyColumn, Where};
use crate::record::ActiveRecord;
use crate::record::columns::column_of;

/// Databases limit how long and deep a condition can be.
const MAX_PARTS: usize = 500;

/// Reads filters such as `{"or": [{"status": "draft"}, {"views": {"gt": 400}}]}`.
///
/// A search model says what can be filtered: only its safe attributes, with values that pass its
/// rules. The operators are `and`, `or`, `not`, `eq`, `neq`, `in` and `nin`; `lt`, `gt`, `lte` and
/// `gte` for numbers and dates; and `like` for text. The value `NULL` stands for null.
#[must_use]
pub struct DataFilter<M> {
    search: M,
    columns: HashMap<String, AnyColumn>,
}

fn refused(why: impl Into<String>) -> Error {
    Error::new(422, format!("The filter is not valid. {}", why.into()))
}

/// The items of a list, which a query string may have given as a table with numbers for keys.
fn items(value: &Value) -> Option<Vec<&Value>> {
    match value {
        Value::Array(items) => Some(items.iter().collect()),
        Value::Object(entries) if entries.keys().all(|key| key.parse::<u64>().is_ok()) => {
            Some(entries.values().collect())
        }
        _ => None,
    }
}

fn size(value: &Value) -> usize {
    match value {
        Value::Array(items) => 1 + items.iter().map(size).sum::<usize>(),
        Value::Object(entries) => 1 + entries.values().map(size).sum::<usize>(),
        _ => 1,
    }
}

impl<M: Model> DataFilter<M> {
    /// A filter on the records `R`. An attribute stands for the column of the same name.
    pub fn new<R: ActiveRecord>(search: M) -> Self {
        let column = |name: String| Some((AnyColumn::of::<R>(column_of::<R>(&name)?), name));
        let columns = search.safe_attributes().into_iter().filter_map(column);
        Self {
            columns: columns.map(|(column, name)| (name, column)).collect(),
            search,
        }
    }

    /// Lets an attribute stand for another column, which may be one of a joined table.
    pub fn column(
        mut self,
        attribute: impl Into<Attribute<M>>,
        column: impl Into<AnyColumn>,
    ) -> Self {
        self.columns
            .insert(attribute.into().as_ref().to_owned(), column.into());
        self
    }

    /// The attributes that it allows.
    #[doc(hidden)]
    pub fn attributes(&self) -> Vec<String> {
        self.search
            .safe_attributes()
            .into_iter()
            .filter(|name| self.columns.contains_key(name))
            .collect()
    }

    /// The condition, or a 422 that says what is wrong. Null is no condition.
    pub async fn parse(&self, filter: &Value, services: impl Into<Services>) -> Result<Where> {
        if size(filter) > MAX_PARTS {
            return Err(refused(format!("It has more than {MAX_PARTS} parts.")));
        }
        match filter {
            Value::Null => Ok(Where::all([])),
            _ => self.group(filter, &services.into()).await,
        }
    }

    fn group<'a>(
        &'a self,
        filter: &'a Value,
        services: &'a Services,
    ) -> BoxFuture<'a, Result<Where>> {
        Box::pin(async move {
            let entries = filter
                .as_object()
                .ok_or_else(|| refused("It must be a table."))?;
            let mut parts = Vec::new();
            for (key, value) in entries {
                match (key.as_str(), value.as_object()) {
                    ("not", _) => parts.push(!self.group(value, services).await?),
                    ("and" | "or", _) => {
                        let mut each = Vec::new();
                        for item in
                            items(value).ok_or_else(|| refused(format!("`{key}` needs a list.")))?
                        {
                            each.push(self.group(item, services).await?);
                        }
                        parts.push(if key == "or" {
                            Where::any(each)
                        } else {
                            Where::all(each)
                        });
                    }
                    (_, Some(tests)) => {
                        for (operator, value) in tests {
                            parts.push(self.test(key, operator, value, services).await?);
                        }
                    }
                    _ => parts.push(self.test(key, "eq", value, services).await?),
                }
            }
            Ok(Where::all(parts))
        })
    }

    async fn test(
        &self,
        name: &str,
        operator: &str,
        value: &Value,
        services: &Services,
    ) -> Result<Where> {
        let is_safe = self.search.safe_attributes().iter().any(|it| it == name);
        let column = self.columns.get(name).filter(|_| is_safe).cloned();
        let column = column.ok_or_else(|| refused(format!("There is no attribute `{name}`.")))?;
        let make = match operator {
            "eq" => Where::eq,
            "neq" => Where::ne,
            "gt" if column.is_ordered => Where::gt,
            "gte" if column.is_ordered => Where::ge,
            "lt" if column.is_ordered => Where::lt,
            "lte" if column.is_ordered => Where::le,
            "like" if column.is_text => Where::contains,
            "in" | "nin" => {
                let mut values = Vec::new();
                for item in
                    items(value).ok_or_else(|| refused(format!("`{operator}` needs a list.")))?
                {
                    values.push(self.valid(name, item, services).await?);
                }
                let listed = Where::is_in(column, values);
                return Ok(if operator == "in" { listed } else { !listed });
            }
            _ => return Err(refused(format!("`{name}` has no operator `{operator}`."))),
        };
        Ok(make(column, self.valid(name, value, services).await?))
    }

    /// The value as the search model's rules leave it.
    async fn valid(
        &self,
        name: &str,
        value: &Value,
        services: &Services,
    ) -> Result<Option<String>> {
        if value.is_null() || value == "NULL" {
            return Ok(None);
        }
        let text = text_of(value).ok_or_else(|| refused(format!("`{name}` needs one value.")))?;
        let (mut search, attribute) = (
            self.search.clone(),
            Attribute::named(name.to_owned().into()),
        );
        search.set_attribute(name, value);
        if !search.validate_only(services, [attribute]).await? {
            return Err(refused(search.errors().to_string()));
        }
        Ok(text_of(&search.attribute_value(name)).or(Some(text)))
    }
}
