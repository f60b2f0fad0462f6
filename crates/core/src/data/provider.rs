//! Joins a source of items with its pagination and sort.

use async_trait::async_trait;
use serde::Serialize;

use super::{Direction, PageInfo, Pagination, Sort, SortOrder};
use crate::Result;
use crate::model::Input;

/// A list that can be counted, and read in part. A vector is one, and so are a query and raw SQL.
#[async_trait]
pub trait DataSource: Send + Sync + Sized {
    /// What the list holds.
    type Item: Send;

    /// What it can be sorted by, unless the provider is told otherwise.
    fn default_sort(&self) -> Sort {
        Sort::default()
    }

    /// How many items it has.
    async fn total_count(&self) -> Result<u64>;

    /// Sorts it by these columns, and gives `limit` items after `offset`.
    async fn read(
        self,
        order: &[(String, Direction)],
        offset: u64,
        limit: u64,
    ) -> Result<Vec<Self::Item>>;
}

/// Gives the page of a list that a request asks for.
#[must_use]
pub struct DataProvider<S> {
    source: S,
    pagination: Pagination,
    sort: Sort,
}

impl<S: DataSource> DataProvider<S> {
    /// A provider with the default pagination and the source's own sort.
    pub fn new(source: S) -> Self {
        Self {
            pagination: Pagination::new(),
            sort: source.default_sort(),
            source,
        }
    }

    /// Sets how it is split into pages.
    pub fn pagination(mut self, pagination: Pagination) -> Self {
        self.pagination = pagination;
        self
    }

    /// Sets what it can be sorted by.
    pub fn sort(mut self, sort: Sort) -> Self {
        self.sort = sort;
        self
    }

    /// Reads the page that `params`, usually `&cx.params()`, ask for.
    pub async fn page<'i>(self, params: impl Into<Input<'i>>) -> Result<Page<S::Item>> {
        let params = params.into();
        let info = self
            .pagination
            .locate(params, self.source.total_count().await?);
        let sort = self.sort.choose(params);
        let items = match info.item_count() {
            0 => Vec::new(),
            count => {
                self.source
                    .read(&sort.columns(), info.offset(), count)
                    .await?
            }
        };
        Ok(Page { items, info, sort })
    }
}

/// One page of a list.
///
/// Views see `items`, `page`, `page_size`, `page_count`, `total_count` and `sort`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Page<T> {
    /// The items on this page.
    pub items: Vec<T>,
    /// Where the page lies in the list.
    pub info: PageInfo,
    /// The order of the list.
    pub sort: SortOrder,
}

impl<T: Serialize> Serialize for Page<T> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Whole<'a, T> {
            items: &'a [T],
            #[serde(flatten)]
            info: &'a PageInfo,
            sort: &'a SortOrder,
            /// What widgets make their links from.
            #[serde(rename = "$links", skip_serializing_if = "Option::is_none")]
            links: Option<serde_json::Value>,
        }

        let Self { items, info, sort } = self;
        let links = || serde_json::json!({ "param": info.page_param(), "first": info.first_params(), "sort": sort.all_params() });
        Whole {
            items,
            info,
            sort,
            links: crate::model::view::is_for_view().then(links),
        }
        .serialize(serializer)
    }
}
