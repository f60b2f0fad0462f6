//! Attaches a filter as a behaviour, for the actions that `only` and `except` leave.

use std::sync::Arc;

use compact_str::CompactString;
use parking_lot::Mutex;
use yiron_core::__private::{AnyBehavior, IntoBehavior};
use yiron_core::Result;
use yiron_core::check::{Mistake, Origin};
use yiron_core::class::Class;
use yiron_core::config::Config;
use yiron_core::di::{Plan, Recipe};
use yiron_core::events::{Behavior, Behaviors, Event, Handlers};

use super::{ActionFilter, Cors, VerbFilter, owned};
use crate::controllers::{AfterAction, BeforeAction, Routes};
use crate::http::matches_wildcard;

/// A filter with the actions that it applies to.
#[must_use]
pub struct Filtered {
    filter: Arc<dyn ActionFilter>,
    only: Vec<String>,
    except: Vec<String>,
}

impl Filtered {
    pub(super) fn new(filter: impl ActionFilter) -> Self {
        Self {
            filter: Arc::new(filter),
            only: Vec::new(),
            except: Vec::new(),
        }
    }

    /// Applies it only to these actions.
    pub fn only<'a>(mut self, actions: impl IntoIterator<Item = &'a str>) -> Self {
        self.only.extend(owned(actions));
        self
    }

    /// Leaves these actions out, even if `only` has them.
    pub fn except<'a>(mut self, actions: impl IntoIterator<Item = &'a str>) -> Self {
        self.except.extend(owned(actions));
        self
    }

    fn applies(&self, action: &str) -> bool {
        let lists = |patterns: &[String]| {
            patterns
                .iter()
                .any(|pattern| matches_wildcard(pattern, action))
        };
        !lists(&self.except) && (self.only.is_empty() || lists(&self.only))
    }

    pub(crate) fn document(
        &self,
        action: &str,
        operation: &mut crate::controllers::rest::RestOperation,
    ) {
        if self.applies(action) {
            self.filter.document(action, operation);
        }
    }

    async fn before(&self, event: &mut Event<BeforeAction>) -> Result<()> {
        if event.is_cancelled() || event.response.is_some() || !self.applies(event.action()) {
            return Ok(());
        }
        let (cx, action) = (event.cx.clone(), CompactString::new(event.action()));
        event.response = self.filter.before_action(&cx, &action).await?;
        if event.response.is_some() {
            event.cancel();
            event.mark_handled();
        }
        Ok(())
    }

    async fn after(&self, event: &mut Event<AfterAction>) -> Result<()> {
        if !self.applies(event.action()) {
            return Ok(());
        }
        let (cx, action) = (event.cx.clone(), CompactString::new(event.action()));
        self.filter
            .after_action(&cx, &action, &mut event.response)
            .await
    }
}

impl Behavior for Filtered {
    fn events(handlers: &mut Handlers<Self>) {
        handlers.on(Self::before);
        handlers.prepend(Self::after);
    }
}

pub struct AsFilter;

#[diagnostic::do_not_recommend]
impl<F: ActionFilter> IntoBehavior<AsFilter, F> for () {
    fn convert(filter: F) -> Arc<dyn AnyBehavior> {
        Arc::new(Filtered::new(filter))
    }
}

/// The class, module and actions of each mounted controller.
#[derive(Default)]
pub(crate) struct Mounts(Mutex<Vec<(String, String, Vec<String>)>>);

impl Mounts {
    pub(crate) fn add(&self, class: &str, module: &str, actions: &[String]) {
        self.0
            .lock()
            .push((class.to_owned(), module.to_owned(), actions.to_vec()));
    }

    /// The actions that the class has in `module`, or failing that anywhere.
    fn actions(&self, class: &str, module: &str) -> Option<Vec<String>> {
        let mounts = self.0.lock();
        let of_class = || mounts.iter().filter(|(other, ..)| other == class);
        let is_here = of_class().any(|(_, other, _)| other == module);
        let chosen = of_class().filter(|(_, other, _)| !is_here || other == module);
        Some(
            chosen
                .flat_map(|(.., actions)| actions.clone())
                .collect::<Vec<_>>(),
        )
        .filter(|it| !it.is_empty())
    }
}

/// Plans `as.<name>` with a filter's class. `only` and `except` work the same for every class.
pub(crate) fn plan(
    owner: &mut Plan,
    class: Arc<Class>,
    config: Config,
) -> Recipe<Arc<dyn AnyBehavior>> {
    let mut config = config;
    let mut named: Vec<(String, Origin)> = Vec::new();
    let [only, except] = ["only", "except"].map(|key| {
        let Some(list) = config.remove(key) else {
            return Vec::new();
        };
        let names: Vec<String> = owner.read(&list).unwrap_or_default();
        named.extend(
            names
                .iter()
                .map(|name| (name.clone(), list.origin().clone())),
        );
        names
    });
    if let Some(actions) = config
        .get("actions")
        .filter(|_| class.is::<VerbFilter>() || class.is::<Cors>())
    {
        named.extend(
            actions
                .entries()
                .map(|(name, value)| (name.to_owned(), value.origin().clone())),
        );
    }

    if class.is::<dyn super::AuthMethod>() {
        owner.expect_component("user", config.origin());
        let optional = config
            .get("optional")
            .and_then(Config::as_list)
            .into_iter()
            .flatten();
        named
            .extend(optional.filter_map(|it| Some((it.as_str()?.to_owned(), it.origin().clone()))));
    }
    let controller = owner
        .class()
        .filter(|it| it.is::<dyn crate::controllers::class::Controller>())
        .map(|it| it.path().to_owned());
    let (module, mounts, routes) = (
        owner.module_id().to_owned(),
        owner.shared::<Mounts>(),
        owner.shared::<Routes>(),
    );
    owner.defer(move |_, mistakes| {
        let actions = controller.map_or_else(
            || Some(routes.below(&module)),
            |class| mounts.actions(&class, &module),
        );
        if let Some(actions) = actions {
            mistakes.extend(
                named
                    .iter()
                    .filter_map(|(name, at)| unknown(name, &actions, at)),
            );
        }
    });
    owner
        .part::<dyn ActionFilter>(class, config)
        .map(move |filter| {
            Arc::new(Filtered {
                filter,
                only: only.clone(),
                except: except.clone(),
            }) as Arc<dyn AnyBehavior>
        })
}

/// Checks the action names in a controller's own `behaviors()`.
pub(crate) fn check_declared(
    plan: &mut Plan,
    behaviors: Option<fn() -> Behaviors>,
    actions: &[String],
    class: &Origin,
) {
    let (behaviors, at) = (
        behaviors.map(|list| list()).unwrap_or_default(),
        class.child("behaviors"),
    );
    for Filtered {
        filter,
        only,
        except,
    } in behaviors.each()
    {
        filter.check(plan, &at);
        for name in only.iter().chain(except).chain(&filter.named_actions()) {
            if let Some(mistake) = unknown(name, actions, &at) {
                plan.report(mistake);
            }
        }
    }
}

/// A misspelt name would leave an action unguarded without a word.
fn unknown(name: &str, actions: &[String], at: &Origin) -> Option<Mistake> {
    let is_known = name == "*" || actions.iter().any(|action| matches_wildcard(name, action));
    (!is_known)
        .then(|| Mistake::new(at, format!("`{name}` matches no action")).suggest(name, actions))
}
