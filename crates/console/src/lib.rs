//! The command line of a Yiron application: console controllers, and the built-in ones.
//!
//! Applications depend on the `yiron` crate, which re-exports this one as `yiron::console`.

extern crate self as yiron;

mod arguments;
mod catalog;
mod class;
mod commands;
mod dispatch;
mod events;
mod output;
mod prompts;
mod run;
mod terminal;

pub use events::{AfterCommand, BeforeCommand};
pub use output::{Color, Progress};
pub use run::Run;
pub use terminal::Console;

/// What macros and the other Yiron crates call. Not part of the public API.
#[doc(hidden)]
pub mod __private {
    pub use yiron_core::__private::*;

    pub mod console {
        pub use crate::arguments::{Param, ParamKind, bind};
        pub use crate::catalog::{ConsolePlugin, Provided};
        pub use crate::class::{ConsoleClass, IntoExit, inline_command};
        pub use crate::dispatch::captured;
    }
}
