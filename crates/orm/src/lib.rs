//! The database side of Yiron: a [`Db`] connection, active [`record`]s over SeaORM entities, their
//! [`behaviors`], and [`migrations`].
//!
//! Applications depend on the `yiron` crate, which re-exports this one as `yiron::orm`.

extern crate self as yiron;

pub mod behaviors;
mod connection;
pub mod migrations;
pub mod record;

pub use connection::{Db, Transaction};
pub use sea_orm;

/// What macros and the other Yiron crates call. Not part of the public API.
#[doc(hidden)]
pub mod __private {
    pub use yiron_core::__private::*;
    pub use yiron_core::model::Addressable;

    pub use crate::record::Relation;
    pub use crate::record::plumbing::{
        ColumnOfRecord, HasRecord, Record, RecordClass, RecordState, attribute, class,
        key_attributes, serialize, text_of,
    };
    pub use crate::record_traits;

    /// Adds the components `db` and `migrator`.
    pub struct OrmPlugin;

    impl Plugin for OrmPlugin {
        fn core_components(&self) -> Vec<(&'static str, Class)> {
            vec![
                ("db", Class::of::<crate::Db>()),
                (
                    "migrator",
                    Class::of::<crate::migrations::MigrationRunner>(),
                ),
            ]
        }
    }
}
