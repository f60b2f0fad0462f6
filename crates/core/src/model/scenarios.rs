//! Which attributes a model has in each of its uses.

use std::borrow::Cow;
use std::marker::PhantomData;

use super::Attribute;

/// The scenario that a model is in until another is set.
pub const DEFAULT_SCENARIO: &str = "default";

/// An attribute in a rule or a scenario.
#[derive(Clone)]
pub(crate) struct Listed {
    pub(crate) name: Cow<'static, str>,
    pub(crate) is_unsafe: bool,
}

pub(super) fn listed<M>(
    attributes: impl IntoIterator<Item = impl Into<Attribute<M>>>,
) -> Vec<Listed> {
    let each = attributes.into_iter().map(Into::into);
    each.map(
        |Attribute {
             name, is_unsafe, ..
         }| Listed { name, is_unsafe },
    )
    .collect()
}

/// The attributes of each scenario, usually made by `scenarios!`. With none, they follow from the
/// rules.
#[must_use]
pub struct Scenarios<M>(
    pub(super) Vec<(String, Vec<Listed>)>,
    PhantomData<fn() -> M>,
);

impl<M> Scenarios<M> {
    /// Adds a scenario with these attributes.
    pub fn and(
        mut self,
        name: &str,
        attributes: impl IntoIterator<Item = impl Into<Attribute<M>>>,
    ) -> Self {
        self.0.push((name.to_owned(), listed(attributes)));
        self
    }
}

impl<M> Default for Scenarios<M> {
    fn default() -> Self {
        Self(Vec::new(), PhantomData)
    }
}

/// Lists the attributes of each scenario: `scenarios!["publish" => [title, !author_id]]`.
#[macro_export]
macro_rules! scenarios {
    ($($name:expr => [$($attributes:tt)*]),* $(,)?) => {
        $crate::model::Scenarios::<Self>::default()$(.and($name, {
            let attributes: ::std::vec::Vec<$crate::model::Attribute<Self>> =
                $crate::attribute_list!([] $($attributes)*);
            attributes
        }))*
    };
}
