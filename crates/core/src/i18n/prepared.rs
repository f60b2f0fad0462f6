//! Keeps ICU's formatters, which are slow to make and cannot be shared between threads.

use std::any::{Any, TypeId};
use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use icu_locale_core::Locale;

use crate::{Error, Result};

/// A language can come from a request, so there has to be a bound.
const MAX_KEPT: usize = 256;

type Kept = HashMap<(TypeId, String), Rc<dyn Any>>;

thread_local!(static KEPT: RefCell<Kept> = RefCell::default());

pub(super) fn locale(language: &str) -> Result<Locale> {
    let parsed = language.replace('_', "-").parse();
    parsed.map_err(|_| Error::internal(format!("{language:?} is not a language tag")))
}

pub(super) fn failure(error: impl std::fmt::Debug) -> Error {
    Error::internal(format!("ICU cannot format this: {error:?}"))
}

/// The `T` for a language and whatever else `variant` tells apart.
pub(super) fn prepared<T: Any>(
    language: &str,
    variant: &str,
    make: impl FnOnce(Locale) -> Result<T>,
) -> Result<Rc<T>> {
    let key = (TypeId::of::<T>(), [language, variant].join(" "));
    if let Some(Ok(kept)) = KEPT
        .with_borrow(|all| all.get(&key).cloned())
        .map(Rc::downcast)
    {
        return Ok(kept);
    }
    let made = Rc::new(make(locale(language)?)?);
    KEPT.with_borrow_mut(|all| {
        if all.len() >= MAX_KEPT {
            all.clear();
        }
        all.insert(key, made.clone());
    });
    Ok(made)
}
