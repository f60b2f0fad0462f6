//! Active records: SeaORM models that validate, find, save and delete themselves.

mod active;
pub(crate) mod class;
pub(crate) mod columns;
pub(crate) mod events;
pub(crate) mod inheritance;
pub(crate) mod plumbing;
mod state;
pub(crate) mod uncommitted;
pub(crate) mod write;

pub use active::ActiveRecord;
pub use events::{
    AfterCommit, AfterDelete, AfterFind, AfterRefresh, AfterSave, BeforeDelete, BeforeSave,
    Operation,
};
pub use plumbing::{ColumnOf, ModelOf};
pub use write::StaleRecord;
