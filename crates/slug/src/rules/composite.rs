//! The rules that share one lookup in a slug source.

use std::sync::Arc;

use async_trait::async_trait;
use heck::ToSnakeCase;
use yiron_core::Result;
use yiron_core::check::Mistake;
use yiron_core::class::{ClassBuilder, Component};
use yiron_core::config::Config;
use yiron_core::di::{Plan, Recipe};
use yiron_orm::__private::{RecordClass, SlugPlace};
use yiron_web::url::{Link, Parsed, Route, UrlRequest, UrlRule};

use super::lookups::Lookups;
use super::tail::{Tail, is_slug, record_class, reserve_paths};
use crate::{SlugMatch, SlugSource};

/// Looks a path up once, and offers what it finds to its `rules` in order.
pub struct CompositeSlugUrlRule {
    source: Arc<dyn SlugSource>,
    lookups: Lookups,
    /// Tells its cached results from those of a rule with another source.
    id: String,
    rules: Vec<Arc<dyn Member>>,
    min_length: usize,
}

/// In a [`CompositeSlugUrlRule`]: a top-level slug of one `model_class`.
pub struct SlugUrlRule(Level);

/// In a [`CompositeSlugUrlRule`]: a slug of `second_model_class` under one of `first_model_class`.
pub struct SecondSlugUrlRule(Level);

trait Member: Send + Sync {
    fn level(&self) -> &Level;
}

#[derive(Clone)]
struct Level {
    class: Arc<RecordClass>,
    /// The attribute that holds the record's slug.
    field: String,
    parent: Option<Parent>,
    tail: Tail,
}

#[derive(Clone)]
struct Parent {
    class: Arc<RecordClass>,
    /// The parameter that gives the parent's slug, and the way to it through a loaded relation.
    param: String,
    path: String,
}

/// Reads a key that names a column of `class`.
pub(super) fn column(
    plan: &mut Plan,
    class: Option<&RecordClass>,
    key: &str,
    default: &str,
) -> String {
    let name = plan.optional(key, || default.to_owned());
    if let Some(class) = class.filter(|class| class.column(&name).is_none()) {
        let mistake = Mistake::new(
            &plan.origin_of(key),
            format!("the table `{}` has no column `{name}`", class.table),
        );
        plan.report(mistake.suggest(&name, class.columns.iter().map(|(attribute, ..)| attribute)));
    }
    name
}

impl Level {
    fn plan(
        plan: &mut Plan,
        [class_key, field_key]: [&str; 2],
        parent: Option<Parent>,
    ) -> Recipe<Self> {
        let class = record_class(plan, class_key);
        let (field, tail) = (
            column(plan, class.as_deref(), field_key, "slug"),
            Tail::plan(
                plan,
                class
                    .as_ref()
                    .filter(|_| parent.is_none())
                    .map(|it| it.table),
            ),
        );
        let Some(class) = class else {
            return Recipe::broken();
        };
        tail.map(move |tail| Self {
            class: class.clone(),
            field: field.clone(),
            parent: parent.clone(),
            tail,
        })
    }

    fn parse(&self, found: &SlugMatch, segments: &[String]) -> Option<Parsed> {
        let (target, rest) = match (&self.parent, &found.second) {
            (None, None) => (&found.first, &segments[1..]),
            (Some(parent), Some(second)) if found.first.table == parent.class.table => {
                (second, segments.get(2..)?)
            }
            _ => return None,
        };
        let route = (target.table == self.class.table)
            .then(|| self.tail.parse(&target.key, &target.value, rest))??;
        Some(match &found.moved_to {
            Some(slugs) => Parsed::Moved(Link::new(slugs.iter().chain(rest))),
            None => Parsed::Route(route),
        })
    }

    fn create(&self, route: &Route, min_length: usize) -> Option<Link> {
        self.tail.action_of(route)?;
        let (key, own) = (
            self.class.key.first()?,
            route.text(&self.field).filter(|slug| is_slug(slug, 1))?,
        );
        match &self.parent {
            None => self
                .tail
                .create(route, &self.class, key, &[&own], &[&self.field])
                .filter(|_| is_slug(&own, min_length)),
            Some(parent) => {
                let first = route
                    .text(&parent.param)
                    .or_else(|| route.record()?.attribute(&parent.path));
                if cfg!(debug_assertions)
                    && first.is_none()
                    && route
                        .record()
                        .is_some_and(|it| it.class() == self.class.path)
                {
                    tracing::warn!(target: "yiron::url", "a link to `{}` has no slugs, since its record lacks `{}`; load that relation", route.path(), parent.path);
                }
                let first = first.filter(|slug| is_slug(slug, min_length))?;
                self.tail.create(
                    route,
                    &self.class,
                    key,
                    &[&first, &own],
                    &[&self.field, &parent.param],
                )
            }
        }
    }
}

