//! A page of records.

use futures_util::future::LocalBoxFuture;
use serde::Serialize;
use yiron_core::__private::text_of;
use yiron_core::Result;
use yiron_core::check::Mistake;
use yiron_core::di::Plan;
use yiron_core::model::{DynamicModel, Form, Model};
use yiron_orm::__private::column_of;
use yiron_orm::query::{AnyColumn, Query, Where};
use yiron_orm::record::ActiveRecord;
use yiron_web::response::Response;
use yiron_web::views::{ViewData, ViewName};
use yiron_web::{Context, context};

use crate::Resource;
use crate::access::{Access, Call, Generic, Outline};
use crate::listing::{Listing, listing_settings};

/// A form that narrows a list.
pub trait Search: Form + Serialize {
    /// The class of the records.
    type Record: ActiveRecord;

    /// Narrows the query by what has been filled in. It is called only if that is valid.
    fn apply(&self, query: Query<Self::Record>) -> Query<Self::Record>;
}

type Searcher<R> =
    for<'a> fn(&'a Context, Query<R>) -> LocalBoxFuture<'a, Result<(Query<R>, ViewData)>>;

/// Renders `index` with the page of records as `data`, and the search model as `filter`.
#[must_use]
pub struct ListAction<C: Resource> {
    access: Access<C>,
    listing: Listing,
    view: ViewName,
    search: Option<Searcher<C::Record>>,
    /// The search model that stands for the columns of `filter`.
    columns: DynamicModel,
}

generic_action!(ListAction, scope);

impl<C: Resource> Default for ListAction<C> {
    fn default() -> Self {
        Self {
            access: Access::default(),
            listing: Listing::of::<C::Record>(),
            view: "index".into(),
            search: None,
            columns: DynamicModel::new("", [""; 0]),
        }
    }
}

impl<C: Resource> ListAction<C> {
    listing_settings!();

    /// Renders another view.
    pub fn view(self, view: impl Into<ViewName>) -> Self {
        Self {
            view: view.into(),
            ..self
        }
    }

    /// Filters by a search model, in place of a list of columns.
    pub fn search<S: Search<Record = C::Record>>(self) -> Self {
        Self {
            search: Some(search::<S>),
            ..self
        }
    }
}

fn search<S: Search>(
    cx: &Context,
    query: Query<S::Record>,
) -> LocalBoxFuture<'_, Result<(Query<S::Record>, ViewData)>> {
    Box::pin(async move {
        let mut filter = S::new();
        let is_valid = !filter.load(&cx.query()) || filter.validate(cx).await?;
        Ok((
            if is_valid { filter.apply(query) } else { query },
            context! { filter },
        ))
    })
}

impl<C: Resource> Generic<C> for ListAction<C> {
    fn access(&mut self) -> &mut Access<C> {
        &mut self.access
    }

    fn plan(&mut self, plan: &mut Plan, outline: &mut Outline) {
        super::plan_view(plan, outline, &mut self.view);
        self.listing.plan::<C::Record>(plan);
        self.columns = self.listing.filter_model::<C::Record>();
        if self.search.is_some() && !self.listing.filter.is_empty() {
            plan.report(Mistake::new(
                &plan.origin_of("filter"),
                "the action has a search model, which takes the place of `filter`",
            ));
        }
    }

    async fn run(&self, call: Call<'_, C>) -> Result<Response> {
        call.check(None).await?;
        let query = call.query().await?;
        let (query, data) = match self.search {
            Some(search) => search(call.cx, query).await?,
            None => {
                let mut filter = self.columns.clone();
                filter.load(&call.cx.query());
                let test = |name: &String| {
                    let column = AnyColumn::of::<C::Record>(column_of::<C::Record>(name)?);
                    Some(Where::compare(
                        column,
                        text_of(&filter.attribute_value(name))?,
                    ))
                };
                (
                    query.filter_where(Where::all(self.listing.filter.iter().filter_map(test))),
                    context! { filter },
                )
            }
        };
        super::render(
            &call,
            &self.view,
            data.with("data", &self.listing.page(&call, query).await?),
        )
        .await
    }
}
