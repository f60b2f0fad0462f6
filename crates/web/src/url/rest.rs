//! `RestUrlRule`: the usual REST addresses of controllers, as a set of patterns.

use indexmap::IndexMap;
use serde::Deserialize;
use yiron_core::check::{Mistake, Origin};
use yiron_core::inflector::pluralize;

const PATTERNS: [(&str, &str); 7] = [
    ("PUT,PATCH {id}", "update"),
    ("DELETE {id}", "delete"),
    ("GET,HEAD {id}", "view"),
    ("POST", "create"),
    ("GET,HEAD", "index"),
    ("{id}", "options"),
    ("", "options"),
];

#[derive(Deserialize)]
pub(super) struct RestRule {
    controller: Controllers,
    prefix: Option<String>,
    pluralize: Option<bool>,
    only: Option<Vec<String>>,
    except: Option<Vec<String>>,
    tokens: Option<IndexMap<String, String>>,
    patterns: Option<IndexMap<String, String>>,
    extra_patterns: Option<IndexMap<String, String>>,
}

#[derive(Deserialize)]
#[serde(
    untagged,
    expecting = "expected a controller's id, a table of URL names and ids, or a list of those"
)]
enum Controllers {
    One(String),
    Named(IndexMap<String, String>),
    Several(Vec<Controllers>),
}

/// One of the patterns that a REST rule stands for.
pub(super) struct RestPattern {
    pub(super) verbs: String,
    pub(super) pattern: String,
    pub(super) controller: String,
    pub(super) action: String,
    /// Whether the user wrote it. A controller need not have every one of the usual actions.
    pub(super) is_explicit: bool,
}

impl RestRule {
    pub(super) fn patterns(&self, origin: &Origin) -> Result<Vec<RestPattern>, Mistake> {
        let written = self.extra_patterns.iter().chain(&self.patterns).flatten();
        let written = written.map(|(pattern, action)| (pattern.as_str(), action.as_str(), true));
        let usual = PATTERNS.iter().filter(|_| self.patterns.is_none());
        let mut all: Vec<_> = written
            .chain(usual.map(|&(pattern, action)| (pattern, action, false)))
            .collect();

        let actions = || all.iter().map(|(_, action, _)| *action);
        if let Some(name) = self
            .only
            .iter()
            .chain(&self.except)
            .flatten()
            .find(|name| !actions().any(|it| it == *name))
        {
            return Err(
                Mistake::new(origin, format!("the rule has no action `{name}`"))
                    .suggest(name, actions()),
            );
        }
        let lists = |list: &Option<Vec<String>>, action| {
            list.as_ref().map(|list| list.iter().any(|it| it == action))
        };
        all.retain(|(_, action, _)| {
            lists(&self.only, *action) != Some(false) && lists(&self.except, *action) != Some(true)
        });

        let mut patterns = Vec::new();
        for (name, controller) in self.controllers(&self.controller) {
            for &(pattern, action, is_explicit) in &all {
                let (verbs, rest) = super::rules::split_verbs(pattern).unwrap_or(("", pattern));
                let tokens = self
                    .tokens
                    .iter()
                    .flatten()
                    .map(|(token, text)| (token.as_str(), text.as_str()));
                let rest = tokens
                    .chain([("{id}", r"<id:\d[\d,]*>")])
                    .fold(rest.to_owned(), |rest, (token, text)| {
                        rest.replace(token, text)
                    });
                patterns.push(RestPattern {
                    verbs: verbs.to_owned(),
                    pattern: super::rules::join(
                        self.prefix.as_deref().unwrap_or_default(),
                        &format!("{name}/{rest}"),
                    ),
                    controller: controller.to_owned(),
                    action: action.to_owned(),
                    is_explicit,
                });
            }
        }
        Ok(patterns)
    }

    /// Each controller's name in URLs, and its id.
    fn controllers<'c>(&self, controllers: &'c Controllers) -> Vec<(String, &'c str)> {
        match controllers {
            Controllers::One(id) if self.pluralize == Some(false) => vec![(id.clone(), id)],
            Controllers::One(id) => vec![(pluralize(id), id)],
            Controllers::Named(ids) => ids
                .iter()
                .map(|(name, id)| (name.clone(), id.as_str()))
                .collect(),
            Controllers::Several(list) => list
                .iter()
                .flat_map(|item| self.controllers(item))
                .collect(),
        }
    }
}
