//! Data on its way to a view.

mod page;

pub use page::{Page, Pagination};
