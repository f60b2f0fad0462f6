//! One value of an item, as a column of `GridView` and a row of `DetailView` show it.

use tera::Value;
use yiron_core::Result;
use yiron_core::i18n::{Formatter, translated};
use yiron_core::inflector::camel_to_words;

use super::Call;
use super::model::Shown;
use crate::Context;
use crate::html::{Attributes, Html, Tag};
use crate::url::Route;
use crate::views::formats::format;
use crate::views::functions::{InView, unknown};
use crate::views::{ViewData, ViewName};

#[derive(Default)]
pub(super) struct Cell<'a> {
    /// An attribute, or a path through loaded relations.
    pub(super) attribute: String,
    format: Option<String>,
    argument: Option<&'a Value>,
    label: Option<Html>,
    view: Option<ViewName>,
    route: Option<String>,
    pub(super) options: Attributes,
}

/// The names that an item has. One that starts with `$` is the framework's.
pub(super) fn names(item: &Value) -> Vec<&str> {
    let all = item
        .as_map()
        .into_iter()
        .flatten()
        .filter_map(|(name, _)| name.as_str());
    all.filter(|name| !name.starts_with('$') && *name != "errors")
        .collect()
}

/// What is shown of an item when a call lists nothing: all that is one value.
pub(super) fn usual<'a>(item: &Value) -> Vec<Cell<'a>> {
    let is_single = |name: &&str| {
        item.get_from_path(name)
            .is_some_and(|it| !it.is_map() && !it.is_array())
    };
    names(item)
        .into_iter()
        .filter(is_single)
        .map(|name| Cell {
            attribute: name.to_owned(),
            ..Cell::default()
        })
        .collect()
}

/// Whether an entry of a list of columns or rows is to be shown.
pub(super) fn is_visible(entry: &&Value) -> bool {
    entry.is_truthy()
        && entry
            .as_map()
            .and(entry.get_from_path("visible"))
            .is_none_or(Value::is_truthy)
}

/// The values at a path: several where it leads through a list.
fn collect<'v>(value: &'v Value, path: &'v str, found: &mut Vec<&'v Value>) -> Result<()> {
    if let Some(items) = value.as_array() {
        return items.iter().try_for_each(|item| collect(item, path, found));
    } else if path.is_empty() || value.is_none() {
        found.push(value);
        return Ok(());
    }
    let (name, rest) = path.split_once('.').unwrap_or((path, ""));
    collect(
        value
            .get_from_path(name)
            .ok_or_else(|| unknown("attributes and loaded relations", name, &names(value)))?,
        rest,
        found,
    )
}

pub(super) fn record_url(cx: &Context, route: &str, item: &Value) -> Result<String> {
    match item.get_from_path(yiron_core::__private::CLASS_FIELD) {
        Some(_) => cx.url().to(Route::new(route).with_record(&InView(item))),
        None => cx
            .url()
            .to(Route::new(route).with("id", item.get_from_path("id"))),
    }
}

impl<'a> Cell<'a> {
    /// Reads `attribute:format:label`.
    pub(super) fn parse(text: &str) -> Self {
        let mut parts = text
            .splitn(3, ':')
            .map(|part| Some(part.trim()).filter(|it| !it.is_empty()));
        let mut next = || parts.next().flatten();
        let (attribute, format) = (
            next().unwrap_or_default().to_owned(),
            next().map(str::to_owned),
        );
        Self {
            attribute,
            format,
            label: next().map(|it| translated(it).into()),
            ..Self::default()
        }
    }

    pub(super) fn read(call: &Call<'a>) -> Result<Self> {
        call.value("visible");
        let (view, attribute): (Option<ViewName>, _) = (call.get("view")?, call.get("attribute")?);
        Ok(Self {
            attribute: attribute
                .or(view.as_ref().map(|_| String::new()))
                .ok_or_else(|| call.needs("attribute"))?,
            format: call.get("format")?,
            argument: call.value("argument"),
            label: call.html("label"),
            route: call.get("route")?,
            options: call.get("options")?.unwrap_or_default(),
            view,
        })
    }

    /// Its own label, or the one that a model of these has for it.
    pub(super) fn label<'v>(
        &self,
        cx: &Context,
        items: impl IntoIterator<Item = &'v Value>,
    ) -> Html {
        let (relation, attribute) = self
            .attribute
            .rsplit_once('.')
            .unwrap_or(("", &self.attribute));
        let declared = items.into_iter().find_map(|item| {
            let mut owners = Vec::new();
            collect(item, relation, &mut owners).ok()?;
            Some(Shown::of(cx, owners.first()?)?.class.label(attribute))
        });
        self.label.clone().unwrap_or_else(|| {
            declared
                .unwrap_or_else(|| translated(&camel_to_words(attribute)))
                .into()
        })
    }

    pub(super) fn content(
        &self,
        call: &Call,
        formatter: &Formatter,
        item: &Value,
        index: usize,
    ) -> Result<Html> {
        let content = match &self.view {
            Some(view) => call.render(
                view,
                ViewData::new()
                    .with_value("model", item.clone())
                    .with("index", &index),
            )?,
            None => {
                let mut values = Vec::new();
                collect(item, &self.attribute, &mut values)?;
                let each = values.into_iter().map(|value| {
                    let usual = if value.is_bool() { "boolean" } else { "text" };
                    Ok(Html::of(&format(
                        formatter,
                        self.format.as_deref().unwrap_or(usual),
                        value,
                        self.argument,
                    )?)
                    .into())
                });
                Html::raw(each.collect::<Result<Vec<String>>>()?.join(", "))
            }
        };
        self.route.iter().try_fold(content, |content, route| {
            Ok(Tag::new("a")
                .attr("href", record_url(call.cx(), route, item)?)
                .content(content))
        })
    }
}
