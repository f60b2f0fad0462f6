//! How long objects live.

use std::any::Any;
use std::sync::{Arc, Weak};

use parking_lot::Mutex;
use serde::{Deserialize, Serialize};
use tokio::sync::OnceCell;

use super::slot::Instance;
use crate::events::Events;

/// How long an object lives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Lifetime {
    /// One object for the application.
    Singleton,
    /// One object for each request.
    Request,
    /// A new object for each use.
    Transient,
}

type Cell = Arc<OnceCell<Instance>>;
type Cells = Mutex<Vec<(u64, Cell)>>;

/// Holds the objects of one request. The default scope is outside any request.
#[derive(Clone, Default)]
pub struct Scope {
    /// Keyed by the id of the slot. A request uses few, so a list is quicker than a map.
    request: Option<Arc<Cells>>,
    /// The request itself. It is weak, since the request holds the scope.
    pub(super) owner: Option<Weak<dyn Any + Send + Sync>>,
    /// The events of the object being built.
    pub(super) events: Option<Events>,
}

impl Scope {
    /// The scope of a new request, or of any other unit of work.
    pub fn request() -> Self {
        Self {
            request: Some(Arc::default()),
            ..Self::default()
        }
    }

    #[doc(hidden)]
    pub fn of_owner(owner: Weak<dyn Any + Send + Sync>) -> Self {
        Self {
            owner: Some(owner),
            ..Self::request()
        }
    }

    pub(super) fn cell(&self, slot: u64) -> Option<Cell> {
        let mut cells = self.request.as_ref()?.lock();
        if let Some((_, cell)) = cells.iter().find(|(id, _)| *id == slot) {
            return Some(cell.clone());
        }
        let cell = Cell::default();
        cells.push((slot, cell.clone()));
        Some(cell)
    }
}
