//! The connection to a database.

mod caches;
mod db;
mod gate;
mod lock;
mod pool;
mod replicas;
mod transaction;

pub use db::Db;
pub use transaction::Transaction;
