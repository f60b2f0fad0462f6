//! `Field`: the control of an attribute, with its label, hint and error.

use serde_json::{Value, json};
use yiron_core::__private::Kind;
use yiron_core::{Error, Result};

use super::Call;
use super::input::{control, with_shorthands};
use super::model::Shown;
use crate::html::{Attributes, Expression, Html, Tag, input_id, input_name};
use crate::views::functions::unknown;

widget! {
    /// The attribute `name` of `model`. A body takes the place of the control.
    struct Field {
        template: String = "{label}{addon}{input}{hint}{error}",
        check_template: String = "{input} {label}{hint}{error}",
        options: Attributes = "field",
        label_options: Attributes = "",
        input_options: Attributes = "",
        hint_options: Attributes = "field-hint",
        error_options: Attributes = "field-error",
        text_class: String = "",
        select_class: String = "",
        label_class: String = "",
        check_class: String = "",
        check_label_class: String = "",
        check_field_class: String = "field-check",
        required_class: String = "required",
        error_class: String = "has-error",
        success_class: String = "has-success",
        input_error_class: String = "",
        input_success_class: String = "",
        enable_client_validation: bool = true,
        enable_ajax_validation: bool = false,
        validate_on_change: bool = true,
        validate_on_type: bool = false,
    }
}

fn usual_kind(kind: Kind, attribute: &str, rules: &[Value]) -> &'static str {
    let is_email =
        |rule: &Value| rule["kind"] == "email" && rule["allow_name"] != true && rule["idn"] != true;
    match kind {
        Kind::Boolean => "checkbox",
        Kind::Date => "date",
        Kind::Time => "time",
        Kind::File | Kind::Files => "file",
        _ if attribute.contains("password") => "password",
        _ if rules.iter().any(is_email) => "email",
        // A `number` input would not show again what was typed.
        _ => "text",
    }
}

/// An option that is markup, text, or false for none.
fn part(call: &Call, name: &'static str, usual: impl FnOnce() -> Option<String>) -> Option<Html> {
    match call.value(name) {
        Some(given) => (given.as_bool() != Some(false)).then(|| Html::of(given)),
        None => usual().map(Html::from),
    }
}

impl Field {
    fn draw(self, call: &Call) -> Result<Html> {
        let (model, written) = (Shown::of_call(call)?, call.required::<String>("name")?);
        let (
            class,
            Expression {
                attribute, after, ..
            },
        ) = (&model.class, Expression::parse(&written)?);
        let held = class
            .kind(attribute)
            .ok_or_else(|| unknown(class.form_name(), attribute, &class.names()))?;
        let name = input_name(class.form_name(), &written)?;
        let rules = class.browser_rules(model.scenario(), attribute);
        let value = match call.get("value")? {
            Some(value) => value,
            None => after.split(['[', ']']).filter(|it| !it.is_empty()).fold(
                model.value(attribute)?,
                |it, key| {
                    key.parse::<usize>()
                        .ok()
                        .and_then(|at| it.get(at))
                        .unwrap_or(&it[key])
                        .clone()
                },
            ),
        };

        let (input, kind) = control(call, &name, usual_kind(held, attribute, &rules))?;
        let (is_box, is_group) = (
            matches!(&*kind, "checkbox" | "radio"),
            kind.ends_with("_list"),
        );
        let own_class = if is_box || is_group {
            &self.check_class
        } else if kind == "select" {
            &self.select_class
        } else {
            &self.text_class
        };
        let attributes = Attributes::new()
            .with("id", input_id(class.form_name(), &written)?)
            .with("multiple", held == Kind::Files);
        let attributes = attributes.with(
            "inputmode",
            (held == Kind::Number && kind == "text").then_some("decimal"),
        );
        let attributes = with_shorthands(
            call,
            attributes
                .with("class", &**own_class)
                .merged(&self.input_options),
        )?;
        if kind == "hidden" {
            return Ok(input
                .value(value)
                .attrs(&attributes.with("class", false))
                .into());
        }
        if !class.is_safe(model.scenario(), attribute)
            && ["readonly", "disabled"]
                .iter()
                .all(|it| attributes.get(it).is_none())
        {
            return Err(Error::internal(format!(
                "what is typed for `{attribute}` would not be loaded; give it a rule, or make it `readonly`"
            )));
        }

        let id = attributes.get("id").unwrap_or_default();
        let (error, hint) = (
            model.first_error(attribute),
            part(call, "hint", || class.hint(attribute)),
        );
        let is_required = rules.iter().any(|rule| {
            rule["kind"] == "required"
                && rule["when"].is_null()
                && (!is_box || !rule["values"].is_null())
        });
        let described_by = hint
            .iter()
            .map(|_| format!("{id}-hint"))
            .chain([format!("{id}-error")])
            .collect::<Vec<_>>()
            .join(" ");
        let attributes = attributes
            .with("aria", json!({ "describedby": described_by, "invalid": error.map(|_| true), "required": (is_required && !is_group).then_some(true) }))
            .with("class", error.map(|_| &*self.input_error_class));
        // Without it, a browser would say nothing of a box that has been cleared.
        let unchecked = match &*kind {
            "checkbox" => Some(call.get("unchecked")?.unwrap_or_else(|| "0".to_owned())),
            _ => (is_group || (kind == "select" && attributes.get("multiple").is_some()))
                .then(String::new),
        };
        let input = unchecked
            .iter()
            .fold(input.value(&value).attrs(&attributes), |input, value| {
                input.unchecked(value)
            });

        let label = if is_group {
            Tag::new("legend")
        } else {
            Tag::new("label").attr("for", &*id)
        };
        let label = label
            .attr(
                "class",
                &**if is_box {
                    &self.check_label_class
                } else {
                    &self.label_class
                },
            )
            .attrs(&self.label_options);
        let error_tag = Tag::new("div")
            .attrs(&self.error_options)
            .attr("id", format!("{id}-error"))
            .attr("aria-live", "polite");
        let parts = [
            (
                "label",
                part(call, "label", || Some(class.label(attribute))).map(|it| label.content(it)),
            ),
            ("addon", call.html("addon")),
            ("input", Some(call.body().unwrap_or_else(|| input.into()))),
            (
                "hint",
                hint.map(|it| {
                    Tag::new("div")
                        .attrs(&self.hint_options)
                        .attr("id", format!("{id}-hint"))
                        .content(it)
                }),
            ),
            ("error", Some(error_tag.content(error.unwrap_or_default()))),
        ];
        let for_script = json!({
            "name": name.trim_end_matches("[]"),
            "attribute": attribute,
            "id": id,
            "kind": if value.is_array() && held == Kind::Other { json!("list") } else { json!(held) },
            "rules": if self.enable_client_validation && matches!(after, "" | "[]") { &rules[..] } else { &[] },
            "ajax": self.enable_ajax_validation,
            "on": if self.validate_on_type { "input" } else if self.validate_on_change { "change" } else { "submit" },
            "classes": [&self.error_class, &self.success_class, &self.input_error_class, &self.input_success_class],
        });
        let classes = json!([
            is_box.then_some(&self.check_field_class),
            is_required.then_some(&self.required_class),
            error.map(|_| &self.error_class)
        ]);
        let field = Tag::new(if is_group { "fieldset" } else { "div" })
            .attrs(&self.options)
            .attr("class", classes)
            .attr("data-field", for_script);
        let template = if is_box {
            &self.check_template
        } else {
            &self.template
        };
        Ok(field.content(Html::fill(
            template,
            &parts.map(|(name, part)| (name, part.unwrap_or_default())),
        )))
    }
}
