//! What all models of one class have in common.

use std::borrow::Cow;
use std::sync::Arc;

use super::fields::FieldList;
use super::rules::RuleData;
use super::scenarios::{DEFAULT_SCENARIO, Listed};
use super::{Fields, Rules, Scenarios};
use crate::check::{Mistake, Origin};
use crate::i18n::translated;
use crate::inflector::camel_to_words;

/// One attribute, as its field declares it.
#[derive(Clone)]
pub struct AttributeInfo {
    /// The name of the field.
    pub name: Cow<'static, str>,
    /// Its label, unless that is made from the name.
    pub label: Option<&'static str>,
    /// Its hint.
    pub hint: Option<&'static str>,
    /// Whether it is kept out of exports, views and logs, unless that goes by the name.
    pub is_secret: Option<bool>,
    /// Whether it has rules of the `validator` crate.
    pub has_derived_rules: bool,
}

/// The attributes, rules, scenarios and fields of a class.
#[derive(Clone, Default)]
pub struct Definition {
    pub(crate) form_name: String,
    pub(crate) attributes: Vec<AttributeInfo>,
    pub(crate) relations: &'static [&'static str],
    pub(crate) rules: Vec<RuleData>,
    pub(crate) scenarios: Vec<(String, Vec<Listed>)>,
    pub(crate) fields: FieldList,
    pub(crate) extra_fields: FieldList,
    pub(super) seen: super::view::Seen,
}

impl Definition {
    /// A class with these attributes and relations, and no rules yet.
    pub fn new(mut attributes: Vec<AttributeInfo>, relations: &'static [&'static str]) -> Self {
        for attribute in &mut attributes {
            attribute
                .is_secret
                .get_or_insert(sounds_secret(&attribute.name));
        }
        Self {
            attributes,
            relations,
            fields: Fields::<()>::all().0,
            ..Self::default()
        }
    }

    /// Adds what a class declares in code. A subclass adds to what its parent has.
    #[must_use]
    pub fn with<M>(
        mut self,
        form_name: &str,
        rules: Rules<M>,
        scenarios: Scenarios<M>,
        [fields, extra_fields]: [Fields<M>; 2],
    ) -> Self {
        self.form_name = form_name.to_owned();
        self.rules.extend(rules.0);
        for (name, attributes) in scenarios.0 {
            self.scenarios.retain(|(other, _)| *other != name);
            self.scenarios.push((name, attributes));
        }
        if !fields.0.is_default() {
            self.fields = fields.0;
        }
        self.extra_fields.named.extend(extra_fields.0.named);
        self
    }

    pub(crate) fn position(&self, attribute: &str) -> Option<usize> {
        self.attributes.iter().position(|it| it.name == attribute)
    }

    pub(crate) fn attribute(&self, name: &str) -> Option<&AttributeInfo> {
        self.attributes.iter().find(|it| it.name == name)
    }

    /// The names of its attributes.
    pub fn names(&self) -> Vec<&str> {
        self.attributes.iter().map(|it| &*it.name).collect()
    }

    /// Whether an attribute is kept from views.
    pub fn is_secret(&self, attribute: &str) -> bool {
        self.attribute(attribute)
            .is_some_and(|it| it.is_secret == Some(true))
    }

    /// Whether serialising a model gives the attribute, relation or computed field.
    pub fn is_exported_by_default(&self, name: &str) -> bool {
        let is_own = self.position(name).is_some() || self.relations.contains(&name);
        self.fields.names(name)
            || (is_own && self.fields.implies(name, self) && !self.extra_fields.names(name))
    }

    /// Whether an export can show the attribute.
    pub fn is_exported(&self, attribute: &str) -> bool {
        self.fields.has(attribute, self) || self.extra_fields.has(attribute, self)
    }

    /// The names that an export can have, each with whether only `expand` adds it and whether it is computed.
    pub fn exports(&self) -> Vec<(&str, bool, bool)> {
        let mut all = Vec::<(&str, bool, bool)>::new();
        for (list, is_extra) in [(&self.fields, false), (&self.extra_fields, true)] {
            // A relation that is not named shows only where the action's own query has loaded it.
            let implied = self
                .names()
                .into_iter()
                .filter(|name| list.implies(name, self));
            let named = list
                .named
                .iter()
                .map(|(name, compute)| (&**name, compute.is_some()));
            for (name, is_computed) in implied.map(|name| (name, false)).chain(named) {
                all.retain(|(other, ..)| *other != name);
                all.push((name, is_extra, is_computed));
            }
        }
        all
    }

    /// The name that its input stands under.
    pub fn form_name(&self) -> &str {
        &self.form_name
    }

    /// The label of an attribute, in the language of the request.
    pub fn label(&self, attribute: &str) -> String {
        translated(&self.source_label(attribute))
    }

    /// Its hint, in the language of the request.
    pub fn hint(&self, attribute: &str) -> Option<String> {
        self.attribute(attribute)?.hint.map(translated)
    }

    /// Whether `load` sets the attribute in a scenario.
    pub fn is_safe(&self, scenario: &str, attribute: &str) -> bool {
        self.active(scenario)
            .into_iter()
            .flatten()
            .any(|it| it.name == attribute && !it.is_unsafe)
    }

    /// Whether there is such a scenario.
    pub fn has_scenario(&self, scenario: &str) -> bool {
        self.active(scenario).is_some()
    }

    fn source_label(&self, attribute: &str) -> String {
        let declared = self.attribute(attribute).and_then(|it| it.label);
        declared.map_or_else(|| camel_to_words(attribute), str::to_owned)
    }

    /// The attributes that are validated in a scenario, or `None` if there is no such scenario.
    pub(crate) fn active(&self, scenario: &str) -> Option<Vec<Listed>> {
        let rules = self.rules.iter().filter(|rule| rule.is_on(scenario));
        let in_rules = rules.flat_map(|rule| rule.attributes.iter().cloned());
        let listed: Vec<Listed> = if self.scenarios.is_empty() {
            let is_known =
                scenario == DEFAULT_SCENARIO || self.rules.iter().any(|rule| rule.names(scenario));
            let derived = self.attributes.iter().filter(|it| it.has_derived_rules);
            let derived = derived.map(|it| Listed {
                name: it.name.clone(),
                is_unsafe: false,
            });
            is_known.then(|| in_rules.clone().chain(derived).collect())?
        } else {
            self.scenarios
                .iter()
                .find(|(name, _)| name == scenario)?
                .1
                .clone()
        };
        let mut active: Vec<Listed> = Vec::new();
        for Listed { name, .. } in &listed {
            if active.iter().all(|other| other.name != *name) {
                let mut marks = listed.iter().cloned().chain(in_rules.clone());
                active.push(Listed {
                    is_unsafe: marks.any(|it| it.is_unsafe && it.name == *name),
                    name: name.clone(),
                });
            }
        }
        Some(active)
    }

    /// What is wrong with the rules, whatever the input.
    pub(crate) fn mistakes(&self) -> Vec<String> {
        let (names, mut mistakes) = (self.names(), Vec::new());
        for rule in &self.rules {
            for Listed { name, .. } in &rule.attributes {
                let mistake = match self.position(name) {
                    Some(_) => rule.validator.mistake(name, &names),
                    None => Some("there is no such attribute".to_owned()),
                };
                mistakes.extend(mistake.map(|why| format!("a rule of `{name}`: {why}")));
            }
        }
        mistakes
    }
}

