//! Lets tasks take turns, in the order they came.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use sea_orm::DbErr;
use tokio::sync::{Mutex, OwnedMutexGuard};

/// The right to go on. Dropping it lets the next in.
pub(super) type Turn = OwnedMutexGuard<()>;

#[derive(Default)]
pub(super) struct Gate {
    queue: Arc<Mutex<()>>,
    turns: AtomicU64,
}

impl Gate {
    /// Waits for as long as the queue moves. It fails once a single turn has outlasted `patience`.
    pub(super) async fn enter(&self, patience: Duration) -> Result<Turn, DbErr> {
        let mut waiting = std::pin::pin!(self.queue.clone().lock_owned());
        loop {
            let before = self.turns.load(Ordering::Relaxed);
            match tokio::time::timeout(patience, &mut waiting).await {
                Ok(turn) => {
                    self.turns.fetch_add(1, Ordering::Relaxed);
                    return Ok(turn);
                }
                Err(_) if self.turns.load(Ordering::Relaxed) != before => {}
                Err(_) => {
                    return Err(DbErr::Custom(format!(
                        "a transaction has kept this write waiting for {patience:?}; \
                         code inside a transaction must use it, and not the `Db` that began it"
                    )));
                }
            }
        }
    }
}
