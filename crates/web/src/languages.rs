//! Chooses the language of a request.

use serde::Deserialize;
use yiron_core::check::Mistake;
use yiron_core::class::Component;
use yiron_core::di::{Plan, Recipe};
use yiron_core::i18n::{Formatter, Translator};
use yiron_core::{Error, Result};

use crate::Context;
use crate::controllers::Routes;
use crate::cookies::CookieSettings;
use crate::request::Request;
use crate::url::UrlManager;

const PARAM: &str = "_lang";
const YEAR: u32 = 365 * 24 * 3600;

/// The languages that visitors can have, and where their choice comes from. It is the component
/// `languages`.
#[derive(Clone)]
pub struct Languages {
    available: Vec<String>,
    from: Vec<Source>,
    cookie: CookieSettings,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Source {
    Url,
    Cookie,
    Header,
}

/// What a request says about its language.
#[derive(Clone)]
pub(crate) struct Chosen {
    pub(crate) language: String,
    /// What it would get without a prefix or parameter.
    usual: String,
}

impl Component for Languages {
    fn plan(plan: &mut Plan) -> Recipe<Self> {
        let available: Vec<String> = plan.required("available").unwrap_or_default();
        let is_tag = |tag: &String| Formatter::default().in_language(tag).integer(1).is_ok();
        if plan.raw("available").is_some()
            && (available.is_empty() || !available.iter().all(is_tag))
        {
            plan.report(Mistake::new(
                &plan.origin_of("available"),
                "expected a list of language tags, such as `en` and `pt-BR`",
            ));
        }
        let from = plan.optional("from", || vec![Source::Cookie, Source::Header]);
        if from.contains(&Source::Url) {
            plan.shared::<Routes>()
                .add_words(available.iter().map(|it| it.to_ascii_lowercase()));
            let at = plan.origin_of("from");
            plan.defer(move |app, mistakes| {
                let pretty = app
                    .setting("components")
                    .and_then(|it| it.find("url_manager.enable_pretty_url"));
                if pretty.is_some_and(|it| matches!(it.deserialize(), Ok(false))) {
                    mistakes.push(Mistake::new(
                        &at,
                        "`url` needs `url_manager.enable_pretty_url`",
                    ));
                }
            });
        }
        Recipe::ready(Self {
            available,
            from,
            cookie: CookieSettings::plan(plan, "cookie", "_language"),
        })
    }
}

impl Languages {
    pub(crate) fn is_in_urls(&self) -> bool {
        self.from.contains(&Source::Url)
    }

    /// The languages, the default first.
    pub fn available(&self) -> &[String] {
        &self.available
    }

    fn named(&self, tag: &str) -> Option<&String> {
        self.available
            .iter()
            .find(|it| it.eq_ignore_ascii_case(&tag.replace('_', "-")))
    }

    /// The same tag, or one with fewer subtags, or else one of the same language.
    fn nearest(&self, tag: &str) -> Option<&String> {
        let mut shorter =
            std::iter::successors(Some(tag), |tag| Some(tag.rsplit_once(['-', '_'])?.0));
        let first = |tag: &str| tag.split(['-', '_']).next().map(str::to_ascii_lowercase);
        shorter
            .find_map(|tag| self.named(tag))
            .or_else(|| self.available.iter().find(|it| first(it) == first(tag)))
    }

    /// Reads the head of a request, and takes the prefix off the path that it is routed by.
    pub(crate) fn choose(&self, request: &mut Request, urls: &UrlManager) -> Chosen {
        let cookie = self
            .from
            .contains(&Source::Cookie)
            .then(|| request.unsigned_cookie(&self.cookie.name))
            .flatten();
        let header = || {
            request
                .accepted_languages()
                .iter()
                .filter(|it| it.quality > 0.0)
                .find_map(|it| self.nearest(&it.value))
        };
        let usual = cookie
            .and_then(|it| self.named(&it))
            .or_else(|| self.from.contains(&Source::Header).then(header)?);
        let usual = usual
            .or(self.available.first())
            .cloned()
            .unwrap_or_default();

        let param = request
            .repeated(PARAM)
            .pop()
            .filter(|_| self.from.contains(&Source::Cookie));
        let mut asked = param.and_then(|it| self.named(it.as_str()?));
        let rest = request
            .path()
            .strip_prefix(urls.prefix())
            .and_then(|it| it.strip_prefix('/'));
        if let Some(rest) = rest.filter(|_| self.is_in_urls()) {
            let (first, rest) = rest.split_once('/').unwrap_or((rest, ""));
            if let Some(language) = self.named(first) {
                (asked, request.routed_path) =
                    (Some(language), Some(format!("{}/{rest}", urls.prefix())));
            }
        }
        Chosen {
            language: asked.unwrap_or(&usual).clone(),
            usual,
        }
    }

