//! Describes rules for the script that checks them in a browser.

use serde::Serialize;
use serde_json::{Map, Value, json};

use crate::model::ValidationError;
use crate::model::definition::Definition;
use crate::model::rules::RuleData;
use crate::model::view::Kind;

/// The attribute that a rule is being described for.
pub struct BrowserField<'a> {
    definition: &'a Definition,
    scenario: &'a str,
    attribute: &'a str,
}

/// A check for the function `yiron.validators[kind]`, with its options and messages.
#[must_use]
pub struct BrowserRule {
    options: Map<String, Value>,
    errors: Vec<(String, ValidationError)>,
    /// The rule for the items of a list.
    pub(super) inner: Option<RuleData>,
}

impl BrowserRule {
    /// A rule for the function of this name.
    pub fn new(kind: &str) -> Self {
        Self {
            options: Map::new(),
            errors: Vec::new(),
            inner: None,
        }
        .option("kind", kind)
    }

    /// Adds a value that the function finds in its second argument. Null and false are left out.
    pub fn option(mut self, name: &str, value: impl Serialize) -> Self {
        let value = serde_json::to_value(value)
            .ok()
            .filter(|it| !it.is_null() && *it != false);
        self.options
            .extend(value.map(|value| (name.to_owned(), value)));
        self
    }

    /// Adds the error that is shown when the function returns its code.
    pub fn error(self, error: impl Into<ValidationError>) -> Self {
        self.errors([Some(error.into())])
    }

    pub(super) fn errors(
        mut self,
        errors: impl IntoIterator<Item = Option<ValidationError>>,
    ) -> Self {
        self.errors.extend(
            errors
                .into_iter()
                .flatten()
                .map(|error| (error.code().to_owned(), error)),
        );
        self
    }

    pub(super) fn error_as(mut self, key: String, error: ValidationError) -> Self {
        self.errors.push((key, error));
        self
    }
}

impl BrowserField<'_> {
    /// The name of the attribute.
    pub fn attribute(&self) -> &str {
        self.attribute
    }

    /// The label of any attribute of the model.
    pub fn label(&self, attribute: &str) -> String {
        self.definition.label(attribute)
    }

    /// Whether any attribute of the model has a type of this kind.
    pub(super) fn holds(&self, attribute: &str, kind: Kind) -> bool {
        self.definition.kind(attribute) == Some(kind)
    }

    /// The messages are made here, so they are the server's. Only `{value}` and `{file}` are left.
    fn describe(&self, rule: &RuleData, message: Option<&str>) -> Option<Value> {
        let mut described = rule
            .validator
            .in_browser(self)
            .filter(|_| rule.when.is_empty() && !rule.is_joint)?;
        let message = message.or(rule.message.as_deref());
        if let Some(inner) = described.inner.take() {
            described = described.option(
                "rule",
                self.describe(Some(&inner).filter(|it| it.is_on(self.scenario))?, message)?,
            );
        }
        let text = |(key, mut error): (String, ValidationError)| {
            error.template = message.map_or(error.template, |it| it.to_owned().into());
            let value = if self.definition.is_secret(self.attribute) {
                "…"
            } else {
                "{value}"
            };
            (
                key,
                error
                    .with("attribute", self.label(self.attribute))
                    .with("value", value)
                    .to_string(),
            )
        };
        let messages =
            Value::from_iter(std::mem::take(&mut described.errors).into_iter().map(text));
        let described = described
            .option("messages", messages)
            .option("on_empty", !rule.skip_on_empty)
            .option("on_error", !rule.skip_on_error);
        Some(
            described
                .option("when", Some(&rule.when_equals).filter(|it| !it.is_empty()))
                .options
                .into(),
        )
    }
}

impl Definition {
    /// What a browser can check of an attribute. `at` is a rule's place among all of the model's.
    pub fn browser_rules(&self, scenario: &str, attribute: &str) -> Vec<Value> {
        let (field, mut all) = (
            BrowserField {
                definition: self,
                scenario,
                attribute,
            },
            Vec::new(),
        );
        let is_own = |rule: &RuleData| {
            rule.is_on(scenario) && rule.attributes.iter().any(|it| it.name == attribute)
        };
        let rules = self
            .rules
            .iter()
            .enumerate()
            .filter(|(_, rule)| is_own(rule));
        for (at, rule) in rules.filter(|_| self.is_safe(scenario, attribute)) {
            match field.describe(rule, None) {
                Some(mut described) => {
                    described["at"] = json!(at);
                    all.push(described);
                }
                None if rule.validator.changes_value() => break,
                None => {}
            }
        }
        all
    }
}
