//! The filters that need no request.

use tera::{Kwargs, State, Tera, Value};
use yiron_core::__private::MODEL_FIELD;
use yiron_core::i18n::Translator;
use yiron_core::{Result, inflector};

use super::formats::{FORMATS, format};
use super::functions::{Filter, named, only};
use crate::html::{Attributes, Html};

pub(super) const FILTERS: [(&str, Filter); 6] = [
    ("t", translate),
    ("json", json),
    ("attributes", attributes),
    ("truncate_words", truncate_words),
    ("slug", |value, arguments| {
        only(arguments, &[]).map(|_| inflector::slug(&value.to_string()).into())
    }),
    ("humanize", |value, arguments| {
        only(arguments, &[]).map(|_| inflector::camel_to_words(&value.to_string()).into())
    }),
];

pub(super) fn register_formats(tera: &mut Tera) {
    for (name, takes) in FORMATS {
        tera.register_filter(name, move |value: &Value, arguments: Kwargs, _: &State| {
            let apply = || {
                format(
                    Translator::current().formatter(),
                    name,
                    value,
                    only(&arguments, &[takes])?.get(takes)?,
                )
            };
            apply().map_err(tera::Error::message)
        });
    }
}

/// A parameter that is markup stays so, and then the rest is escaped here.
fn translate(message: &Value, arguments: &Kwargs) -> Result<Value> {
    let (mut params, mut markup) = (serde_json::Map::new(), Vec::new());
    for (name, value) in named(arguments.iter())?
        .into_iter()
        .filter(|(name, _)| *name != "category")
    {
        let mark = value
            .is_safe()
            .then(|| format!("\0{name}\0"))
            .filter(|_| value.is_string());
        params.insert(
            name.to_owned(),
            mark.as_deref()
                .map_or_else(|| serde_json::to_value(value), |it| Ok(it.into()))?,
        );
        markup.extend(mark.map(|mark| (mark, value.to_string())));
    }
    let text = Translator::current().translate(
        arguments.get("category")?.unwrap_or("app"),
        &message.to_string(),
        &params.into(),
    )?;
    if markup.is_empty() {
        return Ok(text.into());
    }
    Ok(Value::safe_string(&markup.iter().fold(
        Html::escape(&text).into(),
        |all: String, (mark, it)| all.replace(mark, it),
    )))
}

/// A view sees more of a model than an export shows, and a script gets only the latter.
fn exported(value: &mut serde_json::Value) {
    if let Some(entries) = value.as_object_mut() {
        let class = entries.get(MODEL_FIELD).and_then(serde_json::Value::as_u64);
        let class = class.and_then(|it| {
            super::frame::context()
                .ok()?
                .state(|state| state.models.get(&it).cloned())
        });
        let is_shown = |name: &str| {
            class
                .as_ref()
                .is_none_or(|it| it.is_exported_by_default(name))
        };
        entries.retain(|name, _| is_shown(name) && !name.starts_with('$'));
        entries.values_mut().for_each(exported);
    }
    value
        .as_array_mut()
        .into_iter()
        .flatten()
        .for_each(exported);
}

fn json(value: &Value, arguments: &Kwargs) -> Result<Value> {
    let mut value = only(arguments, &[]).and(Ok(serde_json::to_value(value)?))?;
    exported(&mut value);
    Ok(Html::json(value)?.into_value())
}

fn attributes(value: &Value, arguments: &Kwargs) -> Result<Value> {
    only(arguments, &[])?;
    Ok(Value::safe_string(
        &serde_json::from_value::<Attributes>(serde_json::to_value(value)?)?.to_string(),
    ))
}

fn truncate_words(value: &Value, arguments: &Kwargs) -> Result<Value> {
    let end = only(arguments, &["count", "end"])?
        .get("end")?
        .unwrap_or("…");
    Ok(inflector::truncate_words(&value.to_string(), arguments.must_get("count")?, end).into())
}
