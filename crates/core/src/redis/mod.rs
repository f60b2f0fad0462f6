//! The connection to Redis, and the stores that use it.

mod connection;
mod rate_limit;
mod session;

pub use connection::Redis;
pub use rate_limit::RedisRateLimitStore;
pub use session::RedisSessionStore;
