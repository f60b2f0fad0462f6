//! The connection to a database.

mod caches;
mod counts;
mod db;
pub(crate) mod direct;
mod gate;
mod lock;
mod outage;
mod pool;
mod relay;
mod replicas;
mod transaction;

pub use db::Db;
pub use transaction::Transaction;
