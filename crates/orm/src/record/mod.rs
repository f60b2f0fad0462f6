//! Active records: SeaORM models that know how to find, save and delete themselves.

mod active;
pub(crate) mod events;
pub(crate) mod plumbing;
mod query;
mod relation;

pub use active::ActiveRecord;
pub use events::{AfterDelete, AfterSave, BeforeDelete, BeforeSave};
pub use plumbing::{ColumnOf, ModelOf};
pub use query::Query;
pub use relation::{Relation, With};
