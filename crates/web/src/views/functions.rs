//! What every template can use.

use crate::cache::recording::{self, Part};
use tera::{Kwargs, State, Tera, Value};
use yiron_core::__private::{CLASS_FIELD, KEY_FIELD};
use yiron_core::application::Application;
use yiron_core::check::{Mistake, Origin};
use yiron_core::model::Addressable;
use yiron_core::{Error, Result};

use super::frame::{context, partial};
use super::{filters, formats, page_functions, visitor};
use crate::url::Route;

pub(super) type Function = fn(&Kwargs) -> Result<Value>;
pub(super) type Filter = fn(&Value, &Kwargs) -> Result<Value>;

fn functions() -> impl Iterator<Item = (&'static str, Function)> {
    let own: [(_, Function); 6] = [
        ("url", url),
        ("current_url", current_url),
        ("language_url", language_url),
        ("render", render),
        ("render_dynamic", render_dynamic),
        ("widget", crate::widgets::run),
    ];
    own.into_iter()
        .chain(visitor::FUNCTIONS)
        .chain(page_functions::FUNCTIONS)
}

/// For suggestions.
pub(super) fn names<'n>() -> impl Iterator<Item = &'n str> {
    let filters = filters::FILTERS
        .into_iter()
        .chain(page_functions::FILTERS)
        .map(|it| it.0);
    functions()
        .map(|it| it.0)
        .chain(filters)
        .chain(formats::FORMATS.map(|it| it.0))
}

fn register_filters(tera: &mut Tera, filters: &[(&'static str, Filter)]) {
    for (name, filter) in filters.iter().copied() {
        tera.register_filter(
            name,
            move |value: &Value, arguments: Kwargs, _: &State| match value.is_undefined() {
                true => Err(tera::Error::message("the value is not defined")),
                false => filter(value, &arguments).map_err(tera::Error::message),
            },
        );
    }
}

/// The engine of pages.
pub(super) fn engine(app: &Application) -> Tera {
    let mut tera = plain_engine(app);
    for (name, function) in functions() {
        tera.register_function(name, move |arguments: Kwargs, _: &State| {
            function(&arguments).map_err(tera::Error::message)
        });
    }
    tera.global_context()
        .insert_value("view", tera::Map::new().into());
    register_filters(&mut tera, &page_functions::FILTERS);
    tera
}

/// An engine with what needs no request.
pub(super) fn plain_engine(app: &Application) -> Tera {
    let mut tera = Tera::new();
    tera.global_context()
        .insert_value("app", app_variable(app, app.language()));
    register_filters(&mut tera, &filters::FILTERS);
    filters::register_formats(&mut tera);
    tera
}

/// The error for an argument or option that is none of `known`.
pub(crate) fn unknown(owner: &str, name: &str, known: &[&str]) -> Error {
    let mistake = Mistake::new(&Origin::new(owner), format!("there is no `{name}`"));
    Error::internal(
        mistake
            .suggest_or_list(name, known.iter().filter(|it| !it.is_empty()))
            .to_string(),
    )
}

/// The arguments, unless one is not among `known`.
pub(super) fn only<'k>(arguments: &'k Kwargs, known: &[&str]) -> Result<&'k Kwargs> {
    let other = arguments
        .iter()
        .filter_map(|(name, _)| name.as_str())
        .find(|name| !known.contains(name));
    other.map_or(Ok(arguments), |name| Err(unknown("arguments", name, known)))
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

/// The entries by name, so that the same arguments always give the same URL.
pub(crate) fn named<'k>(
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
    let cx = context()?;
    let is_given = arguments
        .iter()
        .any(|(name, _)| name.as_str() == Some("absolute"));
    let urls = if is_given && arguments.get("absolute")? == Some(true) {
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

/// Like `render`, and anew for each visitor where the output around it is cached. The values go
/// through JSON either way, so that the view sees the same in both cases.
fn render_dynamic(arguments: &Kwargs) -> Result<Value> {
    let view = arguments.must_get("view")?;
    let variables = named(arguments.iter())?
        .into_iter()
        .filter(|(name, _)| *name != "view");
    let variables =
        variables.map(|(name, value)| Ok((name.to_owned(), serde_json::to_value(value)?)));
    let (variables, template): (serde_json::Map<_, _>, _) = (
        variables.collect::<Result<_>>()?,
        super::frame::inner(view)?,
    );
    Ok(Value::safe_string(
        &match recording::leave_out(|| Part::View(template, variables.clone())) {
            Some(mark) => mark,
            None => partial(view, tera::Context::from_serialize(&variables)?)?,
        },
    ))
}

fn current_url(arguments: &Kwargs) -> Result<Value> {
    let changes = named(arguments.iter())?
        .into_iter()
        .map(|(name, value)| Ok((name, serde_json::to_value(value)?)));
    Ok(context()?
        .url()
        .current(changes.collect::<Result<_>>()?)?
        .into())
}

fn language_url(arguments: &Kwargs) -> Result<Value> {
    Ok(context()?
        .url()
        .in_language(only(arguments, &["language"])?.must_get("language")?)?
        .into())
}

/// A record as a view has it.
pub(crate) struct InView<'a>(pub(crate) &'a Value);

/// A record has few fields, and comparing their names is quicker than hashing one.
fn field<'v>(record: &'v Value, name: &str) -> Option<&'v Value> {
    record
        .as_map()?
        .iter()
        .find(|(key, _)| key.as_str() == Some(name))
        .map(|it| it.1)
}

impl Addressable for InView<'_> {
    fn class(&self) -> &str {
        field(self.0, CLASS_FIELD)
            .and_then(Value::as_str)
            .unwrap_or_default()
    }

    fn key_attributes(&self) -> Vec<&str> {
        let names = field(self.0, KEY_FIELD)
            .and_then(Value::as_array)
            .unwrap_or_default();
        names.iter().filter_map(Value::as_str).collect()
    }

    fn attribute(&self, path: &str) -> Option<String> {
        let value = path.split('.').try_fold(self.0, field)?;
        match (value.as_str(), value.as_i128()) {
            (Some(text), _) => Some(text.to_owned()),
            (_, Some(number)) => Some(number.to_string()),
            _ => value.is_number().then(|| value.to_string()),
        }
    }
}
