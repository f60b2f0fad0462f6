//! Runs the rules of a model.

use super::convert::{Mismatch, is_empty, text_of};
use super::derived::{WHOLE, errors_of};
use super::rules::RuleData;
use super::state::AnyModel;
use super::{AfterValidate, BeforeValidate, Model, ValidationError};
use crate::di::Services;
use crate::validators::{Check, messages};
use crate::{Error, Result};

/// Validates `only` these attributes, or else all that are active.
pub(super) async fn validate<M: Model>(
    model: &mut M,
    services: Services,
    only: Option<Vec<String>>,
) -> Result<bool> {
    let events = services.events::<M>()?;
    model.clear_errors();
    // An event owns its model, so a copy is made only if somebody listens.
    if events.has_handlers::<BeforeValidate<M>>() {
        let (copy, services) = (model.clone(), services.clone());
        let event = events
            .trigger(BeforeValidate {
                model: copy,
                services,
            })
            .await?;
        let is_cancelled = event.is_cancelled();
        *model = event.into_inner().model;
        if is_cancelled {
            return Ok(false);
        }
    }
    run_rules(model, &services, only).await?;
    if events.has_handlers::<AfterValidate<M>>() {
        let event = AfterValidate {
            model: model.clone(),
            services,
        };
        *model = events.trigger(event).await?.into_inner().model;
    }
    Ok(model.errors().is_empty())
}

/// Runs the uniqueness rules alone, and tells whether the model passes them. Other rules may have
/// effects, such as using up a captcha.
pub async fn check_uniqueness(model: &mut dyn AnyModel, services: &Services) -> Result<bool> {
    let definition = model.definition().clone();
    let active = definition.active(model.model_state().scenario());
    for rule in &definition.rules {
        for attribute in &rule.attributes {
            let is_active = active
                .iter()
                .flat_map(|it| it.iter())
                .any(|it| it.name == attribute.name);
            if is_active && rule.validator.checks_uniqueness() {
                apply(model, rule, &[&attribute.name], services).await?;
            }
        }
    }
    Ok(model.model_state().errors.is_empty())
}

async fn run_rules(
    model: &mut dyn AnyModel,
    services: &Services,
    only: Option<Vec<String>>,
) -> Result<()> {
    let (definition, scenario) = (model.definition().clone(), model.model_state().scenario());
    let failure =
        |why: &str| Error::internal(format!("the model `{}`: {why}", definition.form_name));
    if let Some(mistake) = definition.mistakes().first() {
        return Err(failure(mistake));
    }
    let active = definition.active(scenario);
    let active = active.ok_or_else(|| failure(&format!("there is no scenario `{scenario}`")))?;
    let is_asked = |name: &str| {
        only.as_ref()
            .is_none_or(|only| only.iter().any(|it| it == name))
    };
    let is_active = |name: &str| is_asked(name) && active.iter().any(|it| it.name == name);

    let rules: Vec<_> = definition
        .rules
        .iter()
        .filter(|rule| rule.is_on(scenario))
        .collect();
    for rule in rules {
        let names: Vec<&str> = rule.attributes.iter().map(|it| &*it.name).collect();
        for group in names.chunks(if rule.is_joint { names.len().max(1) } else { 1 }) {
            if group.iter().any(|name| is_active(name)) {
                apply(model, rule, group, services).await?;
            }
        }
    }

    let derived = model.derived_errors().unwrap_or_default();
    for name in definition.names().into_iter().filter(|name| is_asked(name)) {
        if model.model_state().errors.has(name) {
            continue;
        }
        let errors = match (unheld(model, name), derived.errors().get(name)) {
            (Some(error), _) => vec![error],
            (None, Some(kind)) if is_active(name) => errors_of(kind),
            _ => Vec::new(),
        };
        errors
            .into_iter()
            .for_each(|error| add_error(model, name, error));
    }
    if let Some(kind) = derived.errors().get(WHOLE).filter(|_| only.is_none()) {
        errors_of(kind)
            .into_iter()
            .for_each(|error| add_error(model, "", error));
    }
    Ok(())
}

async fn apply(
    model: &mut dyn AnyModel,
    rule: &RuleData,
    attributes: &[&str],
    services: &Services,
) -> Result<()> {
    let errors = &model.model_state().errors;
    if rule.skip_on_error && attributes.iter().any(|name| errors.has(name)) {
        return Ok(());
    }
    let check = Check::new(model, services, attributes);
    run(rule, &check).await?;
    let outcome = check.finish();
    for (name, value) in outcome.changes {
        model.assign(&name, value);
    }
    for (name, error) in outcome.errors {
        add_error(model, &name, error);
    }
    Ok(())
}

/// Runs the validator of a rule, unless the rule passes this value or model over.
pub(crate) async fn run(rule: &RuleData, check: &Check<'_>) -> Result<()> {
    let model = check.any_model();
    let is_skipped = rule.skip_on_empty && check.is_empty();
    if !is_skipped
        && rule.is_on(model.model_state().scenario())
        && rule.when.iter().all(|holds| holds(model))
        && rule
            .when_equals
            .iter()
            .all(|(name, value)| text_of(&model.value_of(name)) == text_of(value))
    {
        rule.validator.validate(check).await?;
        if let Some(message) = &rule.message {
            check.reword(message);
        }
    }
    Ok(())
}

/// The error for input that no rule objected to, but that its field cannot hold.
fn unheld(model: &dyn AnyModel, attribute: &str) -> Option<ValidationError> {
    let rejected = model.rejected(attribute)?;
    let digits = text_of(&rejected.input).unwrap_or_default();
    let is_whole = crate::validators::is_integer(&digits);
    Some(match rejected.mismatch.as_ref()? {
        _ if is_empty(&rejected.input) => ValidationError::new("required", messages::REQUIRED),
        Mismatch::Integer if is_whole => "{attribute} is out of range.".into(),
        Mismatch::Integer => messages::INTEGER.into(),
        Mismatch::Number => messages::NUMBER.into(),
        _ => messages::INVALID.into(),
    })
}

pub(super) fn add_error(model: &mut dyn AnyModel, attribute: &str, mut error: ValidationError) {
    let definition = model.definition();
    let label = if attribute.is_empty() {
        crate::t!("yiron": "The form")
    } else {
        definition.label(attribute)
    };
    error = error.with("attribute", label);
    let value = if definition.is_secret(attribute) {
        "…".into()
    } else {
        model.value_of(attribute)
    };
    // Only the text is kept, so that the input is not in the error when that is logged.
    error.text = Some(error.clone().with("value", value).to_string());
    attribute.clone_into(&mut error.attribute);
    model.model_state_mut().errors.0.push(error);
}
