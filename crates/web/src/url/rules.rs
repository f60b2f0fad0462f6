//! Reads a list of rules from config. Groups and REST rules unfold into patterns here.

use super::addresses::{Address, Addresses};
use std::sync::Arc;

use parking_lot::Mutex;
use serde::Deserialize;
use serde_json::{Map, Value};
use yiron_core::application::ModuleHandle;
use yiron_core::check::{Mistake, Origin};
use yiron_core::config::Config;
use yiron_core::di::{Plan, Recipe};

use super::UrlRule;
use super::normalizer::Normalizer;
use super::pattern::PatternRule;
use super::rest::RestRule;
use crate::controllers::Routes;
use crate::http::Method;

const BUILT_IN: [&str; 3] = ["PatternUrlRule", "GroupUrlRule", "RestUrlRule"];

#[derive(Clone)]
pub(super) struct Entry {
    /// Its pattern or class.
    pub(super) label: Arc<str>,
    pub(super) rule: Rule,
    pub(super) common: Common,
}

#[derive(Clone)]
pub(super) enum Rule {
    Pattern(Arc<PatternRule>),
    Custom(Arc<dyn UrlRule>),
}

/// The keys that a rule of any class takes. It inherits them from its group or the manager.
#[derive(Clone, Default)]
pub(super) struct Common {
    pub(super) suffix: String,
    pub(super) normalizer: Option<Normalizer>,
    pub(super) mode: Option<Mode>,
}

#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Mode {
    ParsingOnly,
    CreationOnly,
}

/// What a list of rules inherits.
#[derive(Clone, Default)]
pub(super) struct Group {
    pub(super) common: Common,
    pub(super) rule_config: Config,
    pub(super) prefix: String,
    pub(super) route_prefix: String,
}

#[derive(Deserialize)]
struct PatternSettings {
    pattern: String,
    route: String,
    defaults: Option<Map<String, Value>>,
    verb: Option<Verbs>,
    host: Option<String>,
    encode_params: Option<bool>,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected an HTTP method or a list of them")]
enum Verbs {
    One(String),
    Several(Vec<String>),
}

#[derive(Deserialize)]
struct GroupSettings {
    prefix: Option<String>,
}

/// The rules that modules add, and the manager's settings that they inherit.
#[derive(Default)]
pub(super) struct ModuleRules {
    pub(super) inherited: Mutex<Group>,
    pub(super) entries: Mutex<Vec<Recipe<Entry>>>,
}

/// Reads a module's `url_rules`, whose patterns and routes are relative to the module.
pub(crate) fn plan_module_rules(plan: &mut Plan, module: &ModuleHandle) {
    let Some(rules) = module.setting("url_rules") else {
        return;
    };
    let shared = plan.shared::<ModuleRules>();
    let id = module.unique_id().to_owned();
    let group = Group {
        prefix: id.clone(),
        route_prefix: id,
        ..shared.inherited.lock().clone()
    };
    let entries = group.plan(plan, rules);
    shared.entries.lock().extend(entries);
}

impl Group {
    /// `rules` is a list of tables, or a table of patterns and their routes.
    pub(super) fn plan(&self, plan: &mut Plan, rules: &Config) -> Vec<Recipe<Entry>> {
        let short_form = |(pattern, route): (&str, &Config)| {
            let mut rule = route.clone().under("route");
            rule.merge(Config::literal(pattern, route.origin()).under("pattern"));
            rule
        };
        let items: Vec<Config> = match rules.as_list() {
            Some(items) => items.to_vec(),
            None if rules.is_table() => rules.entries().map(short_form).collect(),
            None => {
                plan.report(Mistake::new(
                    rules.origin(),
                    "expected a list of rules, or a table of patterns and routes",
                ));
                Vec::new()
            }
        };
        items
            .into_iter()
            .flat_map(|item| self.plan_rule(plan, item).unwrap_or_default())
            .collect()
    }