    /// Remembers a choice, and tells caches what the page depends on.
    pub(crate) fn note(&self, cx: &Context, Chosen { language, usual }: &Chosen) -> Result<()> {
        for (source, header) in [
            (Source::Cookie, "Cookie"),
            (Source::Header, "Accept-Language"),
        ] {
            self.from
                .contains(&source)
                .then(|| cx.add_header("vary", header))
                .transpose()?;
        }
        if language != usual && self.from.contains(&Source::Cookie) {
            cx.mark_personal();
            cx.set_unsigned_cookie(self.cookie.with(language.clone(), YEAR))?;
        }
        Ok(())
    }

    /// A URL from the manager, with the prefix that it needs to be in `language`.
    fn prefixed(&self, cx: &Context, url: String, language: &str) -> String {
        let is_default = |tag: &str| self.available.first().is_some_and(|it| it == tag);
        let is_implied = is_default(language)
            && cx.state(|it| it.chosen.as_ref().is_none_or(|it| is_default(&it.usual)));
        if is_implied || !self.is_in_urls() || self.named(language).is_none() {
            return url;
        }
        let host = url
            .find("//")
            .filter(|at| !url[..*at].contains(['/', '?']))
            .map_or(0, |at| {
                url[at + 2..]
                    .find(['/', '?', '#'])
                    .map_or(url.len(), |it| at + 2 + it)
            });
        let (start, rest) = url
            .split_at_checked(host + cx.url_manager().prefix().len())
            .unwrap_or((&url, ""));
        let rest = rest
            .strip_prefix('/')
            .filter(|it| it.is_empty() || it.starts_with(['?', '#']))
            .unwrap_or(rest);
        format!("{start}/{}{rest}", language.to_ascii_lowercase())
    }
}

impl Context {
    /// The translator for this request's language. `t!` uses it.
    pub fn translator(&self) -> Translator {
        let translator = self.site().0.i18n.translator(&self.language());
        self.state(|state| state.time_zone)
            .into_iter()
            .fold(translator, Translator::in_time_zone)
    }

    /// The formatter for this request's language and time zone.
    pub fn formatter(&self) -> Formatter {
        self.translator().formatter().clone()
    }

    /// Shows this request's times in a zone such as `Europe/Berlin`. An unknown one is a 400.
    pub fn set_time_zone(&self, name: &str) -> Result<()> {
        let zone = name
            .parse()
            .map_err(|_| Error::bad_request("There is no such time zone."))?;
        self.state(|state| state.time_zone = Some(zone));
        Ok(())
    }

    /// Puts the prefix of this request's language into a URL from the manager.
    pub(crate) fn localized(&self, url: String) -> String {
        match &self.site().0.languages {
            Some(languages) if languages.is_in_urls() => {
                languages.prefixed(self, url, &self.language())
            }
            _ => url,
        }
    }

    /// The requested page in another language.
    pub(crate) fn url_in(&self, language: &str) -> Result<String> {
        let languages = self
            .site()
            .0
            .languages
            .as_deref()
            .filter(|it| it.from.iter().any(|it| *it != Source::Header));
        let found = languages.and_then(|all| Some((all, all.named(language)?)));
        let (languages, language) = found.ok_or_else(|| {
            Error::internal(format!("`languages` lets no visitor choose `{language}`"))
        })?;
        let param = (!languages.is_in_urls()).then_some(language);
        Ok(languages.prefixed(
            self,
            self.request()
                .with_query(serde_json::json!({ PARAM: param })),
            language,
        ))
    }
}
