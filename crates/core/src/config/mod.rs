//! Configuration: a tree of values, merged from layers, in which each value knows its origin.
//!
//! The `config` crate parses the files. Merging and typing are done here, because its merge
//! replaces lists where Yii's appends, and its environment source turns `007` into 7.

mod de;
mod dot_env;
mod environment;
pub(crate) mod files;
mod interpolate;
pub(crate) mod listing;
mod merge;
mod overrides;
mod params;
pub(crate) mod parse;
pub(crate) mod size;
pub(crate) mod text;
mod value;

pub use environment::Environment;
pub use params::Params;
pub use value::Config;
