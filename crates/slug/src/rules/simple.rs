//! The rule for a slug in a column of the record's own table.

use std::sync::Arc;

use async_trait::async_trait;
use sea_orm::sea_query::{Expr, ExprTrait, Query};
use sea_orm::{ConnectionTrait, DbBackend};
use yiron_core::Result;
use yiron_core::class::{ClassBuilder, Component};
use yiron_core::di::{Plan, Recipe};
use yiron_orm::__private::RecordClass;
use yiron_orm::Db;
use yiron_web::url::{Link, Parsed, Route, UrlRequest, UrlRule};

use super::composite::column;
use super::tail::{Tail, is_slug, record_class};

/// A path that starts with the value of `model_field` in the table of `model_class`.
pub struct SimpleSlugUrlRule {
    db: Db,
    class: Arc<RecordClass>,
    field: String,
    key: String,
    min_length: usize,
    tail: Tail,
}

impl Component for SimpleSlugUrlRule {
    fn describe(class: ClassBuilder<Self>) -> ClassBuilder<Self> {
        class.implements::<dyn UrlRule>(|it| it)
    }

    fn plan(plan: &mut Plan) -> Recipe<Self> {
        let class = record_class(plan, "model_class");
        let [field, key] = [("model_field", "slug"), ("model_key", "id")]
            .map(|(key, default)| column(plan, class.as_deref(), key, default));
        let parts = (
            plan.inject("db"),
            Recipe::from(class),
            field,
            key,
            plan.optional("min_length", || 1),
            Tail::plan(plan),
        );
        Recipe::new(
            parts,
            |(db, class, field, key, min_length, tail), scope| async move {
                let (db, class, tail) = (
                    db.make(&scope).await?,
                    class.make(&scope).await?,
                    tail.make(&scope).await?,
                );
                Ok(Self {
                    db,
                    class,
                    field,
                    key,
                    min_length,
                    tail,
                })
            },
        )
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
        let Some(route) = self.tail.parse(&self.key, rest) else {
            return Ok(None);
        };
        // As text, so that a key of any type reads the same way.
        let text = if self.db.get_database_backend() == DbBackend::MySql {
            "CHAR"
        } else {
            "TEXT"
        };
        let query = Query::select()
            .expr(Expr::col(self.key.clone()).cast_as(text))
            .from(self.class.table)
            .and_where(Expr::col(self.field.clone()).eq(slug))
            .limit(1)
            .take();
        let key = self
            .db
            .query_one(&query)
            .await?
            .map(|row| row.try_get_by_index::<String>(0))
            .transpose()?;
        Ok(key.map(|key| Parsed::Route(route.with(&self.key, key))))
    }

    fn create(&self, route: &Route<'_>) -> Option<Link> {
        let slug = route
            .text(&self.field)
            .filter(|slug| is_slug(slug, self.min_length))?;
        self.tail
            .create(route, &self.class, &self.key, &[&slug], &[&self.field])
    }
}
