//! Lets equal counts that wait for a connection share one run.
//!
//! Every page of a list counts the same rows, and that is most of its cost. Counts are merged only
//! until the statement is sent, so each of them sees every commit from before it was asked for.

use std::sync::Arc;

use parking_lot::Mutex;
use sea_orm::{DbErr, Statement};
use tokio::sync::oneshot;

/// The list is searched from end to end, so further counts go alone.
const LONGEST_LIST: usize = 32;

type Followers = Vec<oneshot::Sender<i64>>;

#[derive(Default)]
pub(crate) struct SharedCounts(Mutex<Vec<(Arc<Statement>, Followers)>>);

/// A count that others can join. Dropped, it leaves them to run their own.
pub(crate) struct Lead<'c> {
    counts: &'c SharedCounts,
    pub(crate) statement: Arc<Statement>,
    followers: Mutex<Followers>,
}

impl SharedCounts {
    /// The result of an equal count that has yet to be sent, or else of `run`.
    pub(crate) async fn share<'c, F: Future<Output = Result<i64, DbErr>>>(
        &'c self,
        statement: Statement,
        run: impl FnOnce(Arc<Lead<'c>>) -> F,
    ) -> Result<i64, DbErr> {
        let lead = Arc::new(Lead {
            counts: self,
            statement: Arc::new(statement),
            followers: Mutex::default(),
        });
        if let Some(shared) = self.join(&lead.statement)
            && let Ok(count) = shared.await
        {
            return Ok(count);
        }
        let count = run(lead.clone()).await?;
        for follower in lead.followers.lock().drain(..) {
            follower.send(count).ok();
        }
        Ok(count)
    }

    fn join(&self, statement: &Arc<Statement>) -> Option<oneshot::Receiver<i64>> {
        let mut waiting = self.0.lock();
        if let Some((_, followers)) = waiting.iter_mut().find(|it| it.0 == *statement) {
            let (sender, receiver) = oneshot::channel();
            followers.push(sender);
            return Some(receiver);
        }
        if waiting.len() < LONGEST_LIST {
            waiting.push((statement.clone(), Vec::new()));
        }
        None
    }
}

impl Lead<'_> {
    /// Takes no more along. It must be called before the statement is sent.
    pub(crate) fn close(&self) {
        let mut waiting = self.counts.0.lock();
        if let Some(at) = waiting
            .iter()
            .position(|it| Arc::ptr_eq(&it.0, &self.statement))
        {
            *self.followers.lock() = waiting.swap_remove(at).1;
        }
    }
}

impl Drop for Lead<'_> {
    fn drop(&mut self) {
        self.close();
    }
}
