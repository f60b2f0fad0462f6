//! The database schema of the example blog
