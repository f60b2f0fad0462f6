//! The built-in commands.

pub(crate) mod check;
pub(crate) mod fixture;
pub(crate) mod message;
pub(crate) mod migrate;
pub(crate) mod rbac;
pub(crate) mod route;
pub(crate) mod serve;

use std::io::Write;

use clap::ArgMatches;
use yiron_core::{Error, Result};

/// Prints a line. Unlike `println!`, it does not panic when the reader has gone.
fn say(line: &str) {
    writeln!(std::io::stdout(), "{line}").ok();
}

pub(crate) fn complain(line: &str) {
    writeln!(std::io::stderr(), "{line}").ok();
}

/// The text of an argument that is required or has a default.
fn text<'a>(arguments: &'a ArgMatches, name: &str) -> &'a str {
    arguments.get_one::<String>(name).map_or("", String::as_str)
}

/// Asks before something that cannot be undone. Any answer but yes, or none, is an error.
fn confirm(arguments: &ArgMatches, question: &str) -> Result<()> {
    if arguments.get_one("interactive") == Some(&false) {
        return Ok(());
    }
    write!(std::io::stderr(), "{question} [y/N] ").ok();
    let mut answer = String::new();
    std::io::stdin().read_line(&mut answer)?;
    match answer.trim().to_lowercase().as_str() {
        "y" | "yes" => Ok(()),
        _ => Err(Error::internal(
            "nothing was changed; answer `y`, or pass --interactive=0",
        )),
    }
}
