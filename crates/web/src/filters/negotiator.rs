//! Chooses the format and language of the response.

use async_trait::async_trait;
use indexmap::IndexMap;
use serde::Deserialize;
use serde_json::Value;
use yiron_core::application::{Application, Bootstrap};
use yiron_core::class::{ClassBuilder, Component};
use yiron_core::di::{Plan, Recipe};
use yiron_core::events::Event;
use yiron_core::{Error, Result};

use super::ActionFilter;
use crate::Context;
use crate::controllers::BeforeRequest;
use crate::http::matches_wildcard;
use crate::request::Accepted;
use crate::response::Response;
use crate::response::sender::expect_format;

/// Sets the request's format from `Accept` and its language from `Accept-Language`.
///
/// Listed in `bootstrap`, it runs before the URL is parsed, so that a 404 is in the format too.
#[derive(Clone)]
#[must_use]
pub struct ContentNegotiator {
    /// Media types and their formats, the preferred one first.
    formats: IndexMap<String, String>,
    languages: Vec<Language>,
    format_param: String,
    language_param: String,
}

#[derive(Clone, Deserialize)]
#[serde(
    untagged,
    expecting = "expected a language, or a pair of a requested code and a language"
)]
enum Language {
    Plain(String),
    Mapped((String, String)),
}

impl Component for ContentNegotiator {
    fn describe(class: ClassBuilder<Self>) -> ClassBuilder<Self> {
        class
            .implements::<dyn ActionFilter>(|it| it)
            .implements::<dyn Bootstrap>(|it| it)
    }

    fn plan(plan: &mut Plan) -> Recipe<Self> {
        let usual = Self::new();
        let formats: IndexMap<String, String> = plan.optional("formats", IndexMap::new);
        for format in formats.values() {
            expect_format(plan, format, &plan.origin_of("formats"));
        }
        Recipe::ready(Self {
            formats,
            languages: plan.optional("languages", Vec::new),
            format_param: plan.optional("format_param", || usual.format_param),
            language_param: plan.optional("language_param", || usual.language_param),
        })
    }
}

yiron_core::__private::inventory::submit!(yiron_core::__private::Registration(
    yiron_core::class::Class::of::<ContentNegotiator>
));

impl Default for ContentNegotiator {
    fn default() -> Self {
        Self::new()
    }
}

impl ContentNegotiator {
    /// Offers nothing yet.
    pub fn new() -> Self {
        Self {
            formats: IndexMap::new(),
            languages: Vec::new(),
            format_param: "_format".to_owned(),
            language_param: "_lang".to_owned(),
        }
    }

    /// Offers `format` for a media type. The first one offered is the default.
    pub fn format(mut self, media_type: &str, format: &str) -> Self {
        self.formats
            .insert(media_type.to_owned(), format.to_owned());
        self
    }

    /// Offers languages. The first one offered is the default.
    pub fn languages<'a>(mut self, languages: impl IntoIterator<Item = &'a str>) -> Self {
        self.languages.extend(
            languages
                .into_iter()
                .map(|it| Language::Plain(it.to_owned())),
        );
        self
    }

    pub(crate) fn negotiate(&self, cx: &Context) -> Result<()> {
        for (header, choices) in [
            ("Accept", self.formats.len()),
            ("Accept-Language", self.languages.len()),
        ] {
            if choices > 1 {
                cx.add_header("vary", header)?;
            }
        }
        if let Some(language) = self.language(cx) {
            cx.set_language(language);
        }
        let Some((_, first)) = self.formats.first() else {
            return Ok(());
        };
        // A 406 goes out in the preferred format.
        cx.set_format(first);
        let refusal = || Error::new(406, "None of the formats that were asked for is available.");
        if let Some(named) = cx.request().query_params().get(&self.format_param) {
            cx.set_format(
                self.formats
                    .values()
                    .find(|format| named == *format)
                    .ok_or_else(refusal)?,
            );
            return Ok(());
        }
        let (media_type, format) = self
            .media_type(cx.request().accepted_types())
            .ok_or_else(refusal)?;
        cx.set_format(format);
        cx.state(|state| state.media_type = Some(Box::new(media_type)));
        Ok(())
    }

    /// Each type takes the quality of the most specific range that covers it, as RFC 9110 says.
    fn media_type(&self, mut accepted: Vec<Accepted>) -> Option<(Accepted, &str)> {
        if accepted.is_empty() {
            accepted.push(Accepted {
                value: "*/*".to_owned(),
                quality: 1.0,
                params: Vec::new(),
            });
        }
        let offers = self.formats.iter().filter_map(|(offered, format)| {
            let lower = offered.to_ascii_lowercase();
            let covering = accepted
                .iter()
                .enumerate()
                .filter(|(_, range)| matches_wildcard(&range.value, &lower));
            let (rank, range) = covering.min_by_key(|(_, range)| range.wildcards())?;
            (range.quality > 0.0).then(|| {
                (
                    rank,
                    Accepted {
                        value: offered.clone(),
                        ..range.clone()
                    },
                    format.as_str(),
                )
            })
        });
        offers
            .min_by_key(|(rank, ..)| *rank)
            .map(|(_, media_type, format)| (media_type, format))
    }

    fn language(&self, cx: &Context) -> Option<&str> {
        let requested: Vec<String> = match cx
            .request()
            .query_params()
            .get(&self.language_param)
            .and_then(Value::as_str)
        {
            Some(named) => vec![named.to_ascii_lowercase()],
            None => cx
                .request()
                .accepted_languages()
                .into_iter()
                .filter(|it| it.quality > 0.0)
                .map(|it| it.value)
                .collect(),
        };
        let offered = self.languages.iter().map(|language| match language {
            Language::Plain(language) => (language, language),
            Language::Mapped((code, language)) => (code, language),
        });
        let fitting = requested.iter().find_map(|requested| {
            let requested = requested.replace('_', "-");
            let covers = |code: &str| {
                requested
                    .strip_prefix(&code.to_ascii_lowercase())
                    .is_some_and(|rest| rest.is_empty() || rest.starts_with('-'))
            };
            offered
                .clone()
                .filter(|(code, _)| covers(code))
                .max_by_key(|(code, _)| code.len())
        });
        fitting
            .or_else(|| offered.clone().next())
            .map(|(_, language)| language.as_str())
    }
}

#[async_trait]
impl ActionFilter for ContentNegotiator {
    async fn before_action(&self, cx: &Context, _: &str) -> Result<Option<Response>> {
        self.negotiate(cx).map(|()| None)
    }
}

#[async_trait]
impl Bootstrap for ContentNegotiator {
    async fn bootstrap(&self, app: &Application) -> Result<()> {
        let negotiator = self.clone();
        app.events()
            .on(move |event: &mut Event<BeforeRequest>| negotiator.negotiate(&event.cx));
        Ok(())
    }
}
