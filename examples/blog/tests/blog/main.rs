//! The blog's tests that need no other server.

mod accounts;
mod admin;
mod api;
mod executable;
#[cfg(unix)]
mod faults;
mod feeds;
#[path = "../support/mod.rs"]
mod support;
mod visitor;
mod writing;
