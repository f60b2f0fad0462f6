//! The kinds of column that a `GridView` has.

use serde_json::json;
use tera::Value;
use yiron_core::__private::{KEY_FIELD, Kind};
use yiron_core::Result;
use yiron_core::i18n::{Formatter, translated};
use yiron_core::inflector::camel_to_words;

use super::Call;
use super::button::{post_button, register_form};
use super::cell::{Cell, record_url};
use super::listing::Listing;
use super::model::Shown;
use crate::html::{Attributes, Choice, Html, Input, Tag, input_name};
use crate::views::functions::unknown;

pub(super) struct Column<'a> {
    class: Class<'a>,
    header_options: Attributes,
    pub(super) options: Attributes,
}

enum Class<'a> {
    Data(Box<Data<'a>>),
    Serial(Option<Html>),
    /// With the attributes of each box.
    Checkbox(Attributes),
    Action {
        label: Option<Html>,
        controller: Option<String>,
        buttons: Vec<String>,
    },
}

struct Data<'a> {
    cell: Cell<'a>,
    /// The attributes to sort and to filter by.
    sort: Option<String>,
    filter: Option<String>,
    choices: Option<Vec<Choice>>,
}

/// What all columns of a grid share.
pub(super) struct Grid<'a, 'c> {
    pub(super) call: &'a Call<'c>,
    pub(super) listing: &'a Listing<'a>,
    pub(super) filter: Option<Shown<'a>>,
    pub(super) formatter: Formatter,
    pub(super) filter_options: Attributes,
    pub(super) filter_error_options: Attributes,
    pub(super) button_options: Attributes,
}

impl<'a> From<Cell<'a>> for Column<'a> {
    fn from(cell: Cell<'a>) -> Self {
        let (own, options) = (Some(cell.attribute.clone()), cell.options.clone());
        let data = Data {
            sort: own.clone(),
            filter: own,
            choices: None,
            cell,
        };
        Self {
            class: Class::Data(Box::new(data)),
            header_options: Attributes::new(),
            options,
        }
    }
}

/// The primary key, as JSON if it has several parts.
fn key(item: &Value) -> serde_json::Value {
    let names = item
        .get_from_path(KEY_FIELD)
        .and_then(Value::as_array)
        .unwrap_or_default()
        .iter()
        .filter_map(Value::as_str);
    match names.collect::<Vec<_>>()[..] {
        [] => json!(item.get_from_path("id")),
        [name] => json!(item.get_from_path(name)),
        ref names => serde_json::Value::from_iter(
            names
                .iter()
                .map(|name| (*name, json!(item.get_from_path(name)))),
        )
        .to_string()
        .into(),
    }
}

impl<'a> Column<'a> {
    pub(super) fn read(call: &Call<'a>) -> Result<Self> {
        call.value("visible");
        let class = match call.get::<String>("class")?.as_deref().unwrap_or("data") {
            "data" => {
                let cell = Cell::read(call)?;
                let attribute = |name| {
                    call.value(name).map_or(Some(&*cell.attribute), |it| {
                        it.as_str().or(it.is_truthy().then_some(&*cell.attribute))
                    })
                };
                let [sort, filter] =
                    ["sort", "filter"].map(|name| attribute(name).map(str::to_owned));
                Class::Data(Box::new(Data {
                    sort,
                    filter,
                    choices: super::input::choices(call, "filter_items")?,
                    cell,
                }))
            }
            "serial" => Class::Serial(call.html("label")),
            "checkbox" => {
                call.cx().view().register_bundle("yiron");
                let name = call.get("name")?.unwrap_or_else(|| "selection".to_owned());
                Class::Checkbox(
                    Attributes::new()
                        .with("name", name + "[]")
                        .merged(&call.get("input_options")?.unwrap_or_default()),
                )
            }
            "action" => {
                let buttons = call
                    .get("buttons")?
                    .unwrap_or_else(|| ["view", "update", "delete"].map(str::to_owned).to_vec());
                // Even without rows: others may be loaded into the page later.
                buttons
                    .iter()
                    .filter(|it| *it == "delete")
                    .try_for_each(|_| register_form(call.cx()))?;
                Class::Action {
                    label: call.html("label"),
                    controller: call.get("controller")?,
                    buttons,
                }
            }
            other => {
                return Err(unknown(
                    "the classes of a column",
                    other,
                    &["data", "serial", "checkbox", "action"],
                ));
            }
        };
        let [header_options, options] =
            [call.get("header_options")?, call.get("options")?].map(Option::unwrap_or_default);
        Ok(Self {
            class,
            header_options,
            options,
        })
    }

