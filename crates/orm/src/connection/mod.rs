//! The connection to a database.
//!
//! A [`Db`] routes each statement to a transaction, a replica or the primary's pool. A statement that
//! has been sent runs to its end or is cancelled on the server, whatever happens to its caller.

mod caches;
mod command;
mod db;
mod driver;
mod failure;
mod gate;
mod lock;
mod monitor;
mod pool;
mod pooler;
mod replicas;
pub(crate) mod sea_orm_pool;
mod server;
mod session;
mod settings;
mod slow;
mod statements;
pub(crate) mod transaction;

pub use db::Db;
pub use failure::{Constraint, DbFailure};
pub use transaction::{Isolation, Transaction, TransactionOptions};
