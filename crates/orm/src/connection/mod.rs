//! The connection to a database.

mod db;
mod pool;
mod transaction;

pub use db::Db;
pub use transaction::Transaction;
