//! One occurrence of an event, as handlers see it.

use std::any::{Any, TypeId, type_name};
use std::ops::{Deref, DerefMut};
use std::sync::{Arc, Weak};

use heck::ToSnakeCase;

use crate::class::short_name;

/// An event on its way through the handlers. It dereferences to the value that was triggered.
#[derive(Debug)]
pub struct Event<E> {
    value: E,
    sender: Option<Weak<dyn Any + Send + Sync>>,
    handled: bool,
    cancelled: bool,
}

impl<E> Event<E> {
    pub(super) fn new(value: E, sender: Option<Weak<dyn Any + Send + Sync>>) -> Self {
        Self {
            value,
            sender,
            handled: false,
            cancelled: false,
        }
    }

    /// The component that triggered the event, if it is a `T` and has finished starting.
    pub fn sender<T: Any + Send + Sync>(&self) -> Option<Arc<T>> {
        self.sender.as_ref()?.upgrade()?.downcast().ok()
    }

    /// Skips the remaining handlers.
    pub fn mark_handled(&mut self) {
        self.handled = true;
    }

    /// Whether a handler skipped the remaining ones.
    pub fn is_handled(&self) -> bool {
        self.handled
    }

    /// Asks the sender not to go on. The remaining handlers still run, but cannot undo this.
    pub fn cancel(&mut self) {
        self.cancelled = true;
    }

    /// Whether a handler asked the sender not to go on.
    pub fn is_cancelled(&self) -> bool {
        self.cancelled
    }

    /// The value, with the handlers' changes.
    pub fn into_inner(self) -> E {
        self.value
    }
}

impl<E> Deref for Event<E> {
    type Target = E;

    fn deref(&self) -> &E {
        &self.value
    }
}

impl<E> DerefMut for Event<E> {
    fn deref_mut(&mut self) -> &mut E {
        &mut self.value
    }
}

/// Identifies the type of an event.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct EventType {
    pub(super) id: TypeId,
    pub(crate) path: &'static str,
}

impl EventType {
    /// The type `E`.
    pub fn of<E: 'static>() -> Self {
        Self {
            id: TypeId::of::<E>(),
            path: type_name::<E>(),
        }
    }

    /// The name under `on` in config.
    pub(crate) fn name(&self) -> String {
        short_name(self.path).to_snake_case()
    }
}
