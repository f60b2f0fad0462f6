//! Turns TOML, YAML and JSON into the config tree, reading the `$unset` and `$replace` markers.

use config::{FileFormat, Format, ValueKind};
use indexmap::IndexMap;

use super::text::normalize;
use super::value::{Config, Kind};
use crate::check::{Mistake, Mistakes, Origin};

impl Config {
    /// Parses TOML text. `${VAR}` references are filled in when an application is built from it.
    #[track_caller]
    pub fn toml(text: &str) -> Result<Config, Mistakes> {
        Self::parse(&normalize(text), FileFormat::Toml, Origin::caller())
    }

    /// Parses the framework's own defaults, which messages attribute to no file.
    #[doc(hidden)]
    pub fn built_in(text: &str) -> Result<Config, Mistakes> {
        Self::parse(text, FileFormat::Toml, Origin::default())
    }

    /// Converts a JSON value, such as one made by `json!`. Its text is taken literally.
    #[track_caller]
    pub fn json(value: serde_json::Value) -> Result<Config, Mistakes> {
        let mut mistakes = Mistakes::default();
        let config = from_json(value, Origin::caller(), &mut mistakes);
        mistakes.or(config)
    }

    pub(super) fn parse(text: &str, format: FileFormat, origin: Origin) -> Result<Self, Mistakes> {
        let table = parse_table(text, format).map_err(|why| Mistake::new(&origin, why))?;
        let mut mistakes = Mistakes::default();
        let config = from_file(ValueKind::Table(table), origin, &mut mistakes);
        mistakes.or(config)
    }
}

/// The entries of a file, before any marker is read.
pub(crate) fn parse_table(
    text: &str,
    format: FileFormat,
) -> Result<::config::Map<String, ::config::Value>, String> {
    if text.trim().is_empty() || (format == FileFormat::Yaml && text.lines().all(is_blank_yaml)) {
        return Ok(::config::Map::new());
    }
    if format == FileFormat::Yaml
        && let Some(index) = text.lines().position(nests_too_deep)
    {
        return Err(format!("line {} is nested too deeply", index + 1));
    }
    format.parse(None, text).map_err(|error| {
        let message = error.to_string().trim_end().to_owned();
        // The message quotes the line, in which it looks like any other space.
        match message.contains('\u{a0}') {
            true => message + "\nthe line has a no-break space (U+00A0), which is no space here",
            false => message,
        }
    })
}

/// A document of such lines alone is null to the parser, but means an empty table here.
fn is_blank_yaml(line: &str) -> bool {
    let content = line.split('#').next().unwrap_or_default();
    matches!(content.trim(), "" | "---" | "...")
}

/// The YAML parser recurses into blocks without a limit, and each level takes a column.
fn nests_too_deep(line: &str) -> bool {
    const MAX_COLUMNS: usize = 128;
    let lead = line.trim_end().split(|c| !" \t-?:".contains(c)).next();
    lead.is_some_and(|lead| lead.matches([' ', '\t']).count() > MAX_COLUMNS)
}

fn from_file(value: ValueKind, origin: Origin, mistakes: &mut Mistakes) -> Config {
    let kind = match value {
        ValueKind::Nil => Kind::Null,
        ValueKind::Boolean(value) => Kind::Bool(value),
        ValueKind::I64(value) => Kind::Integer(value.into()),
        ValueKind::U64(value) => Kind::Integer(value.into()),
        ValueKind::I128(value) => Kind::Integer(value),
        ValueKind::U128(value) => Kind::Text(value.to_string()),
        ValueKind::Float(value) => Kind::Float(value),
        ValueKind::String(text) => Kind::Template(text),
        ValueKind::Array(items) => {
            return list(items, origin, mistakes, |item, at, found| {
                from_file(item.kind, at, found)
            });
        }
        ValueKind::Table(entries) => {
            return table(entries, origin, mistakes, |item, at, found| {
                from_file(item.kind, at, found)
            });
        }
    };
    Config::new(kind, origin)
}

pub(super) fn from_json(
    value: serde_json::Value,
    origin: Origin,
    mistakes: &mut Mistakes,
) -> Config {
    use serde_json::Value;
    let kind = match value {
        Value::Null => Kind::Null,
        Value::Bool(value) => Kind::Bool(value),
        Value::Number(number) => match number.as_i128() {
            Some(integer) => Kind::Integer(integer),
            None => number.as_f64().map_or(Kind::Null, Kind::Float),
        },
        Value::String(text) => Kind::Text(text),
        Value::Array(items) => return list(items, origin, mistakes, from_json),
        Value::Object(entries) => return table(entries, origin, mistakes, from_json),
    };
    Config::new(kind, origin)
}

type Convert<V> = fn(V, Origin, &mut Mistakes) -> Config;

fn list<V>(items: Vec<V>, origin: Origin, mistakes: &mut Mistakes, convert: Convert<V>) -> Config {
    let mut list = Vec::new();
    for (index, item) in items.into_iter().enumerate() {
        let item = convert(item, origin.item(index), mistakes);
        if matches!(item.kind, Kind::Unset) {
            let message = "`$unset` removes a key, not a list item; use `$replace` on the list";
            mistakes.push(Mistake::new(&item.origin, message));
        }
        list.push(item);
    }
    Config::new(Kind::List(list), origin)
}

fn table<V>(
    entries: impl IntoIterator<Item = (String, V)>,
    origin: Origin,
    mistakes: &mut Mistakes,
    convert: Convert<V>,
) -> Config {
    let mut table = IndexMap::new();
    for (key, value) in entries {
        // A replacement stands in the marker's place, so it keeps the marker's key path.
        let at = if key == "$replace" {
            origin.clone()
        } else {
            origin.child(&key)
        };
        table.insert(key, convert(value, at, mistakes));
    }
    for marker in ["$unset", "$replace"] {
        let Some(value) = table.shift_remove(marker) else {
            continue;
        };
        if !table.is_empty() {
            let message = format!("`{marker}` must be the only key of its table");
            mistakes.push(Mistake::new(&origin, message));
        } else if marker == "$replace" {
            return Config {
                replaces: true,
                ..value
            };
        } else if matches!(value.kind, Kind::Bool(true)) {
            return Config::new(Kind::Unset, origin);
        } else {
            mistakes.extend(value.unexpected("true"));
        }
    }
    // Free-form tables such as `params` would swallow a misspelt marker.
    for (key, value) in &table {
        if key.starts_with('$') && key != super::files::INCLUDE {
            let mistake = Mistake::new(&value.origin, format!("there is no marker `{key}`"));
            mistakes.push(mistake.suggest_or_list(key, ["$include", "$replace", "$unset"]));
        }
    }
    Config::new(Kind::Table(table), origin)
}
