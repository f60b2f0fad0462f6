//! What every template can use.

use std::fmt::Write;

use chrono::format::StrftimeItems;
use chrono::{DateTime, NaiveDate, NaiveDateTime};
use tera::{Kwargs, State, Tera, TeraResult, Value};
use yiron_core::__private::{CLASS_FIELD, KEY_FIELD};
use yiron_core::application::Application;
use yiron_core::model::Addressable;
use yiron_core::{Error, Result};

use super::Html;
use super::render::{partial, with_frame};
use crate::url::Route;

pub(super) type Function = fn(&Kwargs) -> Result<Value>;

fn functions() -> impl Iterator<Item = (&'static str, Function)> {
    let own: [(_, Function); 3] = [("url", url), ("render", render), ("set_view", set_view)];
    own.into_iter().chain(super::visitor::FUNCTIONS)
}

/// For suggestions.
pub(super) fn names<'n>() -> impl Iterator<Item = &'n str> {
    functions()
        .map(|(name, _)| name)
        .chain(["markdown", "date"])
}

/// The engine of pages.
pub(super) fn engine(app: &Application) -> Tera {
    let mut tera = plain_engine(app);
    for (name, function) in functions() {
        tera.register_function(name, move |arguments: Kwargs, _: &State| {
            function(&arguments).map_err(tera::Error::message)
        });
    }
    tera
}

/// An engine with what needs no request.
pub(super) fn plain_engine(app: &Application) -> Tera {
    let mut tera = Tera::new();
    tera.global_context()
        .insert_value("app", app_variable(app, app.language()));
    tera.register_filter("markdown", |text: &str, _: Kwargs, _: &State| {
        Value::safe_string(&String::from(Html::markdown(text)))
    });
    let zone = app.time_zone();
    tera.register_filter(
        "date",
        move |value: &Value, arguments: Kwargs, _: &State| -> TeraResult<String> {
            let format = StrftimeItems::new(arguments.get::<&str>("format")?.unwrap_or("%Y-%m-%d"));
            let text = value.as_str().unwrap_or_default();
            let moment = match value.as_i64() {
                Some(seconds) => DateTime::from_timestamp(seconds, 0),
                None => text
                    .parse()
                    .ok()
                    .or_else(|| text.parse::<NaiveDateTime>().ok().map(|it| it.and_utc())),
            };
            let mut output = String::new();
            let written = match (moment, text.parse::<NaiveDate>()) {
                (Some(moment), _) => write!(
                    output,
                    "{}",
                    moment.with_timezone(&zone).format_with_items(format)
                ),
                // A date without a time is the same date in every time zone.
                (None, Ok(date)) => write!(output, "{}", date.format_with_items(format)),
                _ if value.is_none() => Ok(()),
                _ => {
                    return Err(tera::Error::message(
                        "`date` takes a date, a time or Unix seconds",
                    ));
                }
            };
            written
                .map(|()| output)
                .map_err(|_| tera::Error::message("the format does not fit this date"))
        },
    );
    tera
}

pub(super) fn app_variable(app: &Application, language: &str) -> Value {
    let entries = [
        ("id", app.id()),
        ("name", app.name()),
        ("version", app.version()),
        ("language", language),
    ];
    entries
        .into_iter()
        .map(|(name, value)| (name.into(), Value::from(value)))
        .collect::<tera::Map>()
        .into()
}

/// Tera keeps no order among arguments, so they are sorted to give the same URL every time.
pub(super) fn named<'k>(
    entries: impl Iterator<Item = (&'k tera::value::Key<'static>, &'k Value)>,
) -> Result<Vec<(&'k str, &'k Value)>> {
    let mut entries: Vec<_> = entries
        .filter_map(|(name, value)| Some((name.as_str()?, value)))
        .collect();
    entries.sort_by_key(|(name, _)| *name);
    match entries.iter().find(|(_, value)| value.is_undefined()) {
        Some((name, _)) => Err(Error::internal(format!(
            "the value of `{name}` is not defined"
        ))),
        None => Ok(entries),
    }
}

fn url(arguments: &Kwargs) -> Result<Value> {
    let cx = with_frame(|frame| frame.cx.clone())?;
    let urls = if arguments.get("absolute")? == Some(true) {
        cx.url().absolute()
    } else {
        cx.url()
    };
    let Some(path) = arguments.get::<&str>("route")? else {
        if named(arguments.iter())?
            .iter()
            .any(|(name, _)| !matches!(*name, "to" | "absolute"))
        {
            return Err(Error::internal(
                "`url` takes `route` with parameters, or `to` alone",
            ));
        }
        return Ok(urls.to(arguments.must_get::<&str>("to")?)?.into());
    };
    Ok(with_route(path, arguments, |route| urls.to(route))?.into())
}

/// Calls `make` with the route that the arguments of `url` stand for.
pub(super) fn with_route(
    path: &str,
    arguments: &Kwargs,
    make: impl FnOnce(Route) -> Result<String>,
) -> Result<String> {
    let entries = named(arguments.iter())?;
    let record = entries
        .iter()
        .find(|(name, value)| *name == "record" && !value.is_none());
    let record = record.map(|(_, value)| InView(value));
    let mut route = Route::new(path);
    if let Some(record) = &record {
        if record.class().is_empty() {
            return Err(Error::internal("the value of `record` is not a record"));
        }
        route = route.with_record(record);
    }
    for (name, value) in entries {
        route = match (name, value.as_map(), value.as_str()) {
            ("route" | "record" | "absolute", ..) => route,
            ("params", Some(params), _) => named(params.iter())?
                .into_iter()
                .fold(route, |route, (name, value)| route.with(name, value)),
            ("anchor", _, Some(anchor)) => route.with_anchor(anchor),
            _ => route.with(name, value),
        };
    }
    make(route)
}

fn render(arguments: &Kwargs) -> Result<Value> {
    let mut variables = tera::Context::new();
    for (name, value) in named(arguments.iter())?
        .into_iter()
        .filter(|(name, _)| *name != "view")
    {
        variables.insert_value(name.to_owned(), value.clone());
    }
    Ok(Value::safe_string(&partial(
        arguments.must_get("view")?,
        variables,
    )?))
}

fn set_view(arguments: &Kwargs) -> Result<Value> {
    with_frame(|frame| {
        frame.view.extend(
            arguments
                .iter()
                .map(|(name, value)| (name.clone(), value.clone())),
        )
    })?;
    Ok("".into())
}

/// A record as a view has it.
struct InView<'a>(&'a Value);

impl Addressable for InView<'_> {
    fn class(&self) -> &str {
        self.0
            .get_from_path(CLASS_FIELD)
            .and_then(Value::as_str)
            .unwrap_or_default()
    }

    fn key_attributes(&self) -> Vec<&str> {
        let names = self
            .0
            .get_from_path(KEY_FIELD)
            .and_then(Value::as_array)
            .unwrap_or_default();
        names.iter().filter_map(Value::as_str).collect()
    }

    fn attribute(&self, path: &str) -> Option<String> {
        let value = self.0.get_from_path(path)?;
        (value.is_string() || value.is_number()).then(|| value.to_string())
    }
}
