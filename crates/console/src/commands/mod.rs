//! The built-in commands. An application's own controller with the same id takes the place of one.

mod cache;
mod check;
mod config;
mod fixture;
mod help;
mod message;
mod migrate;
mod rbac;
mod route;
mod serve;

use yiron_core::{Error, Result};

/// Asks before something that cannot be undone. Any answer but yes, or none, is an error.
fn insist(console: &crate::Console, question: &str) -> Result<()> {
    let refused = || Error::bad_request("nothing was changed; answer `y`, or pass --interactive=0");
    console.confirm(question)?.then_some(()).ok_or_else(refused)
}

/// A list that must not be empty.
fn some<'n>(names: &'n [String], what: &str) -> Result<Vec<&'n str>> {
    match names {
        [] => Err(crate::arguments::Usage(format!("name {what}")).into()),
        _ => Ok(names.iter().map(String::as_str).collect()),
    }
}
