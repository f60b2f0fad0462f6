//! The validators that ask the database.

mod exist;
mod lookup;
mod unique;

pub use exist::{ExistValidator, exist};
pub use unique::{UniqueInValidator, UniqueValidator, unique, unique_in};
