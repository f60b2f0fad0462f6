//! The `i18n` component.

use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering};
use std::time::Duration;

use arc_swap::ArcSwap;

use super::catalog::{Catalog, normal};
use super::{FileMessageSource, Formatter, MessageSource, Translator};
use crate::check::Mistake;
use crate::class::registry::Registration;
use crate::class::{Class, Component};
use crate::clock::{millis_after, now_millis};
use crate::config::Config;
use crate::di::{Dependency, Inject, Plan, Recipe};
use crate::wildcard::matches_wildcard;

/// How soon a source that has failed is asked again.
const RETRY: Duration = Duration::from_secs(5);

/// The application's translations. Clones are cheap.
#[derive(Clone)]
pub struct I18n {
    sources: Arc<[Source]>,
    formatter: Formatter,
}

pub(super) struct Source {
    pattern: String,
    pub(super) language: String,
    pub(super) is_forced: bool,
    pub(super) store: Arc<dyn MessageSource>,
    catalog: ArcSwap<Catalog>,
    /// When it is next to be loaded.
    due: AtomicI64,
}

impl Component for I18n {
    fn plan(plan: &mut Plan) -> Recipe<Self> {
        let entries = plan.table("translations");
        let sources: Recipe<Vec<Source>> = entries
            .into_iter()
            .map(|(pattern, config)| Source::plan(plan, pattern, config))
            .collect();
        Recipe::new(
            (sources, plan.inject::<Formatter>("formatter")),
            |(sources, formatter), scope| async move {
                let i18n = Self {
                    sources: sources.make(&scope).await?.into(),
                    formatter: formatter.make(&scope).await?,
                };
                i18n.refresh().await;
                Ok(i18n)
            },
        )
    }
}

inventory::submit!(Registration(Class::of::<I18n>));

impl Inject for I18n {
    fn inject(plan: &mut Plan, dependency: &Dependency) -> Recipe<Self> {
        crate::__private::handle(plan, dependency)
    }
}

impl Source {
    fn plan(plan: &mut Plan, pattern: String, mut config: Config) -> Recipe<Self> {
        let is_forced = config
            .remove("force_translation")
            .and_then(|it| plan.read(&it))
            .unwrap_or(false);
        let language = config.remove("source_language").and_then(|value| {
            let language: String = plan.read(&value)?;
            let checked = super::prepared::locale(&language).map(|_| language);
            checked
                .map_err(|error| plan.report(Mistake::new(value.origin(), error.to_string())))
                .ok()
        });
        plan.object_or_of::<dyn MessageSource, FileMessageSource>(config)
            .map(move |store| Self {
                pattern: pattern.clone(),
                language: language.clone().unwrap_or_else(|| "en-US".to_owned()),
                is_forced,
                store,
                catalog: ArcSwap::default(),
                due: AtomicI64::new(0),
            })
    }

    fn translates_to(&self, language: &str) -> bool {
        self.is_forced || normal(language) != normal(&self.language)
    }

    pub(super) fn find(&self, category: &str, language: &str, message: &str) -> Option<String> {
        let catalog = self.catalog.load();
        catalog
            .find(category, language, message)
            .filter(|_| self.translates_to(language))
            .map(str::to_owned)
    }

    async fn load(&self) {
        let wait = match self.store.load().await {
            Ok(all) => {
                self.catalog.store(Arc::new(all.into_iter().collect()));
                self.store.reload_interval()
            }
            Err(error) => {
                tracing::error!(target: "yiron::i18n", "the messages of `{}` were not loaded: {error}", self.pattern);
                Some(RETRY)
            }
        };
        self.due
            .store(wait.map_or(i64::MAX, millis_after), Ordering::Relaxed);
    }
}

impl I18n {
    /// The translator for a language.
    pub fn translator(&self, language: &str) -> Translator {
        Translator {
            i18n: Some(self.clone()),
            formatter: self.formatter.in_language(language),
        }
    }

    /// Loads the sources whose time has come. Each request does this. One that fails is logged, and
    /// keeps what it had.
    pub async fn refresh(&self) {
        for source in self.sources.iter() {
            // Of several requests one loads it, and the others go on with what there is.
            let claim = |due| (due != i64::MAX && due <= now_millis()).then(|| millis_after(RETRY));
            if source
                .due
                .fetch_update(Ordering::Relaxed, Ordering::Relaxed, claim)
                .is_ok()
            {
                Box::pin(source.load()).await;
            }
        }
    }

    /// The one with this very name, else the first whose pattern fits, else `*`.
    pub(super) fn source(&self, category: &str) -> Option<&Source> {
        let fitting = self
            .sources
            .iter()
            .filter(|it| matches_wildcard(&it.pattern, category));
        fitting.min_by_key(|it| (it.pattern != category, it.pattern == "*"))
    }
}
