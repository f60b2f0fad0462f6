//! One use of a widget.

use std::borrow::Cow;
use std::cell::RefCell;

use serde::de::DeserializeOwned;
use tera::{Kwargs, Map, Value};
use yiron_core::{Error, Result};

use crate::Context;
use crate::html::Html;
use crate::url::Route;
use crate::views::functions::{InView, named, unknown};
use crate::views::{ViewData, ViewName, frame};

/// The options and the body that a template has given a widget. An option that is `none` is not given.
pub struct Call<'a> {
    cx: &'a Context,
    name: &'a str,
    pub(super) options: &'a Map,
    /// The option `model`, or else the template's variable of that name.
    pub(super) model: Option<&'a Value>,
    pub(super) body: Option<&'a Value>,
    asked: RefCell<Vec<Cow<'static, str>>>,
}

/// The function behind each widget's component.
pub(crate) fn run(arguments: &Kwargs) -> Result<Value> {
    let (cx, none) = (frame::context()?, Map::new());
    let given = |name| {
        arguments
            .get::<&Value>(name)
            .map(|it| it.filter(|it| !it.is_none()))
    };
    let (name, options) = (
        arguments.must_get("name")?,
        arguments.get("options")?.unwrap_or(&none),
    );
    let call = Call {
        cx: &cx,
        name,
        options,
        model: given("model")?,
        body: given("body")?,
        asked: RefCell::default(),
    };
    Ok(call.widget(name, options, call.body)?.into_value())
}

impl<'a> Call<'a> {
    /// The request.
    pub fn cx(&self) -> &'a Context {
        self.cx
    }

    /// An option.
    pub fn get<T: DeserializeOwned>(&self, name: &'static str) -> Result<Option<T>> {
        let value = if name == "model" {
            self.model
        } else {
            self.value(name)
        };
        let typed = value
            .map(|value| serde_json::to_value(value).and_then(serde_json::from_value))
            .transpose();
        typed.map_err(|error| Error::internal(format!("{}: `{name}`: {error}", self.name)))
    }

    /// An option that has to be given.
    pub fn required<T: DeserializeOwned>(&self, name: &'static str) -> Result<T> {
        self.get(name)?.ok_or_else(|| self.needs(name))
    }

    /// An option, or else its default.
    pub fn or<T: DeserializeOwned + Clone>(&self, name: &'static str, default: &T) -> Result<T> {
        Ok(self.get(name)?.unwrap_or_else(|| default.clone()))
    }

    /// An option as markup. Text is escaped.
    pub fn html(&self, name: &'static str) -> Option<Html> {
        self.value(name).map(Html::of)
    }

    /// What stands between its tags.
    pub fn body(&self) -> Option<Html> {
        self.asked.borrow_mut().push("body".into());
        self.body.map(Html::of)
    }

    /// The option `id`, or else an id that no other widget of the page has.
    pub fn id(&self) -> Result<String> {
        Ok(self.get("id")?.unwrap_or_else(|| self.cx.view().next_id()))
    }

    /// Renders a view, such as `//widgets/badge`.
    pub fn render(&self, view: impl Into<ViewName>, data: ViewData) -> Result<Html> {
        frame::partial(view.into().as_str(), data.into_variables(self.cx)?).map(Html::raw)
    }

    pub(super) fn value(&self, name: impl Into<Cow<'static, str>>) -> Option<&'a Value> {
        let name = name.into();
        let found = self
            .options
            .iter()
            .find(|(key, _)| key.as_str() == Some(&name));
        self.asked.borrow_mut().push(name);
        found.map(|it| it.1).filter(|it| !it.is_none())
    }

    pub(super) fn needs(&self, name: &str) -> Error {
        let other = self
            .options
            .keys()
            .filter_map(|it| it.as_str())
            .filter(|it| self.asked.borrow().iter().all(|name| name != it));
        Error::internal(format!(
            "{} needs `{name}`, and has {:?}",
            self.name,
            other.collect::<Vec<_>>()
        ))
    }

    /// An option that is a list, or else no items.
    pub(super) fn list(&self, name: &'static str) -> Result<&'a [Value]> {
        let list = self.value(name).map_or(Some(&[][..]), Value::as_array);
        list.ok_or_else(|| Error::internal(format!("{}: `{name}` is a list", self.name)))
    }

    /// The option `url`, or the URL of `route` with `params` and for `record`.
    pub(super) fn url(&self) -> Result<Option<String>> {
        let (url, route) = (self.get::<String>("url")?, self.get::<String>("route")?);
        let Some(route) = route else {
            return url.map(|url| self.cx.url().to(&url)).transpose();
        };
        let (record, mut route) = (self.value("record").map(InView), Route::new(route));
        route.params = self.get("params")?.unwrap_or_default();
        self.cx
            .url()
            .to(record
                .iter()
                .fold(route, |route, record| route.with_record(record)))
            .map(Some)
    }

    /// Reads a table inside an option, such as a column, with the same care as the call itself.
    pub(super) fn part<T>(
        &self,
        name: &'a str,
        table: &'a Value,
        read: impl FnOnce(&Call<'a>) -> Result<T>,
    ) -> Result<T> {
        let options = table.as_map().ok_or_else(|| {
            Error::internal(format!("{}: {name} is a table, not {table}", self.name))
        })?;
        Call {
            name,
            options,
            body: None,
            asked: RefCell::default(),
            ..*self
        }
        .checked(read)
    }

    /// Runs any widget, with this call's model.
    pub(super) fn widget(&self, name: &str, options: &Map, body: Option<&Value>) -> Result<Html> {
        let all = &self.cx.site().0.view.widgets;
        let widget = all.get(name).ok_or_else(|| {
            unknown(
                "widgets",
                name,
                &Vec::from_iter(all.keys().map(String::as_str)),
            )
        })?;
        Call {
            cx: self.cx,
            name,
            options,
            model: self.model,
            body,
            asked: RefCell::default(),
        }
        .checked(|call| widget.run(call))
    }

    fn checked<T>(self, read: impl FnOnce(&Self) -> Result<T>) -> Result<T> {
        let given = named(self.options.iter())?;
        let (result, asked) = (read(&self)?, self.asked.take());
        let mut asked = Vec::from_iter(asked.iter().map(|it| &**it));
        let other = given
            .iter()
            .map(|it| it.0)
            .chain(self.body.map(|_| "body"))
            .find(|name| !asked.contains(name));
        other.map_or(Ok(result), |name| {
            asked.sort_unstable();
            asked.dedup();
            Err(unknown(self.name, name, &asked))
        })
    }
}