impl Member for SlugUrlRule {
    fn level(&self) -> &Level {
        &self.0
    }
}

impl Component for SlugUrlRule {
    fn describe(class: ClassBuilder<Self>) -> ClassBuilder<Self> {
        class.implements::<dyn Member>(|it| it)
    }

    fn plan(plan: &mut Plan) -> Recipe<Self> {
        Level::plan(plan, ["model_class", "model_field"], None).map(Self)
    }
}

impl Member for SecondSlugUrlRule {
    fn level(&self) -> &Level {
        &self.0
    }
}

impl Component for SecondSlugUrlRule {
    fn describe(class: ClassBuilder<Self>) -> ClassBuilder<Self> {
        class.implements::<dyn Member>(|it| it)
    }

    fn plan(plan: &mut Plan) -> Recipe<Self> {
        let class = record_class(plan, "first_model_class");
        let field = column(plan, class.as_deref(), "first_model_field", "slug");
        let name = class
            .as_ref()
            .and_then(|class| class.path.rsplit("::").next())
            .unwrap_or_default();
        let relation = plan.optional("first_relation", || name.to_snake_case());
        let parent = class.map(|class| Parent {
            class,
            param: format!("{relation}_{field}"),
            path: format!("{relation}.{field}"),
        });
        Level::plan(plan, ["second_model_class", "second_model_field"], parent).map(Self)
    }
}

impl Component for CompositeSlugUrlRule {
    fn describe(class: ClassBuilder<Self>) -> ClassBuilder<Self> {
        class.implements::<dyn UrlRule>(|it| it)
    }

    fn plan(plan: &mut Plan) -> Recipe<Self> {
        let table = Config::literal(
            "yiron_slug::table::source::TableSlugSource",
            &plan.origin_of("slug_class"),
        );
        let source = plan.raw("slug_class").unwrap_or(table);
        let rules = plan.list("rules");
        if rules.is_empty() {
            plan.report(Mistake::new(
                &plan.origin_of("rules"),
                "expected at least one `SlugUrlRule` or `SecondSlugUrlRule`",
            ));
        }
        let rules: Recipe<Vec<_>> = rules
            .iter()
            .map(|rule| plan.object_called::<dyn Member>(rule, "slug rule"))
            .collect();
        reserve_paths(plan, SlugPlace::TopLevel);
        let (id, min_length) = (
            plan.origin_of("rules").key().to_owned(),
            plan.optional("min_length", || 1),
        );
        let parts = (
            plan.object(&source),
            rules,
            Lookups::plan(plan, &[crate::table::NAME]),
            id,
        );
        Recipe::new(
            parts,
            move |(source, rules, lookups, id), scope| async move {
                Ok(Self {
                    source: source.make(&scope).await?,
                    rules: rules.make(&scope).await?,
                    lookups: lookups.make(&scope).await?,
                    id,
                    min_length,
                })
            },
        )
    }
}

#[async_trait]
impl UrlRule for CompositeSlugUrlRule {
    async fn parse(&self, request: &UrlRequest<'_>) -> Result<Option<Parsed>> {
        let segments = request.segments();
        let Some(first) = segments
            .first()
            .filter(|slug| is_slug(slug, self.min_length))
        else {
            return Ok(None);
        };
        let second = segments
            .get(1)
            .map(String::as_str)
            .filter(|slug| is_slug(slug, 1));
        let found = self
            .lookups
            .get(&[&self.id, first, second.unwrap_or_default()], || {
                self.source.find(first, second)
            })
            .await?;
        Ok(Option::as_ref(&found).and_then(|found| {
            self.rules
                .iter()
                .find_map(|rule| rule.level().parse(found, &segments))
        }))
    }

    fn create(&self, route: &Route<'_>) -> Option<Link> {
        let levels = || self.rules.iter().map(|rule| rule.level());
        // A class that lives under a parent is at the top level only through aliases, and its own
        // slug there may well be another record's.
        let is_nested = |level: &Level| {
            levels().any(|other| other.parent.is_some() && other.class.path == level.class.path)
        };
        levels()
            .filter(|level| level.parent.is_some() || !is_nested(level))
            .find_map(|level| level.create(route, self.min_length))
    }
}
