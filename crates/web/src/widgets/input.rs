//! `Input`: a control without a model.

use yiron_core::Result;

use super::Call;
use crate::html::{self, Attributes, Choice, Html};
use crate::views::functions::unknown;

/// The attributes that are options by themselves. Any other goes in `input_options`.
const SHORTHANDS: [&str; 16] = [
    "id",
    "class",
    "placeholder",
    "rows",
    "autocomplete",
    "autofocus",
    "inputmode",
    "accept",
    "multiple",
    "min",
    "max",
    "step",
    "maxlength",
    "readonly",
    "disabled",
    "form",
];

pub(super) fn with_shorthands(call: &Call, attributes: Attributes) -> Result<Attributes> {
    SHORTHANDS.into_iter().try_fold(attributes, |all, name| {
        Ok(call
            .get::<serde_json::Value>(name)?
            .into_iter()
            .fold(all, |all, value| all.with(name, value)))
    })
}

/// The choices in the option `name`.
pub(super) fn choices(call: &Call, name: &'static str) -> Result<Option<Vec<Choice>>> {
    let [value, label] = [call.get("item_value")?, call.get("item_label")?];
    let keys: [String; 2] = [
        value.unwrap_or_else(|| "value".to_owned()),
        label.unwrap_or_else(|| "label".to_owned()),
    ];
    call.get(name)?
        .map(|items| Choice::list(&items, [&keys[0], &keys[1]]))
        .transpose()
}

/// The control that a call asks for, and its kind.
pub(super) fn control(call: &Call, name: &str, usual_kind: &str) -> Result<(html::Input, String)> {
    let choices = choices(call, "items")?;
    let kind = call.get("type")?.unwrap_or_else(|| {
        if choices.is_some() {
            "select"
        } else {
            usual_kind
        }
        .to_owned()
    });
    if !html::Input::KINDS.contains(&kind.as_str()) {
        return Err(unknown("type", &kind, &html::Input::KINDS));
    }
    let mut input = html::Input::new(&kind, name);
    if kind == "select" || kind.ends_with("_list") {
        input = input.choices(choices.ok_or_else(|| call.needs("items"))?);
    } else if choices.is_some() {
        return Err(yiron_core::Error::internal(format!(
            "the type `{kind}` takes no `items`"
        )));
    }
    if kind == "select" {
        input = call
            .get::<String>("prompt")?
            .iter()
            .fold(input, |input, prompt| input.prompt(prompt));
    }
    Ok((input, kind))
}

widget! {
    /// A control with a `name`, a `type` and a `value`.
    struct Input {
        input_options: Attributes = "",
    }
}

impl Input {
    fn draw(self, call: &Call) -> Result<Html> {
        let (mut input, _) = control(call, &call.required::<String>("name")?, "text")?;
        input = input
            .value(call.value("value"))
            .attrs(&with_shorthands(call, self.input_options)?);
        input = call
            .get::<String>("unchecked")?
            .iter()
            .fold(input, |input, value| input.unchecked(value));
        Ok(call
            .html("label")
            .into_iter()
            .fold(input, html::Input::label)
            .into())
    }
}
