//! The database side of Yiron: a [`Db`] connection, active [`record`]s over SeaORM entities with
//! their [`query`], [`relations`], [`behaviors`] and [`validators`], and [`migrations`] and
//! [`fixtures`].
//!
//! Applications depend on the `yiron` crate, which re-exports this one as `yiron::orm`.

extern crate self as yiron;

pub mod behaviors;
mod connection;
mod fast_paths;
pub mod fixtures;
pub mod migrations;
pub mod query;
pub mod record;
pub mod relations;
pub mod stores;
pub mod validators;

pub use connection::{Constraint, Db, DbFailure, Isolation, Transaction, TransactionOptions};
pub use sea_orm;

/// What macros and the other Yiron crates call. Not part of the public API.
#[doc(hidden)]
pub mod __private {
    pub use sea_orm;
    pub use yiron_core::__private::*;

    pub use crate::behaviors::SLUG_LOCK;
    pub use crate::behaviors::reserved::{ReservedSlugs, SlugPlace};

    pub use crate::record::class::{RecordClass, class};
    pub use crate::record::columns::{
        ColumnOfRecord, attribute, column_of, key_attributes, value_text,
    };
    pub use crate::record::inheritance::{behaviors_of, is_of_class, root_class};
    pub use crate::record::plumbing::{HasRecord, Record, RecordState, RelationVisitor};
    pub use crate::record::{ActiveRecord, ModelOf, events::declared};
    pub use crate::relations::Relation;
    pub use crate::{record_model_methods, record_target, record_traits};

    /// Adds the components `db`, `migrator` and `fixtures`.
    pub struct OrmPlugin;

    impl Plugin for OrmPlugin {
        fn core_components(&self) -> Vec<(&'static str, Class)> {
            vec![
                ("db", Class::of::<crate::Db>()),
                (
                    "migrator",
                    Class::of::<crate::migrations::MigrationRunner>(),
                ),
                ("fixtures", Class::of::<crate::fixtures::Fixtures>()),
            ]
        }
    }
}
