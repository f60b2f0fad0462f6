//! The events of validation.

use crate::di::Services;

/// A model is about to be validated. A handler can change it, or cancel, which makes it invalid.
#[non_exhaustive]
pub struct BeforeValidate<M> {
    /// The model.
    pub model: M,
    /// What validation was given.
    pub services: Services,
}

/// The rules of a model have run. A handler can add errors.
#[non_exhaustive]
pub struct AfterValidate<M> {
    /// The model.
    pub model: M,
    /// What validation was given.
    pub services: Services,
}

macro_rules! retyping {
    ($($event:ident)*) => {$(
        impl<M> $event<M> {
            /// The same event about another model, for a class that extends another.
            #[doc(hidden)]
            pub fn about<N>(&self, model: N) -> $event<N> {
                $event { model, services: self.services.clone() }
            }
        }
    )*};
}

retyping!(BeforeValidate AfterValidate);