/// The labels, hints and messages of the attributes with a rule, in the models of the wanted files.
pub(crate) fn declared_texts(is_wanted: impl Fn(&str) -> bool) -> Vec<String> {
    let mut all: Vec<_> = inventory::iter::<ModelRegistration>().collect();
    all.retain(|it| {
        it.0.rsplit_once(':')
            .is_some_and(|(file, _)| is_wanted(file))
    });
    all.sort_by_key(|it| it.0);
    let mut texts = Vec::new();
    for definition in all.into_iter().map(|it| it.1()) {
        let has_rule = |name: &str| {
            definition
                .rules
                .iter()
                .flat_map(|rule| &rule.attributes)
                .any(|it| it.name == name)
        };
        for it in definition
            .attributes
            .iter()
            .filter(|it| it.label.is_some() || it.has_derived_rules || has_rule(&it.name))
        {
            texts.extend(
                [definition.source_label(&it.name)]
                    .into_iter()
                    .chain(it.hint.map(str::to_owned)),
            );
        }
        texts.extend(
            definition
                .rules
                .iter()
                .filter_map(|rule| Some(rule.message.as_ref()?.to_string())),
        );
    }
    texts
}

/// Names that hold a credential in nearly every application.
pub fn sounds_secret(name: &str) -> bool {
    let name = ["_hash", "_repeat"]
        .iter()
        .find_map(|end| name.strip_suffix(end))
        .unwrap_or(name);
    ["password", "token", "secret", "auth_key", "api_key"]
        .iter()
        .any(|word| {
            name.strip_suffix(word)
                .is_some_and(|start| start.is_empty() || start.ends_with('_'))
        })
}

/// A model class and the place where it is defined, for the boot check.
pub struct ModelRegistration(pub &'static str, pub fn() -> &'static Arc<Definition>);

inventory::collect!(ModelRegistration);

/// The mistakes in the rules of every model of the program.
pub(crate) fn check_all() -> impl Iterator<Item = Mistake> {
    inventory::iter::<ModelRegistration>().flat_map(|ModelRegistration(place, definition)| {
        let mistakes = definition().mistakes().into_iter();
        mistakes.map(|mistake| Mistake::new(&Origin::new(*place), mistake))
    })
}
