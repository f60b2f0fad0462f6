//! Reads the table.

use std::sync::OnceLock;

use async_trait::async_trait;
use sea_orm::sea_query::{Expr, ExprTrait, Query};
use sea_orm::{ColumnTrait, ConnectionTrait, DbBackend, EntityTrait, QueryFilter, Statement};
use yiron_core::__private::Component;
use yiron_core::Result;
use yiron_orm::Db;

use super::entity::{CURRENT, Column, Entity, RETIRED, of_record};
use crate::{SlugMatch, SlugSource, SlugTarget};

/// Looks slugs up in the shared table. Both levels of a path take one query.
#[derive(Component)]
#[component(implements(SlugSource))]
pub struct TableSlugSource {
    db: Db,
    #[state]
    lookup: OnceLock<String>,
}

#[async_trait]
impl SlugSource for TableSlugSource {
    async fn find(&self, first: &str, second: Option<&str>) -> Result<Option<SlugMatch>> {
        let backend = self.db.get_database_backend();
        let sql = self.lookup.get_or_init(|| lookup(backend));
        let values = [second.unwrap_or_default().into(), first.into()];
        let Some(row) = self
            .db
            .texts::<8>(Statement::from_sql_and_values(backend, sql, values))
            .await?
            .pop()
        else {
            return Ok(None);
        };
        let mut texts = row.into_iter();
        let mut level = || {
            Some((
                SlugTarget::new(texts.next()??, texts.next()??, texts.next()??),
                texts.next()?? == RETIRED,
            ))
        };
        let (Some((first, is_retired)), second) = (level(), level()) else {
            return Ok(None);
        };
        let has_moved = is_retired || second.as_ref().is_some_and(|(_, is_retired)| *is_retired);
        let mut found = SlugMatch::new(first, second.map(|(target, _)| target));
        if has_moved {
            found.moved_to =
                Box::pin(self.address(found.second.as_ref().unwrap_or(&found.first))).await?;
        }
        Ok(Some(found))
    }
}

impl TableSlugSource {
    /// The current slugs of a record and of its parent, which it may have changed.
    async fn address(&self, target: &SlugTarget) -> Result<Option<Vec<String>>> {
        let current = |class: &str, value: &str| {
            Entity::find()
                .filter(of_record(class, value))
                .filter(ColumnTrait::eq(&Column::State, CURRENT))
                .one(&self.db)
        };
        let Some(own) = current(&target.table, &target.value).await? else {
            return Ok(None);
        };
        if own.parent_class.is_empty() {
            return Ok(Some(vec![own.slug]));
        }
        Ok(current(&own.parent_class, &own.parent_value)
            .await?
            .map(|parent| vec![parent.slug, own.slug]))
    }
}

/// The SQL that takes the second slug of a path, and then the first.
fn lookup(backend: DbBackend) -> String {
    let (top, below) = (
        |column| Expr::col(("slug", column)),
        |column| Expr::col(("below", column)),
    );
    let columns = [
        Column::ModelClass,
        Column::ModelKey,
        Column::ModelValue,
        Column::State,
    ];
    let is_below = (below(Column::ParentClass).eq(top(Column::ModelClass)))
        .and(below(Column::ParentValue).eq(top(Column::ModelValue)))
        .and(below(Column::Slug).eq("second"));
    let query = Query::select()
        .exprs(columns.map(top))
        .exprs(columns.map(below))
        .from(Entity)
        .join_as(sea_orm::JoinType::LeftJoin, Entity, "below", is_below)
        .cond_where(
            Expr::cust("slug.parent_class = '' AND slug.parent_value = ''")
                .and(top(Column::Slug).eq("first")),
        )
        .take();
    backend.build(&query).sql
}
