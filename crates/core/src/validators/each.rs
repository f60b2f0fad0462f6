//! `each`.

use std::marker::PhantomData;

use async_trait::async_trait;
use serde_json::Value;

use super::{BrowserField, BrowserRule, Check, IntoRule, Validator};
use crate::Result;
use crate::model::Rule;
use crate::model::rules::RuleData;
use crate::model::validation::run;

/// The value must be a list, and each item must pass `rule`.
pub fn each<M: 'static>(rule: impl IntoRule<M>) -> EachValidator<M> {
    EachValidator(
        Items {
            rule: rule.into_rule().0,
            stops: true,
        },
        PhantomData,
    )
}

/// Made by [`each`].
#[must_use]
pub struct EachValidator<M>(Items, PhantomData<fn() -> M>);

struct Items {
    rule: RuleData,
    stops: bool,
}

impl<M> EachValidator<M> {
    /// With `false`, every bad item gets an error and not only the first.
    pub fn stop_on_first_error(mut self, stops: bool) -> Self {
        self.0.stops = stops;
        self
    }
}

impl<M: 'static> IntoRule<M> for EachValidator<M> {
    fn into_rule(self) -> Rule<M> {
        self.0.into_rule()
    }
}

#[async_trait]
impl Validator for Items {
    async fn validate(&self, check: &Check<'_>) -> Result<()> {
        let mut list = check.value().clone();
        let items: Vec<&mut Value> = match &mut list {
            Value::Array(items) => items.iter_mut().collect(),
            Value::Object(entries) => entries.values_mut().collect(),
            _ => return check.expect(false, super::messages::LIST),
        };
        for item in items {
            let of_item = check.of_item(item.clone());
            run(&self.rule, &of_item).await?;
            let (outcome, typed) = (of_item.finish(), item.clone());
            for (name, value) in outcome.changes {
                if name == check.attribute() {
                    *item = value;
                } else {
                    check.set_on(name, value);
                }
            }
            let is_last = self.stops && !outcome.errors.is_empty();
            let is_secret = check.any_model().definition().is_secret(check.attribute());
            for (name, error) in outcome.errors {
                check.fail_on(
                    name,
                    if is_secret {
                        error
                    } else {
                        error.with("value", typed.clone())
                    },
                );
            }
            if is_last {
                break;
            }
        }
        if list != *check.value() {
            check.set(list);
        }
        Ok(())
    }

    fn mistake(&self, attribute: &str, attributes: &[&str]) -> Option<String> {
        self.rule.validator.mistake(attribute, attributes)
    }

    fn in_browser(&self, _: &BrowserField) -> Option<BrowserRule> {
        let mut rule = BrowserRule::new("each")
            .option("stops", self.stops)
            .error(super::messages::LIST);
        rule.inner = Some(self.rule.clone());
        Some(rule)
    }

    fn changes_value(&self) -> bool {
        self.rule.validator.changes_value()
    }
}
