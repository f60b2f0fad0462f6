//! The built-in commands.

pub(crate) mod check;
pub(crate) mod migrate;
pub(crate) mod route;
pub(crate) mod serve;

use std::io::Write;

/// Prints a line. Unlike `println!`, it does not panic when the reader has gone.
fn say(line: &str) {
    writeln!(std::io::stdout(), "{line}").ok();
}

pub(crate) fn complain(line: &str) {
    writeln!(std::io::stderr(), "{line}").ok();
}
