//! Rules that are functions of the model.

use std::any::type_name;

use async_trait::async_trait;

use super::{Check, IntoRule, Validator};
use crate::__private::BoxFuture;
use crate::events::{AsyncCall, Outcome};
use crate::model::Rule;
use crate::{Error, Result};

type Call<M> = dyn for<'a> Fn(&'a M, &'a Check<'a>) -> BoxFuture<'a, Result<()>> + Send + Sync;

/// Calls a function with the model and the [`Check`]: `inline(Self::check_dates)`.
pub fn inline<M: Sync + 'static>(
    function: impl Fn(&M, &Check) + Send + Sync + 'static,
) -> InlineValidator<M> {
    InlineValidator::new(move |model, check| {
        function(model, check);
        Box::pin(std::future::ready(Ok(())))
    })
}

/// Like [`inline`], for `async fn name(&self, check: &Check<'_>) -> Result<()>`.
pub fn inline_async<M, F>(function: F) -> InlineValidator<M>
where
    M: Sync + 'static,
    F: for<'a> AsyncCall<(&'a M, &'a Check<'a>)>,
{
    InlineValidator::new(move |model, check| {
        let call = function.start((model, check));
        Box::pin(async { call.await.into_result() })
    })
}

/// Made by [`inline`] and [`inline_async`].
#[must_use]
pub struct InlineValidator<M> {
    function: Function<M>,
    is_joint: bool,
}

struct Function<M>(Box<Call<M>>);

impl<M> InlineValidator<M> {
    fn new(
        call: impl for<'a> Fn(&'a M, &'a Check<'a>) -> BoxFuture<'a, Result<()>> + Send + Sync + 'static,
    ) -> Self {
        Self {
            function: Function(Box::new(call)),
            is_joint: false,
        }
    }

    /// Runs once for all the rule's attributes, each of which gets the error of `check.fail`.
    ///
    /// It is passed over if all of them are empty, or if one has an error.
    pub fn together(mut self) -> Self {
        self.is_joint = true;
        self
    }
}

impl<M: Sync + 'static> IntoRule<M> for InlineValidator<M> {
    fn into_rule(self) -> Rule<M> {
        let mut rule = self.function.into_rule();
        rule.0.is_joint = self.is_joint;
        rule
    }
}

#[async_trait]
impl<M: Sync + 'static> Validator for Function<M> {
    async fn validate(&self, check: &Check<'_>) -> Result<()> {
        let misplaced = || Error::internal(format!("the rule is for `{}`", type_name::<M>()));
        self.0(check.model().ok_or_else(misplaced)?, check).await
    }

    /// It may call `check.set`.
    fn changes_value(&self) -> bool {
        true
    }
}