    /// Lays a `rule_config` over the one that it has inherited.
    pub(super) fn add_defaults(&mut self, plan: &mut Plan, rule_config: Option<Config>) {
        match rule_config {
            Some(table) if table.is_table() => self.rule_config.merge(table),
            Some(other) => plan.report(Mistake::new(other.origin(), "expected a table")),
            None => {}
        }
    }

    fn plan_rule(&self, plan: &mut Plan, mut config: Config) -> Option<Vec<Recipe<Entry>>> {
        let class = |config: &Config| {
            config
                .get("class")
                .unwrap_or(config)
                .as_str()
                .map(str::to_owned)
        };
        if class(&config).is_none_or(|class| class == BUILT_IN[0]) {
            config = config.over(&self.rule_config);
        }
        let class = class(&config).unwrap_or_else(|| BUILT_IN[0].to_owned());
        let mut group = self.clone();
        if let Some(suffix) = config.remove("suffix") {
            group.common.suffix = plan.read(&suffix)?;
        }
        if let Some(mode) = config.remove("mode") {
            group.common.mode = plan.read(&mode)?;
        }
        group.common.normalizer =
            Normalizer::read(plan, config.remove("normalizer"), self.common.normalizer);

        if !BUILT_IN.contains(&class.as_str()) {
            let mistake = Mistake::new(
                config.origin(),
                format!("`{class}` is not a known `UrlRule`"),
            )
            .suggest(&class, BUILT_IN);
            if mistake
                .suggestion()
                .is_some_and(|near| near.len().abs_diff(class.len()) < 2)
                && plan.classes().all(|it| it.name() != class)
            {
                plan.report(mistake);
                return None;
            }
            let label: Arc<str> = format!("<{class}>").into();
            let address = Address {
                verbs: Vec::new(),
                pattern: label.to_string(),
                suffix: group.common.suffix.clone(),
                route: String::new(),
            };
            plan.shared::<Addresses>()
                .0
                .lock()
                .extend((group.common.mode != Some(Mode::CreationOnly)).then_some(address));
            let entry = move |rule| Entry {
                label: label.clone(),
                rule: Rule::Custom(rule),
                common: group.common.clone(),
            };
            return Some(vec![plan.object::<dyn UrlRule>(&config).map(entry)]);
        }
        config.remove("class");
        match class.as_str() {
            "GroupUrlRule" => group.plan_group(plan, config),
            "RestUrlRule" => group.plan_rest(plan, &config),
            _ => {
                let settings = plan.read(&config)?;
                Some(vec![group.plan_pattern(plan, settings, &config, true)?])
            }
        }
    }

    fn plan_group(mut self, plan: &mut Plan, mut config: Config) -> Option<Vec<Recipe<Entry>>> {
        let [rules, rule_config, route_prefix] =
            ["rules", "rule_config", "route_prefix"].map(|key| config.remove(key));
        let prefix = plan
            .read::<GroupSettings>(&config)?
            .prefix
            .unwrap_or_default();
        let route_prefix =
            route_prefix.map_or_else(|| Some(prefix.clone()), |value| plan.read(&value))?;
        self.prefix = join(&self.prefix, &prefix);
        self.route_prefix = join(&self.route_prefix, &route_prefix);
        self.add_defaults(plan, rule_config);
        if rules.is_none() {
            plan.report(Mistake::new(config.origin(), "the key `rules` is required"));
        }
        Some(self.plan(plan, &rules?))
    }

    fn plan_rest(&self, plan: &mut Plan, config: &Config) -> Option<Vec<Recipe<Entry>>> {
        let patterns = plan.read::<RestRule>(config)?.patterns(config.origin());
        let mut entries = Vec::new();
        for rest in patterns.map_err(|mistake| plan.report(mistake)).ok()? {
            Routes::expect_controller(
                plan,
                &join(&self.route_prefix, &rest.controller),
                &origin_of(config, "controller"),
            );
            let settings = PatternSettings {
                pattern: rest.pattern,
                route: format!("{}/{}", rest.controller, rest.action),
                verb: Some(Verbs::One(rest.verbs)),
                defaults: None,
                host: None,
                encode_params: None,
            };
            entries.push(self.plan_pattern(plan, settings, config, rest.is_explicit)?);
        }
        Some(entries)
    }

