//! The controls of a form.

use serde::Serialize;
use serde_json::Value;
use yiron_core::__private::text_of;

use super::{Attributes, Choice, Html, Tag};

/// A control: an `input` of any type, a `textarea`, `select`, `checkbox_list` or `radio_list`.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Input {
    kind: String,
    name: String,
    value: Value,
    choices: Vec<Choice>,
    prompt: Option<String>,
    unchecked: Option<String>,
    label: Option<Html>,
    attributes: Attributes,
}

impl Input {
    pub(crate) const KINDS: [&str; 23] = [
        "text",
        "textarea",
        "select",
        "checkbox",
        "radio",
        "checkbox_list",
        "radio_list",
        "password",
        "hidden",
        "file",
        "email",
        "url",
        "tel",
        "search",
        "number",
        "range",
        "color",
        "date",
        "datetime-local",
        "time",
        "month",
        "week",
        "submit",
    ];

    /// A control of this kind and name.
    pub fn new(kind: &str, name: &str) -> Self {
        Self {
            kind: kind.to_owned(),
            name: name.to_owned(),
            ..Self::default()
        }
    }

    /// What it holds, or what is chosen. A box is ticked if this is its attribute `value`, by default 1.
    pub fn value(self, value: impl Serialize) -> Self {
        Self {
            value: serde_json::to_value(value).unwrap_or_default(),
            ..self
        }
    }

    /// What a list offers.
    pub fn choices(self, choices: impl IntoIterator<Item = Choice>) -> Self {
        Self {
            choices: choices.into_iter().collect(),
            ..self
        }
    }

    /// A first option of a `select`, with an empty value.
    pub fn prompt(self, prompt: &str) -> Self {
        Self {
            prompt: Some(prompt.to_owned()),
            ..self
        }
    }

    /// What is sent when nothing is ticked or chosen, for which a browser itself sends nothing.
    pub fn unchecked(self, value: &str) -> Self {
        Self {
            unchecked: Some(value.to_owned()),
            ..self
        }
    }

    /// A label around it.
    pub fn label(self, label: impl Into<Html>) -> Self {
        Self {
            label: Some(label.into()),
            ..self
        }
    }

    /// Sets attributes. In a list of boxes each box gets them, and `id` with its number.
    pub fn attrs(mut self, attributes: &Attributes) -> Self {
        self.attributes = self.attributes.merged(attributes);
        self
    }

    fn has(&self, value: &str) -> bool {
        let all = self
            .value
            .as_array()
            .map_or(std::slice::from_ref(&self.value), Vec::as_slice);
        all.iter()
            .any(|it| text_of(it).is_some_and(|it| it == value))
    }

    fn options(&self, choices: &[Choice]) -> Html {
        let option = |it: &Choice| match &it.members {
            Some(members) => Tag::new("optgroup")
                .attr("label", &*it.label)
                .attrs(&it.attributes)
                .content(self.options(members)),
            None => Tag::new("option")
                .attr("value", &*it.value)
                .attr("selected", self.has(&it.value))
                .attrs(&it.attributes)
                .content(&*it.label),
        };
        choices.iter().map(option).collect()
    }

    fn boxes(&self, name: &str, choices: &[Choice], count: &mut usize) -> Html {
        let each = choices.iter().map(|it| {
            if let Some(members) = &it.members {
                let parts = [
                    Tag::new("legend").content(&*it.label),
                    self.boxes(name, members, count),
                ];
                return Tag::new("fieldset").content(Html::from_iter(parts));
            }
            *count += 1;
            let id = self.attributes.get("id").map(|id| format!("{id}-{count}"));
            let attributes = self
                .attributes
                .clone()
                .with("id", id)
                .with("value", &*it.value)
                .merged(&it.attributes);
            Self::new(self.kind.trim_end_matches("_list"), name)
                .value(&self.value)
                .attrs(&attributes)
                .label(&*it.label)
                .into()
        });
        each.collect()
    }

    fn control(&self) -> Html {
        let is_multiple =
            self.attributes.get("multiple").is_some() && matches!(&*self.kind, "select" | "file");
        let needs_brackets =
            (is_multiple || self.kind == "checkbox_list") && !self.name.ends_with("[]");
        let name = [&*self.name, if needs_brackets { "[]" } else { "" }].concat();
        let input = || {
            Tag::new("input")
                .attr("type", &*self.kind)
                .attr("name", &*name)
        };
        match &*self.kind {
            // A browser drops one line break at the start.
            "textarea" => Tag::new("textarea")
                .attr("name", &*name)
                .attrs(&self.attributes)
                .content(format!("\n{}", text_of(&self.value).unwrap_or_default())),
            "select" => {
                let prompt = self
                    .prompt
                    .as_deref()
                    .map(|text| Tag::new("option").attr("value", "").content(text));
                let select = Tag::new("select")
                    .attr("name", &*name)
                    .attr("size", is_multiple.then_some(4))
                    .attrs(&self.attributes);
                select.content(Html::from_iter(
                    prompt.into_iter().chain([self.options(&self.choices)]),
                ))
            }
            "checkbox_list" | "radio_list" => self.boxes(&name, &self.choices, &mut 0),
            "checkbox" | "radio" => {
                let own = self
                    .attributes
                    .get("value")
                    .unwrap_or_else(|| "1".to_owned());
                input()
                    .attr("checked", self.has(&own))
                    .attr("value", own)
                    .attrs(&self.attributes)
                    .into()
            }
            "file" | "password" => input().attrs(&self.attributes).into(),
            _ => input()
                .attr("value", text_of(&self.value))
                .attrs(&self.attributes)
                .into(),
        }
    }
}

impl From<Input> for Html {
    fn from(input: Input) -> Self {
        let hidden = input.unchecked.as_deref().map(|value| {
            let hidden = Tag::new("input")
                .attr("type", "hidden")
                .attr("name", input.name.trim_end_matches("[]"))
                .attr("value", value);
            hidden
                .attr("form", input.attributes.get("form"))
                .attr("disabled", input.attributes.get("disabled").is_some())
                .into()
        });
        let control = match input.label.clone() {
            Some(label) => {
                Tag::new("label").content(Html::from_iter([input.control(), " ".into(), label]))
            }
            None => input.control(),
        };
        hidden.into_iter().chain([control]).collect()
    }
}
