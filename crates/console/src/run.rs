//! From the process's arguments to its exit code.

use std::process::ExitCode;

use yiron_core::application::AppBuilder;
use yiron_core::log::redact;

use crate::terminal::Streams;

/// Runs an application as a program.
pub trait Run: yiron_core::__private::IsBuilder {
    /// Checks the application and runs the command that the process's arguments name.
    ///
    /// The exit code is the command's own, 1 on a mistake in the config or a failure, and 2 on a
    /// command line that is not understood.
    fn run(self) -> ExitCode;
}

impl Run for AppBuilder {
    fn run(self) -> ExitCode {
        let streams = Streams::of_process();
        let Ok(words) = std::env::args_os()
            .skip(1)
            .map(|word| word.into_string())
            .collect()
        else {
            streams.write_error("error: an argument is not UTF-8\n");
            return 2.into();
        };
        let work = async {
            match self.build() {
                Ok(app) => crate::dispatch::dispatch(&app, words, &streams).await,
                Err(mistakes) => {
                    streams.write_error(&redact(&format!("error: {mistakes}\n")));
                    1
                }
            }
        };
        actix_web::rt::System::new().block_on(work).into()
    }
}
