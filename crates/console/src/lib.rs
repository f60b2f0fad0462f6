//! The command line of a Yiron application, and its built-in commands.
//!
//! Applications depend on the `yiron` crate, which re-exports [`Run`] in its prelude.

mod commands;
mod run;

pub use run::Run;
