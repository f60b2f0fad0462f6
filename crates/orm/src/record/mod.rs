//! Active records: SeaORM models that validate, find, save and delete themselves.

mod active;
pub(crate) mod class;
pub(crate) mod columns;
pub(crate) mod events;
pub(crate) mod inheritance;
pub(crate) mod plumbing;
pub(crate) mod write;

pub use active::ActiveRecord;
pub use events::{AfterDelete, AfterFind, AfterRefresh, AfterSave, BeforeDelete, BeforeSave};
pub use plumbing::{ColumnOf, ModelOf};
pub use write::StaleRecord;