    fn plan_pattern(
        &self,
        plan: &mut Plan,
        settings: PatternSettings,
        config: &Config,
        must_exist: bool,
    ) -> Option<Recipe<Entry>> {
        let has_pattern =
            |(_, rest): &(&str, &str)| !rest.is_empty() || settings.pattern.ends_with(' ');
        let (leading, pattern) = split_verbs(&settings.pattern)
            .filter(has_pattern)
            .unwrap_or(("", &settings.pattern));
        let verbs = match settings.verb {
            Some(Verbs::One(verbs)) => format!("{leading},{verbs}"),
            Some(Verbs::Several(verbs)) => format!("{leading},{}", verbs.join(",")),
            None => leading.to_owned(),
        };
        let verbs = verbs
            .split(',')
            .map(str::trim)
            .filter(|verb| !verb.is_empty());
        let verbs = verbs.map(|verb| crate::http::method(verb, &origin_of(config, "verb")));
        let verbs: Vec<Method> = verbs
            .collect::<Result<_, _>>()
            .map_err(|mistake| plan.report(mistake))
            .ok()?;

        let has_host = ["http://", "https://", "//"]
            .iter()
            .any(|start| pattern.starts_with(start));
        let pattern = if has_host {
            pattern.to_owned()
        } else {
            join(&self.prefix, pattern)
        };
        let pattern = settings
            .host
            .map_or_else(|| pattern.clone(), |host| join(&host, &pattern));
        let route = join(&self.route_prefix, &settings.route);
        if self.common.mode != Some(Mode::CreationOnly) {
            let address = Address {
                verbs: verbs.clone(),
                pattern: pattern.clone(),
                suffix: self.common.suffix.clone(),
                route: route.clone(),
            };
            plan.shared::<Addresses>().0.lock().push(address);
        }
        let rule = PatternRule::new(
            &pattern,
            &route,
            settings.defaults.unwrap_or_default(),
            verbs,
            settings.encode_params != Some(false),
            &plan.shared(),
        );
        let rule = rule
            .map_err(|(key, why)| plan.report(Mistake::new(&origin_of(config, key), why)))
            .ok()?;
        plan.shared::<Routes>().add_starts(rule.starts());
        if let Some(route) = rule.fixed_route().filter(|_| must_exist) {
            Routes::expect(plan, route, &origin_of(config, "route"));
        }
        Some(Recipe::ready(Entry {
            label: format!("/{pattern}").into(),
            rule: Rule::Pattern(Arc::new(rule)),
            common: self.common.clone(),
        }))
    }
}

fn origin_of(config: &Config, key: &str) -> Origin {
    config.get(key).unwrap_or(config).origin().clone()
}

/// Splits `PUT,PATCH post/<id>` into the verbs and the rest.
pub(super) fn split_verbs(pattern: &str) -> Option<(&str, &str)> {
    let (verbs, rest) = pattern.split_once(' ').unwrap_or((pattern, ""));
    verbs
        .split(',')
        .all(|verb| crate::http::METHODS.contains(&verb))
        .then(|| (verbs, rest.trim_start()))
}

/// Joins two paths with one slash. The first may start with a scheme or `//`.
pub(crate) fn join(first: &str, second: &str) -> String {
    let first = if first.starts_with("//") {
        first.trim_end_matches('/')
    } else {
        first.trim_matches('/')
    };
    let second = if first.is_empty() && second.starts_with("//") {
        second
    } else {
        second.trim_matches('/')
    };
    let slash = if first.is_empty() || second.is_empty() {
        ""
    } else {
        "/"
    };
    [first, slash, second].concat()
}
