//! The routes that an application answers to.

use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use parking_lot::RwLock;
use yiron_core::check::{Mistake, Origin};
use yiron_core::di::{Dependency, Inject, Plan, Recipe};

use crate::url::pattern::start::PathStart;

/// Every route of the application. A URL rule can inject it to see whether an action exists.
#[derive(Clone, Default)]
pub struct Routes(
    Arc<OnceLock<Names>>,
    Arc<RwLock<Vec<PathStart>>>,
    Arc<RwLock<Vec<String>>>,
);

/// Each route, with its full form: `post` may stand for `post/index`.
type Names = HashMap<String, String, ahash::RandomState>;

impl Routes {
    pub(super) fn set(&self, names: Names) {
        self.0.get_or_init(|| names);
    }

    fn names(&self) -> impl Iterator<Item = &String> {
        self.0.get().into_iter().flat_map(HashMap::keys)
    }

    /// Whether `route` is the full route of an action.
    pub fn has_action(&self, route: &str) -> bool {
        self.0
            .get()
            .and_then(|names| names.get(route))
            .is_some_and(|full| full == route)
    }

    /// Claims first segments that stand for something else than a route.
    pub(crate) fn add_words(&self, words: impl Iterator<Item = String>) {
        self.2.write().extend(words);
    }

    pub(crate) fn add_starts(&self, starts: Vec<PathStart>) {
        self.1.write().extend(starts);
    }

    /// Whether a path that starts with `word` belongs to a module, a controller or a pattern.
    ///
    /// A pattern that takes any word, such as `<name>`, claims none.
    pub fn claims(&self, word: &str) -> bool {
        let is_route = |route: &str| self.names().any(|other| other == route);
        self.2.read().iter().any(|it| it == word)
            || self
                .names()
                .any(|route| route.split('/').next() == Some(word))
            || self
                .1
                .read()
                .iter()
                .any(|start| start.claims(word, is_route))
    }

    /// The full routes that start with `owner`, a module or a controller, without that start.
    pub(crate) fn below(&self, owner: &str) -> Vec<String> {
        let full = self.names().filter(|route| self.has_action(route));
        let relative = |route: &'_ String| match owner {
            "" => Some(route.clone()),
            _ => Some(route.strip_prefix(owner)?.strip_prefix('/')?.to_owned()),
        };
        full.filter_map(relative).collect()
    }

    pub(crate) fn missing(&self, route: &str, at: &Origin) -> Option<Mistake> {
        let is_known = self
            .0
            .get()
            .is_some_and(|names| names.contains_key(route.trim_matches('/')));
        (!is_known).then(|| {
            Mistake::new(at, format!("there is no route `{route}`")).suggest(route, self.names())
        })
    }

    /// Makes it a mistake at `at` if no action answers to `route`.
    pub fn expect(plan: &mut Plan, route: &str, at: &Origin) {
        let (route, at, routes) = (route.to_owned(), at.clone(), plan.shared::<Self>());
        plan.defer(move |_, mistakes| mistakes.extend(routes.missing(&route, &at)));
    }

    /// Makes it a mistake at `at` if there is no controller with the full id `id`.
    pub fn expect_controller(plan: &mut Plan, id: &str, at: &Origin) {
        let (id, at, routes) = (id.to_owned(), at.clone(), plan.shared::<Self>());
        plan.defer(move |_, mistakes| {
            let full = routes.names().filter(|route| routes.has_action(route));
            let ids: Vec<&str> = full
                .filter_map(|route| Some(route.rsplit_once('/')?.0))
                .collect();
            if !ids.contains(&id.as_str()) {
                mistakes.push(
                    Mistake::new(&at, format!("there is no controller `{id}`")).suggest(&id, ids),
                );
            }
        });
    }
}

impl Inject for Routes {
    fn inject(plan: &mut Plan, _: &Dependency) -> Recipe<Self> {
        Recipe::ready(Self::clone(&plan.shared()))
    }
}
