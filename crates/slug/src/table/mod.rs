//! The table `slug`, which all sluggable records share.
//!
//! A row ties a slug to a record by its table, key column and key value. Its parent is a record
//! too and not another row, so renaming an author changes no row of a post. The top level has an
//! empty parent and not NULL, which a unique index would not compare.

mod entity;
mod migration;
mod source;
mod store;

pub(crate) const NAME: &str = "slug";

pub use migration::SlugMigrations;
pub use source::TableSlugSource;
pub use store::SlugTable;
