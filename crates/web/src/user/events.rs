//! The events of signing in and out, on the component `user`.

use std::any::Any;
use std::sync::Arc;
use std::time::Duration;

use yiron_core::identity::AnyIdentity;

use super::Identity;
use crate::Context;

macro_rules! events {
    ($($(#[$doc:meta])* $name:ident { $($fields:tt)* })*) => {$(
        $(#[$doc])*
        #[non_exhaustive]
        pub struct $name {
            /// The request.
            pub cx: Context,
            pub(super) identity: Arc<dyn AnyIdentity>,
            $($fields)*
        }

        impl $name {
            /// Who it is about, if that is an `I`.
            pub fn identity<I: Identity>(&self) -> Option<&I> {
                (&*self.identity as &dyn Any).downcast_ref()
            }
        }
    )*};
}

events! {
    /// Somebody is about to be signed in. Cancelling the event stops that.
    BeforeLogin {
        /// Whether a remember-me cookie does it.
        pub is_cookie_based: bool,
        /// How long they are to be remembered.
        pub duration: Option<Duration>,
    }
    /// Somebody has been signed in.
    AfterLogin {
        /// Whether a remember-me cookie did it.
        pub is_cookie_based: bool,
        /// How long they are remembered.
        pub duration: Option<Duration>,
    }
    /// Somebody is about to sign out. Cancelling the event stops that.
    BeforeLogout {}
    /// Somebody has signed out.
    AfterLogout {}
}
