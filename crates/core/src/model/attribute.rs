//! The name of an attribute, as a value that the compiler has checked.

use std::borrow::Cow;
use std::fmt;
use std::marker::PhantomData;
use std::ops::Not;

/// An attribute of the model `M`, such as `LoginForm::PASSWORD`.
///
/// In a rule or a scenario, `!attribute` is validated but never loaded.
pub struct Attribute<M> {
    pub(crate) name: Cow<'static, str>,
    pub(crate) is_unsafe: bool,
    model: PhantomData<fn() -> M>,
}

impl<M> Attribute<M> {
    #[doc(hidden)]
    pub const fn new(name: &'static str) -> Self {
        Self::named(Cow::Borrowed(name))
    }

    /// The attribute of a field, whose name may be a raw identifier.
    #[doc(hidden)]
    pub fn of_field(name: &'static str, _exists: fn(&M)) -> Self {
        Self::new(name.trim_start_matches("r#"))
    }

    #[doc(hidden)]
    pub const fn named(name: Cow<'static, str>) -> Self {
        Self {
            name,
            is_unsafe: false,
            model: PhantomData,
        }
    }
}

impl<M> Not for Attribute<M> {
    type Output = Self;

    fn not(self) -> Self {
        Self {
            is_unsafe: true,
            ..self
        }
    }
}

impl<M> AsRef<str> for Attribute<M> {
    fn as_ref(&self) -> &str {
        &self.name
    }
}

impl<M> Clone for Attribute<M> {
    fn clone(&self) -> Self {
        Self {
            name: self.name.clone(),
            ..*self
        }
    }
}

impl<M> fmt::Debug for Attribute<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)
    }
}

/// Lists attributes by their fields, each perhaps with a `!` before it.
#[doc(hidden)]
#[macro_export]
macro_rules! attribute_list {
    ([$($done:expr),*]) => { ::std::vec![$($done),*] };
    ([$($done:expr),*] ! $name:ident $(, $($rest:tt)*)?) => {
        $crate::attribute_list!([$($done,)* !$crate::attribute_list!(@one $name)] $($($rest)*)?)
    };
    ([$($done:expr),*] $name:ident $(, $($rest:tt)*)?) => {
        $crate::attribute_list!([$($done,)* $crate::attribute_list!(@one $name)] $($($rest)*)?)
    };
    (@one $name:ident) => {
        $crate::model::Attribute::<Self>::of_field(::core::stringify!($name), |model| {
            let _ = &model.$name;
        })
    };
}
