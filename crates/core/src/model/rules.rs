//! A validator, with the attributes and the circumstances that it is for.

use std::borrow::Cow;
use std::marker::PhantomData;
use std::sync::Arc;

use super::Attribute;
use super::scenarios::{Listed, listed};
use super::state::AnyModel;
use crate::validators::Validator;

type When = Arc<dyn Fn(&dyn AnyModel) -> bool + Send + Sync>;

#[derive(Clone)]
pub(crate) struct RuleData {
    pub(crate) attributes: Vec<Listed>,
    pub(crate) validator: Arc<dyn Validator>,
    on: Vec<String>,
    except: Vec<String>,
    pub(crate) when: Vec<When>,
    pub(crate) when_equals: Vec<(String, serde_json::Value)>,
    pub(crate) skip_on_empty: bool,
    pub(crate) skip_on_error: bool,
    pub(crate) message: Option<Cow<'static, str>>,
    /// Whether it runs once for all its attributes.
    pub(crate) is_joint: bool,
}

impl RuleData {
    pub(crate) fn is_on(&self, scenario: &str) -> bool {
        let lists = |names: &[String]| names.iter().any(|name| name == scenario);
        !lists(&self.except) && (self.on.is_empty() || lists(&self.on))
    }

    pub(crate) fn names(&self, scenario: &str) -> bool {
        self.on
            .iter()
            .chain(&self.except)
            .any(|name| name == scenario)
    }
}

/// A validator for the model `M`, with the options that all rules have.
#[must_use]
pub struct Rule<M>(pub(crate) RuleData, PhantomData<fn() -> M>);

/// The options that all rules have. They come after the validator's own.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a rule for `{M}`",
    note = "use a validator such as `required()`, or wrap a function in `inline(...)`"
)]
pub trait IntoRule<M: 'static>: Sized {
    #[doc(hidden)]
    fn into_rule(self) -> Rule<M>;

    /// Applies only in this scenario, and in any other that `on` names.
    fn on(self, scenario: &str) -> Rule<M> {
        with(self, |rule| rule.on.push(scenario.to_owned()))
    }

    /// Does not apply in this scenario.
    fn except(self, scenario: &str) -> Rule<M> {
        with(self, |rule| rule.except.push(scenario.to_owned()))
    }

    /// Applies only to a model for which `condition` holds.
    fn when(self, condition: impl Fn(&M) -> bool + Send + Sync + 'static) -> Rule<M> {
        let holds = move |model: &dyn AnyModel| model.upcast().is_some_and(&condition);
        with(self, |rule| rule.when.push(Arc::new(holds)))
    }

    /// Applies only while another attribute has this value. Unlike `when`, a browser checks it too.
    fn when_equals(
        self,
        attribute: impl Into<Attribute<M>>,
        value: impl serde::Serialize,
    ) -> Rule<M> {
        let value = serde_json::to_value(value).unwrap_or_default();
        with(self, |rule| {
            rule.when_equals
                .push((attribute.into().name.into_owned(), value))
        })
    }

    /// Whether an empty value is passed over. Most validators pass it over.
    fn skip_on_empty(self, skip: bool) -> Rule<M> {
        with(self, |rule| rule.skip_on_empty = skip)
    }

    /// Whether an attribute that has an error already is passed over, as it is by default.
    fn skip_on_error(self, skip: bool) -> Rule<M> {
        with(self, |rule| rule.skip_on_error = skip)
    }

    /// Says this in place of each of the validator's own messages, with the same parameters.
    fn message(self, message: impl Into<Cow<'static, str>>) -> Rule<M> {
        with(self, |rule| rule.message = Some(message.into()))
    }
}

fn with<M: 'static>(rule: impl IntoRule<M>, change: impl FnOnce(&mut RuleData)) -> Rule<M> {
    let mut rule = rule.into_rule();
    change(&mut rule.0);
    rule
}

#[diagnostic::do_not_recommend]
impl<M: 'static, V: Validator> IntoRule<M> for V {
    fn into_rule(self) -> Rule<M> {
        let rule = RuleData {
            attributes: Vec::new(),
            on: Vec::new(),
            except: Vec::new(),
            when: Vec::new(),
            when_equals: Vec::new(),
            skip_on_empty: self.skips_empty(),
            skip_on_error: true,
            message: None,
            is_joint: false,
            validator: Arc::new(self),
        };
        Rule(rule, PhantomData)
    }
}

impl<M: 'static> IntoRule<M> for Rule<M> {
    fn into_rule(self) -> Self {
        self
    }
}

/// The rules of the model `M`, in the order they run. Usually made by `rules!`.
#[must_use]
pub struct Rules<M>(pub(super) Vec<RuleData>, PhantomData<fn() -> M>);

impl<M: 'static> Rules<M> {
    /// Adds a rule for these attributes.
    pub fn and(
        mut self,
        attributes: impl IntoIterator<Item = impl Into<Attribute<M>>>,
        rule: impl IntoRule<M>,
    ) -> Self {
        self.0
            .push(with(rule, |rule| rule.attributes = listed(attributes)).0);
        self
    }
}

impl<M> Default for Rules<M> {
    fn default() -> Self {
        Self(Vec::new(), PhantomData)
    }
}
