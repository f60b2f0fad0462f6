//! Splits a long list into pages.

use serde::Serialize;

/// Which part of a list a page holds. Any input gives a valid page.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub struct Pagination {
    page: u64,
    page_size: u64,
    page_count: u64,
    total_count: u64,
}

impl Pagination {
    /// The page nearest to `page`, which counts from 1. A `page_size` of 0 is taken as 1.
    pub fn new(total_count: u64, page: u64, page_size: u64) -> Self {
        let page_size = page_size.max(1);
        let page_count = total_count.div_ceil(page_size);
        let page = page.min(page_count).max(1);
        Self {
            page,
            page_size,
            page_count,
            total_count,
        }
    }

    /// The number of this page, from 1.
    pub fn page(&self) -> u64 {
        self.page
    }

    /// How many pages there are: 0 for an empty list.
    pub fn page_count(&self) -> u64 {
        self.page_count
    }

    /// How many items the whole list has.
    pub fn total_count(&self) -> u64 {
        self.total_count
    }

    /// How many items come before this page.
    pub fn offset(&self) -> u64 {
        (self.page - 1) * self.page_size
    }

    /// How many items this page has.
    pub fn limit(&self) -> u64 {
        self.page_size.min(self.total_count - self.offset())
    }
}

/// One page of a list. Views see `items`, `page`, `page_size`, `page_count` and `total_count`.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Page<T> {
    /// The items on this page.
    pub items: Vec<T>,
    /// Where the page lies in the list.
    #[serde(flatten)]
    pub pagination: Pagination,
}

impl<T> Page<T> {
    /// The page with these items.
    pub fn new(items: Vec<T>, pagination: Pagination) -> Self {
        Self { items, pagination }
    }
}
