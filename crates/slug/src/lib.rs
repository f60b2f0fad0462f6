//! Slug URLs such as `/john-doe/post-title/edit`: the [`rules`] that parse and create them, and the
//! shared [`table`] that knows which record each slug stands for.
//!
//! Applications depend on the `yiron` crate, which re-exports this one as `yiron::slug`.

extern crate self as yiron;

pub mod rules;
mod source;
pub mod table;

use yiron_core::__private;

pub use source::{SlugMatch, SlugSource, SlugTarget};
pub use table::{SlugMigrations, SlugTable};
