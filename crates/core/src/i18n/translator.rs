//! The messages of one language, and the language of the running task.

use std::sync::Arc;

use serde_json::Value;

use super::Zone;
use super::catalog::BUILT_IN;
use super::{Formatter, I18n, message};
use crate::__private::BoxFuture;
use crate::{Error, Result};

/// Asked each time, since a request can change its language on the way.
type Current = Arc<dyn Fn() -> Translator + Send + Sync>;

tokio::task_local!(static CURRENT: Current);

/// Translates into one language. The default has English, and only the framework's own messages.
#[derive(Clone, Default)]
pub struct Translator {
    pub(super) i18n: Option<I18n>,
    pub(super) formatter: Formatter,
}

/// Does `work` with whatever translator `current` gives.
pub fn with_translator<F: Future>(current: Current, work: F) -> impl Future<Output = F::Output> {
    CURRENT.scope(current, work)
}

/// Lets `work` use the current language in another task.
pub(crate) fn carry(work: BoxFuture<'static, ()>) -> BoxFuture<'static, ()> {
    match CURRENT.try_with(Arc::clone) {
        Ok(current) => Box::pin(with_translator(current, work)),
        Err(_) => work,
    }
}

/// A label or a message without parameters, the application's or the framework's, in the language
/// of the running task.
pub fn translated(text: &str) -> String {
    Translator::current().any_text(text, &Value::Null)
}

/// One of the framework's messages in the language of `formatter`.
pub(super) fn yiron_text(formatter: &Formatter, message: &str, params: &Value) -> String {
    Translator {
        formatter: formatter.clone(),
        ..Translator::current()
    }
    .text("yiron", message, params)
}

impl Translator {
    /// That of the running request or [`scope`](Self::scope), or else the default.
    pub fn current() -> Self {
        Self::of_task().unwrap_or_default()
    }

    #[doc(hidden)]
    pub fn of_task() -> Option<Self> {
        CURRENT.try_with(Arc::clone).ok().map(|current| current())
    }

    /// Does `work` in this language, as a job may, or a mail to somebody else than the visitor.
    pub fn scope<F: Future>(self, work: F) -> impl Future<Output = F::Output> {
        with_translator(Arc::new(move || self.clone()), work)
    }

    /// Its language.
    pub fn language(&self) -> &str {
        &self.formatter.language
    }

    /// The formatter for its language.
    pub fn formatter(&self) -> &Formatter {
        &self.formatter
    }

    /// The same with times in another zone.
    #[must_use]
    pub fn in_time_zone(mut self, zone: Zone) -> Self {
        self.formatter.time_zone = zone;
        self
    }

    fn find(&self, category: &str, message: &str) -> Option<String> {
        let source = self.i18n.as_ref().and_then(|it| it.source(category));
        let own = source.and_then(|it| it.find(category, self.language(), message));
        own.or_else(|| {
            (category == "yiron")
                .then(|| BUILT_IN.find(category, self.language(), message))?
                .map(str::to_owned)
        })
    }

    /// A message with its parameters filled in. Without a translation it is the source language's.
    ///
    /// A category without a source is an error, and so is a message that does not fit its parameters.
    pub fn translate(&self, category: &str, message: &str, params: &Value) -> Result<String> {
        let fill = |formatter, text: &str| {
            message::format(formatter, text, params)
                .map_err(|error| error.context(format!("the message {text:?}")))
        };
        if let Some(text) = self.find(category, message) {
            match fill(&self.formatter, &text) {
                // A translator's slip must not take the page down.
                Err(error) => tracing::warn!(target: "yiron::i18n", "{error}"),
                done => return done,
            }
        }
        let Some(i18n) = &self.i18n else {
            return fill(&self.formatter, message);
        };
        let source = i18n.source(category).ok_or_else(|| {
            Error::internal(format!(
                "`i18n.translations` has no source for the category `{category}`"
            ))
        })?;
        let text = source.find(category, &source.language, message);
        fill(
            &self.formatter.in_language(&source.language),
            text.as_deref().unwrap_or(message),
        )
    }

    /// Like [`translate`](Self::translate), but an error is logged and gives the message itself.
    pub fn text(&self, category: &str, message: &str, params: &Value) -> String {
        self.translate(category, message, params)
            .unwrap_or_else(|error| {
                tracing::error!(target: "yiron::i18n", "{error}");
                message::substitute(message, params)
            })
    }

    /// A label or an error's message, which may be the application's or the framework's.
    #[doc(hidden)]
    pub fn any_text(&self, message: &str, params: &Value) -> String {
        let source = self.i18n.as_ref().and_then(|it| it.source("app"));
        let is_key = || source.is_some_and(|it| it.find("app", &it.language, message).is_some());
        let is_own = self.find("app", message).is_some() || is_key();
        // The text may have been put together from input, so it is not for the log.
        self.translate(if is_own { "app" } else { "yiron" }, message, params)
            .unwrap_or_else(|_| message::substitute(message, params))
    }
}
