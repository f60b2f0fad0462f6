//! The connection to a database.

mod db;
mod gate;
mod lock;
mod pool;
mod replicas;
mod transaction;
pub(crate) mod watch;

pub use db::Db;
pub use transaction::Transaction;
