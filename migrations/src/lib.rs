//! The database schema of the example blog.

mod m20261218_000001_create_blog;
mod m20261218_000002_add_roles;

yiron::migrations![m20261218_000001_create_blog, m20261218_000002_add_roles];
