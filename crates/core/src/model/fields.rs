//! What an export of a model shows.

use std::borrow::Cow;
use std::marker::PhantomData;
use std::sync::Arc;

use serde::Serialize;
use serde_json::Value;

use super::Attribute;
use super::definition::Definition;
use super::state::AnyModel;

type Compute = Arc<dyn Fn(&dyn AnyModel) -> serde_json::Result<Value> + Send + Sync>;

#[derive(Clone, Default)]
pub(crate) struct FieldList {
    /// Whether it has every attribute that is not secret, and every loaded relation.
    pub(super) has_all: bool,
    pub(super) except: Vec<Cow<'static, str>>,
    /// An attribute, or else a computed value.
    pub(super) named: Vec<(Cow<'static, str>, Option<Compute>)>,
}

impl FieldList {
    pub(super) fn is_default(&self) -> bool {
        self.has_all && self.except.is_empty() && self.named.is_empty()
    }

    /// Whether `has_all` brings this name in.
    pub(super) fn implies(&self, name: &str, definition: &Definition) -> bool {
        self.has_all
            && !definition.is_secret(name)
            && self.except.iter().all(|other| other != name)
            && self.named.iter().all(|(other, _)| other != name)
    }

    pub(super) fn names(&self, name: &str) -> bool {
        self.named.iter().any(|(other, _)| other == name)
    }

    pub(super) fn has(&self, attribute: &str, definition: &Definition) -> bool {
        let is_it =
            |(name, compute): &(Cow<str>, Option<_>)| name == attribute && compute.is_none();
        self.implies(attribute, definition) || self.named.iter().any(is_it)
    }
}

/// The fields of an export of the model `M`. Usually made by `fields!`.
#[must_use]
pub struct Fields<M>(pub(super) FieldList, PhantomData<fn() -> M>);

impl<M: 'static> Fields<M> {
    /// Every attribute that is not secret, and every loaded relation.
    pub fn all() -> Self {
        let mut fields = Self::default();
        fields.0.has_all = true;
        fields
    }

    /// Leaves these attributes out.
    pub fn except(mut self, attributes: impl IntoIterator<Item = Attribute<M>>) -> Self {
        for Attribute { name, .. } in attributes {
            self.0.named.retain(|(other, _)| *other != name);
            self.0.except.push(name);
        }
        self
    }

    /// Adds further fields.
    pub fn and(mut self, Self(more, _): Self) -> Self {
        self.0.has_all |= more.has_all;
        self.0.except.extend(more.except);
        self.0.named.extend(more.named);
        self
    }

    #[doc(hidden)]
    pub fn attribute(mut self, attribute: Attribute<M>) -> Self {
        self.0.named.push((attribute.name, None));
        self
    }

    #[doc(hidden)]
    pub fn computed<T: Serialize>(
        self,
        name: &'static str,
        compute: impl Fn(&M) -> T + Send + Sync + 'static,
    ) -> Self {
        self.method(name, move |model| serde_json::to_value(compute(model)))
    }

    #[doc(hidden)]
    pub fn method(
        mut self,
        name: &'static str,
        call: impl Fn(&M) -> serde_json::Result<Value> + Send + Sync + 'static,
    ) -> Self {
        let call = move |model: &dyn AnyModel| model.upcast().map_or(Ok(Value::Null), &call);
        self.0
            .named
            .push((name.trim_start_matches("r#").into(), Some(Arc::new(call))));
        self
    }
}

/// No fields.
impl<M> Default for Fields<M> {
    fn default() -> Self {
        Self(FieldList::default(), PhantomData)
    }
}

/// Lists the fields of an export: an attribute, a method or a relation with `()`, or a name and a
/// closure. `fields![id, title, author(), words => |post| post.body.split(' ').count()]`.
#[macro_export]
macro_rules! fields {
    (@add $list:expr;) => { $list };
    (@add $list:expr; $name:ident => $compute:expr $(, $($rest:tt)*)?) => {
        $crate::fields!(@add $list.computed(::core::stringify!($name), $compute); $($($rest)*)?)
    };
    (@add $list:expr; $name:ident () $(, $($rest:tt)*)?) => {
        $crate::fields!(@add $list.method(::core::stringify!($name), |model| {
            $crate::__private::serde_json::to_value(model.$name())
        }); $($($rest)*)?)
    };
    (@add $list:expr; $name:ident $(, $($rest:tt)*)?) => {
        $crate::fields!(@add $list.attribute($crate::attribute_list!(@one $name)); $($($rest)*)?)
    };
    (@add $list:expr; $($other:tt)+) => {
        ::core::compile_error!("list fields with commas between: `title`, `excerpt()` or `name => |model| ...`")
    };
    ($($items:tt)*) => { $crate::fields!(@add $crate::model::Fields::<Self>::default(); $($items)*) };
}
