//! Makes markup in which text stays text.

mod attributes;
mod choice;
mod input;
mod markup;
mod names;
mod tag;

pub use attributes::Attributes;
pub use choice::Choice;
pub use input::Input;
pub use markup::Html;
pub(crate) use names::Expression;
pub use names::{input_id, input_name};
pub use tag::Tag;
