//! Lists on their way to a view: split into pages, and sorted as the visitor asks.

mod pagination;
mod provider;
mod sort;
mod vector;

pub use pagination::{PageInfo, Pagination};
pub use provider::{DataProvider, DataSource, Page};
pub use sort::{Direction, Sort, SortAttribute, SortOrder};
