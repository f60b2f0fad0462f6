//! The rule for a slug in a column of the record's own table.

use std::sync::Arc;

use async_trait::async_trait;
use sea_orm::sea_query::{Expr, ExprTrait, Query};
use sea_orm::{ConnectionTrait, DbBackend};
use yiron_core::Result;
use yiron_core::class::{ClassBuilder, Component};
use yiron_core::di::{Plan, Recipe};
use yiron_orm::__private::{RecordClass, SlugPlace};
use yiron_orm::Db;
use yiron_web::url::{Link, Parsed, Route, UrlRequest, UrlRule};

use super::composite::column;
use super::lookups::Lookups;
use super::tail::{Tail, is_slug, record_class, reserve_paths};

/// MySQL also finds the slugs that differ in case or accents, so several rows are looked at.
const CANDIDATES: u64 = 10;

/// A path that starts with the value of `model_field` in the table of `model_class`.
pub struct SimpleSlugUrlRule {
    db: Db,
    class: Arc<RecordClass>,
    field: String,
    key: String,
    min_length: usize,
    tail: Tail,
    lookups: Lookups,
}

impl Component for SimpleSlugUrlRule {
    fn describe(class: ClassBuilder<Self>) -> ClassBuilder<Self> {
        class.implements::<dyn UrlRule>(|it| it)
    }

    fn plan(plan: &mut Plan) -> Recipe<Self> {
        let class = record_class(plan, "model_class");
        let [field, key] = [("model_field", "slug"), ("model_key", "id")]
            .map(|(key, default)| column(plan, class.as_deref(), key, default));
        let table = class.as_ref().map_or("", |class| class.table);
        reserve_paths(plan, SlugPlace::ColumnOf(table));
        let min_length = plan.optional("min_length", || 1);
        let (tail, lookups) = (Tail::plan(plan, None), Lookups::plan(plan, &[table]));
        let parts = (
            plan.inject("db"),
            Recipe::from(class),
            field,
            key,
            tail,
            lookups,
        );
        Recipe::new(
            parts,
            move |(db, class, field, key, tail, lookups), scope| async move {
                Ok(Self {
                    db: db.make(&scope).await?,
                    class: class.make(&scope).await?,
                    tail: tail.make(&scope).await?,
                    lookups: lookups.make(&scope).await?,
                    field,
                    key,
                    min_length,
                })
            },
        )
    }
}

impl SimpleSlugUrlRule {
    /// The key of the row with this slug, as text, so that a key of any type reads the same way.
    async fn find(&self, slug: &str) -> Result<Option<String>> {
        let text = if self.db.get_database_backend() == DbBackend::MySql {
            "CHAR"
        } else {
            "TEXT"
        };
        let [key, field] =
            [&self.key, &self.field].map(|it| Expr::col(self.class.column(it).unwrap_or_default()));
        let mut query = Query::select();
        query
            .exprs([key.cast_as(text), field.clone()])
            .from(self.class.table)
            .and_where(field.eq(slug));
        for row in self.db.query_all(query.limit(CANDIDATES)).await? {
            if row.try_get_by_index::<String>(1)? == slug {
                return Ok(Some(row.try_get_by_index(0)?));
            }
        }
        Ok(None)
    }
}

#[async_trait]
impl UrlRule for SimpleSlugUrlRule {
    async fn parse(&self, request: &UrlRequest<'_>) -> Result<Option<Parsed>> {
        let segments = request.segments();
        let Some((slug, rest)) = segments
            .split_first()
            .filter(|(slug, _)| is_slug(slug, self.min_length))
        else {
            return Ok(None);
        };
        let Some(route) = self.tail.parse(&self.key, "", rest) else {
            return Ok(None);
        };
        let key = self
            .lookups
            .get(&[self.class.table, &self.field, &self.key, slug], || {
                self.find(slug)
            })
            .await?;
        Ok(Option::as_ref(&key).map(|key| Parsed::Route(route.with(&self.key, key))))
    }

    fn create(&self, route: &Route<'_>) -> Option<Link> {
        let slug = route
            .text(&self.field)
            .filter(|slug| is_slug(slug, self.min_length))?;
        self.tail
            .create(route, &self.class, &self.key, &[&slug], &[&self.field])
    }
}
