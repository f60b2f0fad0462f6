//! The connection to Redis, and the stores that use it.

mod cache;
mod connection;
mod mutex;
mod rate_limit;
mod session;

pub use cache::RedisCache;
pub use connection::Redis;
pub use mutex::RedisMutex;
pub use rate_limit::RedisRateLimitStore;
pub use session::RedisSessionStore;