    pub(super) fn header(&self, grid: &Grid) -> Result<Html> {
        let mut header = Tag::new("th")
            .attr("scope", "col")
            .attrs(&self.header_options);
        let content = match &self.class {
            Class::Serial(label) => label.clone().unwrap_or_else(|| "#".into()),
            Class::Action { label, .. } => label
                .clone()
                .unwrap_or_else(|| translated("Actions").into()),
            Class::Checkbox(attributes) => {
                let all = Tag::new("input")
                    .attr("type", "checkbox")
                    .attr("data-check-all", attributes.get("name"));
                all.attr("aria-label", translated("Select all"))
                    .attr("hidden", true)
                    .into()
            }
            Class::Data(data) => {
                let label = data.label(grid);
                let sort = data
                    .sort
                    .as_ref()
                    .and_then(|it| Some((it, grid.listing.links["sort"][it].as_object()?)));
                let Some((attribute, params)) = sort else {
                    return Ok(header.content(label));
                };
                let (mut changes, direction) =
                    (grid.listing.to_page(1), grid.listing.direction(attribute));
                changes
                    .as_object_mut()
                    .into_iter()
                    .for_each(|changes| changes.extend(params.clone()));
                header = header.attr("aria-sort", direction.map(|it| format!("{it}ending")));
                Tag::new("a")
                    .attr("href", grid.call.cx().url().current(changes)?)
                    .attr("class", direction)
                    .attr("data-sort", &**attribute)
                    .content(label)
            }
        };
        Ok(header.content(content))
    }

    /// The name of its filter's input, and the filter.
    pub(super) fn filter(&self, grid: &Grid) -> Result<Option<(String, Html)>> {
        let (Class::Data(data), Some(model)) = (&self.class, &grid.filter) else {
            return Ok(None);
        };
        let Some(attribute) = data
            .filter
            .as_ref()
            .filter(|it| model.class.is_safe(model.scenario(), it))
        else {
            return Ok(None);
        };
        let yes_or_no = || {
            vec![
                Choice::new(1, translated("Yes")),
                Choice::new(0, translated("No")),
            ]
        };
        let choices = data
            .choices
            .clone()
            .or_else(|| (model.class.kind(attribute) == Some(Kind::Boolean)).then(yes_or_no));
        let (name, error) = (
            input_name(model.class.form_name(), attribute)?,
            model.first_error(attribute),
        );
        let input = choices.map_or_else(
            || Input::new("text", &name),
            |choices| Input::new("select", &name).choices(choices).prompt(""),
        );
        let attributes = grid.filter_options.clone().with(
            "aria",
            json!({ "label": model.class.label(attribute), "invalid": error.map(|_| true) }),
        );
        let input = Html::from(input.value(model.value(attribute)?).attrs(&attributes));
        let error = error.map(|it| {
            Tag::new("div")
                .attrs(&grid.filter_error_options)
                .content(it)
        });
        Ok(Some((name, [input].into_iter().chain(error).collect())))
    }

    pub(super) fn content(&self, grid: &Grid, item: &Value, index: usize) -> Result<Html> {
        let (cx, number) = (grid.call.cx(), grid.listing.offset() + index as u64 + 1);
        match &self.class {
            Class::Data(data) => data.cell.content(grid.call, &grid.formatter, item, index),
            Class::Serial(_) => Ok(number.to_string().into()),
            Class::Checkbox(attributes) => {
                let label = yiron_core::t!("yiron": "Select row {number}", number = number);
                Ok(Tag::new("input")
                    .attr("type", "checkbox")
                    .attr("value", key(item))
                    .attr("aria-label", label)
                    .attrs(attributes)
                    .into())
            }
            Class::Action {
                controller,
                buttons,
                ..
            } => {
                let each = buttons.iter().map(|action| {
                    let url = record_url(
                        cx,
                        &controller
                            .as_ref()
                            .map_or(action.clone(), |it| format!("{it}/{action}")),
                        item,
                    )?;
                    let button = match action.as_str() {
                        "delete" => post_button(cx, &url)?
                            .attr("data-confirm", translated("Delete this item?")),
                        _ => Tag::new("a").attr("href", url),
                    };
                    Ok(button
                        .attrs(&grid.button_options)
                        .content(translated(&camel_to_words(action)))
                        .into())
                });
                Ok(Html::raw(each.collect::<Result<Vec<String>>>()?.join(" ")))
            }
        }
    }
}

impl Data<'_> {
    fn label(&self, grid: &Grid) -> Html {
        self.cell.label(
            grid.call.cx(),
            grid.listing
                .items
                .iter()
                .chain(grid.filter.as_ref().map(|it| it.values)),
        )
    }
}
