//! The class-level and global handlers of one application.

use std::any::TypeId;
use std::collections::HashMap;
use std::sync::Arc;

use parking_lot::Mutex;

use super::{EventType, Events};

/// Hands out the lists that hear the events of many objects.
#[derive(Clone, Default)]
pub struct EventHub {
    pub(crate) global: Events,
    classes: Arc<Mutex<HashMap<TypeId, Events>>>,
}

impl EventHub {
    pub(crate) fn class(&self, class: TypeId) -> Events {
        self.classes.lock().entry(class).or_default().clone()
    }

    /// Makes the lists of objects that have these types and trigger these events.
    ///
    /// The lookups happen now, so that making one takes no lock.
    pub fn factory(
        &self,
        types: &[TypeId],
        declared: Vec<EventType>,
    ) -> impl Fn() -> Events + Send + Sync + use<> {
        let mut wider: Vec<Events> = types.iter().map(|class| self.class(*class)).collect();
        wider.push(self.global.clone());
        move || Events::new(wider.clone(), declared.clone())
    }
}
