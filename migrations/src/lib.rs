//! The database schema of the example blog.

mod m20261218_000001_create_blog;

yiron::migrations![m20261218_000001_create_blog];
