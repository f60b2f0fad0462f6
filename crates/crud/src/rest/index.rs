//! A page of a collection.

use std::sync::Arc;

use futures_util::future::LocalBoxFuture;
use sea_orm::QueryFilter;
use serde_json::{Map, Value, json};
use yiron_core::Result;
use yiron_core::check::Mistake;
use yiron_core::data::PageInfo;
use yiron_core::di::Plan;
use yiron_core::model::Model;
use yiron_orm::query::{DataFilter, Query, Where};
use yiron_web::__private::usual_verbs;
use yiron_web::Context;
use yiron_web::response::Response;

use super::export::Selection;
use crate::Resource;
use crate::access::{Access, Call, Generic, Outline};
use crate::listing::{Listing, listing_settings};
use crate::openapi::{Description, Kind};

/// A [`DataFilter`] over any model.
trait AnyFilter: Send + Sync {
    fn names(&self) -> Vec<String>;

    fn read<'a>(&'a self, filter: &'a Value, cx: &'a Context) -> LocalBoxFuture<'a, Result<Where>>;
}

impl<M: Model> AnyFilter for DataFilter<M> {
    fn names(&self) -> Vec<String> {
        self.attributes()
    }

    fn read<'a>(&'a self, filter: &'a Value, cx: &'a Context) -> LocalBoxFuture<'a, Result<Where>> {
        Box::pin(self.parse(filter, cx))
    }
}

/// Answers with a page of records, and says in headers where the others are.
#[must_use]
pub struct IndexAction<C: Resource> {
    access: Access<C>,
    listing: Listing,
    data_filter: Option<Arc<dyn AnyFilter>>,
    collection_envelope: Option<String>,
}

generic_action!(IndexAction, scope);

impl<C: Resource> Default for IndexAction<C> {
    fn default() -> Self {
        Self {
            access: Access::default(),
            listing: Listing::of::<C::Record>(),
            data_filter: None,
            collection_envelope: None,
        }
    }
}

impl<C: Resource> IndexAction<C> {
    listing_settings!();

    /// Filters with the rules of a search model, in place of a list of columns.
    pub fn data_filter(self, filter: DataFilter<impl Model>) -> Self {
        Self {
            data_filter: Some(Arc::new(filter)),
            ..self
        }
    }

    /// Puts the records under this name, beside `_links` and `_meta`.
    pub fn collection_envelope(self, name: &str) -> Self {
        Self {
            collection_envelope: Some(name.to_owned()),
            ..self
        }
    }

    fn respond(&self, cx: &Context, items: Vec<Value>, info: &PageInfo) -> Result<Response> {
        // Also where no filter reads it, a token is not to be passed on.
        cx.hide_param("access-token");
        let links = info
            .links()
            .into_iter()
            .map(|(name, params)| Ok((name, cx.url().absolute().current(params)?)));
        let links: Vec<_> = links.collect::<Result<_>>()?;
        let meta = [
            ("total-count", "totalCount", info.total_count()),
            ("page-count", "pageCount", info.page_count()),
            ("current-page", "currentPage", info.page()),
            ("per-page", "perPage", info.page_size()),
        ];
        let data = match &self.collection_envelope {
            Some(name) => json!({
                name: items,
                "_links": Map::from_iter(links.iter().map(|(name, url)| ((*name).to_owned(), json!({ "href": url })))),
                "_meta": Map::from_iter(meta.map(|(_, name, count)| (name.to_owned(), count.into()))),
            }),
            None => items.into(),
        };
        let links: Vec<_> = links
            .iter()
            .map(|(name, url)| format!("<{url}>; rel={name}"))
            .collect();
        let response = Response::data(data)?.with_header("link", &links.join(", "))?;
        meta.iter()
            .try_fold(response, |response, (name, _, count)| {
                response.with_header(&format!("x-pagination-{name}"), &count.to_string())
            })
    }
}

impl<C: Resource> Generic<C> for IndexAction<C> {
    fn access(&mut self) -> &mut Access<C> {
        &mut self.access
    }

    fn plan(&mut self, plan: &mut Plan, outline: &mut Outline) {
        self.listing.plan::<C::Record>(plan);
        self.collection_envelope =
            plan.optional("collection_envelope", || self.collection_envelope.take());
        if self.data_filter.is_some() && !self.listing.filter.is_empty() {
            plan.report(Mistake::new(
                &plan.origin_of("filter"),
                "the action has a `data_filter`, which takes the place of `filter`",
            ));
        }
        let columns = || {
            Arc::new(DataFilter::new::<C::Record>(
                self.listing.filter_model::<C::Record>(),
            )) as _
        };
        let (names, mut parameters) = (
            self.data_filter.get_or_insert_with(columns).names(),
            self.listing.parameters(),
        );
        if !names.is_empty() {
            let properties = Map::from_iter(
                names
                    .into_iter()
                    .map(|name| (name, json!({ "type": "string" }))),
            );
            parameters.push(json!({
                "name": "filter", "in": "query", "style": "deepObject", "explode": true,
                "description": "A value to equal, or one under `neq`, `gt`, `gte`, `lt`, `lte`, `like`, `in` or `nin`.",
                "schema": { "type": "object", "properties": properties, "additionalProperties": false },
            }));
        }
        outline.verbs = usual_verbs("index");
        outline.description = Some(Description::of::<C::Record>(Kind::Index {
            parameters,
            envelope: self.collection_envelope.clone(),
        }));
    }

    async fn run(&self, call: Call<'_, C>) -> Result<Response> {
        call.check(None).await?;
        let (cx, selection, mut query) = (call.cx, Selection::of(call.cx)?, call.query().await?);
        if let Some((filter, asked)) = self
            .data_filter
            .as_ref()
            .zip(cx.request().query_params().get("filter"))
        {
            query = match filter.read(asked, cx).await {
                Err(error) if error.status() == 422 => {
                    return super::error_list(&[("filter", error.message().to_owned())]);
                }
                condition => query.filter(condition?),
            };
        }
        let page = self
            .listing
            .page(
                &call,
                selection
                    .relations::<C::Record>()
                    .into_iter()
                    .fold(query, Query::with),
            )
            .await?;
        self.respond(
            cx,
            page.items
                .iter()
                .map(|record| selection.export(record))
                .collect::<Result<_>>()?,
            &page.info,
        )
    }
}
