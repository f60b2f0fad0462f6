//! The events of a command. They fire on the application, each module on the way and the controller:
//! inwards before the command, outwards after it.

use crate::Console;

/// A command is about to run. Cancelling the event stops it, with the exit code 1.
#[non_exhaustive]
pub struct BeforeCommand {
    /// The terminal, and the command's route.
    pub console: Console,
}

/// A command has run without an error.
#[non_exhaustive]
pub struct AfterCommand {
    /// The terminal, and the command's route.
    pub console: Console,
    /// What the process will end with.
    pub exit_code: u8,
}
