//! Prefers to use a connection on the worker that opened it.
//!
//! Only that worker hears of the server's answers, so a query on any other worker has to be woken by it.

/// How many later queries may go before the first in line.
const OVERTAKES: usize = 16;

/// Chooses among the queries that wait for a connection.
#[derive(Default)]
pub(crate) struct SameWorker {
    /// How often the first in line has been passed over.
    overtakes: usize,
}

impl SameWorker {
    /// The position of the next query, given whether each one runs on the connection's worker.
    pub(crate) fn choose(&mut self, are_at_home: impl Iterator<Item = bool>) -> usize {
        let at_home = are_at_home.take(OVERTAKES).position(|it| it);
        let position = at_home.filter(|_| self.overtakes < OVERTAKES).unwrap_or(0);
        self.overtakes = if position == 0 { 0 } else { self.overtakes + 1 };
        position
    }
}
