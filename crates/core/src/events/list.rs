//! The handlers attached to one object, one class or the whole application.

use std::any::Any;
use std::fmt;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, OnceLock, Weak};

use arc_swap::ArcSwap;
use parking_lot::Mutex;

use super::behavior::Attached;
use super::{AnyHandler, Event, EventType, IntoHandler};
use crate::Result;

/// A list of event handlers. Clones share it.
///
/// A component gets its own through an `#[events(...)]` field. Triggering takes no lock, and a
/// change made meanwhile applies from the next trigger.
#[derive(Clone, Default)]
pub struct Events(pub(super) Arc<Inner>);

#[derive(Default)]
pub(super) struct Inner {
    handlers: ArcSwap<Vec<(HandlerId, AnyHandler)>>,
    /// Whether it has ever had a handler. Most lists never do, and this is quicker to ask.
    is_used: AtomicBool,
    /// The lists of the owner's class, its traits and the application, which hear events next.
    wider: Vec<Events>,
    /// The events that the owner says it triggers.
    pub(super) declared: Vec<EventType>,
    pub(super) behaviors: Mutex<Vec<Attached>>,
    sender: OnceLock<Weak<dyn Any + Send + Sync>>,
}

/// Names an attached handler, for [`Events::off`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct HandlerId(u64);

#[derive(Clone, Copy)]
pub(crate) enum Position {
    First,
    Last,
}

impl Events {
    pub(super) fn new(wider: Vec<Events>, declared: Vec<EventType>) -> Self {
        Self(Arc::new(Inner {
            wider,
            declared,
            ..Inner::default()
        }))
    }

    pub(crate) fn set_sender(&self, sender: &Arc<dyn Any + Send + Sync>) {
        self.0.sender.get_or_init(|| Arc::downgrade(sender));
    }

    /// Attaches `handler` after the others.
    pub fn on<E: Send + 'static, M>(&self, handler: impl IntoHandler<E, M>) -> HandlerId {
        self.insert(AnyHandler::new(handler.into_handler()), Position::Last)
    }

    /// Attaches `handler` before the others.
    pub fn prepend<E: Send + 'static, M>(&self, handler: impl IntoHandler<E, M>) -> HandlerId {
        self.insert(AnyHandler::new(handler.into_handler()), Position::First)
    }

    pub(crate) fn insert(&self, handler: AnyHandler, position: Position) -> HandlerId {
        static NEXT_ID: AtomicU64 = AtomicU64::new(0);
        let id = HandlerId(NEXT_ID.fetch_add(1, Ordering::Relaxed));
        self.0.is_used.store(true, Ordering::Release);
        self.0.handlers.rcu(|handlers| {
            let mut handlers = Vec::clone(handlers);
            let index = match position {
                Position::First => 0,
                Position::Last => handlers.len(),
            };
            handlers.insert(index, (id, handler.clone()));
            handlers
        });
        id
    }

    /// Detaches one handler, and tells whether it was attached here.
    pub fn off(&self, handler: HandlerId) -> bool {
        self.remove(|(id, _)| *id == handler)
    }

    /// Detaches every handler of `E` from this list, and tells whether there was one.
    pub fn off_all<E: 'static>(&self) -> bool {
        self.remove(|(_, handler)| handler.of::<E>().is_some())
    }

    fn remove(&self, matches: impl Fn(&(HandlerId, AnyHandler)) -> bool) -> bool {
        let before = self.0.handlers.rcu(|handlers| {
            handlers
                .iter()
                .filter(|entry| !matches(entry))
                .cloned()
                .collect::<Vec<_>>()
        });
        before.iter().any(matches)
    }

    /// Whether triggering `E` here would reach a handler.
    pub fn has_handlers<E: 'static>(&self) -> bool {
        let is_any_used = self.is_used() || self.0.wider.iter().any(Self::is_used);
        is_any_used
            && self.lists().any(|list| {
                list.0
                    .handlers
                    .load()
                    .iter()
                    .any(|(_, handler)| handler.of::<E>().is_some())
            })
    }

    /// Runs the handlers of `E` one after another: this object's, its class's, then the global ones.
    ///
    /// The first error ends the run. The event comes back, to be asked whether it was cancelled.
    pub async fn trigger<E: Send + 'static>(&self, value: E) -> Result<Event<E>> {
        let mut calls = Vec::new();
        for list in self.lists() {
            let handlers = list.0.handlers.load();
            calls.extend(
                handlers
                    .iter()
                    .filter_map(|(_, handler)| Some(handler.of::<E>()?.0.clone())),
            );
        }
        let mut event = Event::new(value, self.0.sender.get().cloned());
        for call in calls {
            call(&mut event).await?;
            if event.is_handled() {
                break;
            }
        }
        Ok(event)
    }

    fn lists(&self) -> impl Iterator<Item = &Events> {
        std::iter::once(self)
            .chain(&self.0.wider)
            .filter(|list| list.is_used())
    }

    #[inline]
    fn is_used(&self) -> bool {
        self.0.is_used.load(Ordering::Acquire)
    }
}

impl fmt::Debug for Events {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Events({} handlers)", self.0.handlers.load().len())
    }
}
