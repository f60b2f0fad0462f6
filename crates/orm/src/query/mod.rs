//! Finds records, and changes many at once.

mod batches;
mod bulk;
mod column;
mod condition;
mod filter;
mod find;
pub(crate) mod read;
mod source;
mod sql;

pub use batches::Batches;
pub use column::AnyColumn;
pub use condition::Where;
pub use filter::DataFilter;
pub use find::Query;
pub use source::{QuerySource, SqlSource};
pub use sql::Sql;
