//! The connection to a database.

mod caches;
mod db;
pub(crate) mod direct;
mod gate;
mod outage;
mod relay;
mod lock;
mod pool;
mod replicas;
mod transaction;

pub use db::Db;
pub use transaction::Transaction;
