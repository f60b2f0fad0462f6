//! The settings of the built-in widgets, each of which config and a call can set.

use yiron_core::Result;

use super::Call;
use crate::html::Attributes;

pub(super) trait Setting: serde::de::DeserializeOwned + Clone {
    /// What a call gives takes the place of the default.
    fn for_call(&self, call: &Call, name: &'static str) -> Result<Self> {
        call.or(name, self)
    }
}

impl Setting for String {}
impl Setting for bool {}
impl Setting for u32 {}

/// But attributes are laid over it.
impl Setting for Attributes {
    fn for_call(&self, call: &Call, name: &'static str) -> Result<Self> {
        Ok(call.get(name)?.iter().fold(self.clone(), Self::merged))
    }
}

/// Defines the class of a widget, whose markup comes from its method `draw`.
macro_rules! widget {
    ($(#[$doc:meta])* struct $name:ident { $($field:ident: $type:ty = $default:expr,)* }) => {
        $(#[$doc])*
        #[derive(yiron_core::__private::Component)]
        #[component(implements(super::Widget))]
        struct $name {
            $(#[config(default = <$type>::from($default))] $field: $type,)*
        }

        impl super::Widget for $name {
            fn run(&self, call: &super::Call) -> yiron_core::Result<crate::html::Html> {
                Self { $($field: super::settings::Setting::for_call(&self.$field, call, stringify!($field))?,)* }.draw(call)
            }
        }
    };
}
