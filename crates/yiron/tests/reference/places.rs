//! Puts keys where a section of the reference says that they go, and runs the boot check.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use serde::Deserialize;
use yiron::{Value, json};

use crate::pages::{self, Section};

/// A name that is near to no other, so that the framework answers with all that it knows.
pub const UNKNOWN: &str = "zzzzzzzzzz";

/// An entry of `places.toml`.
#[derive(Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Place {
    pub at: Vec<String>,
    pub with: serde_json::Map<String, Value>,
    pub also: Vec<String>,
    pub read_by: Vec<String>,
}

static PLACES: LazyLock<BTreeMap<String, Place>> =
    LazyLock::new(|| serde_json::from_value(pages::toml(include_str!("places.toml"))).unwrap());

impl Place {
    /// `None` for a heading that only groups others.
    pub fn of(section: &Section) -> Option<Self> {
        let heading = &section.heading;
        let mut place = PLACES.get(heading).cloned().unwrap_or_default();
        match pages::quoted(heading)[..] {
            _ if !place.at.is_empty() => {}
            [id] if id.starts_with(char::is_lowercase) => place.at.push(format!("components.{id}")),
            [class] => {
                place.at.push("components.probe".to_owned());
                place.with.insert("class".to_owned(), class.into());
            }
            _ => {
                assert!(section.rows.is_empty(), "places.toml lacks {heading}");
                return None;
            }
        }
        Some(place)
    }

    /// The mistakes in and under the table `at` once it has `keys`. Each has its key in that table,
    /// which is empty for the table itself. A key that is null is left out.
    pub fn check(&self, at: &str, keys: Value) -> Vec<(String, String)> {
        let mut table = self.with.clone();
        table.extend(keys.as_object().cloned().unwrap());
        for value in table.values_mut().filter(|it| it.is_null()) {
            *value = json!({ "$unset": true });
        }
        let names = at.rsplit('.').filter(|name| !name.is_empty());
        let config = names.fold(Value::from(table), |inner, name| match name {
            "0" => json!([inner]),
            _ => json!({ name: inner }),
        });
        let mistakes = crate::site::with_everything().config(config).build().err();
        let at = at.replace(".0", "[0]");
        let below = mistakes.into_iter().flatten().filter_map(|mistake| {
            let key = mistake.origin().key().strip_prefix(&at)?;
            let key = key.trim_start_matches('.').to_owned();
            Some((key, mistake.message().to_owned()))
        });
        below.collect()
    }

    /// What the boot check says about one key with this value.
    pub fn answer(&self, at: &str, key: &str, value: Value) -> Option<String> {
        let mut mistakes = self.check(at, json!({ key: value })).into_iter();
        mistakes.find(|it| it.0 == key).map(|it| it.1)
    }
}
