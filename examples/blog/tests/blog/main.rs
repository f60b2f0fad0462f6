//! The blog's tests that need no other server.

mod accounts;
mod executable;
#[path = "../support/mod.rs"]
mod support;
mod visitor;
mod writing;
