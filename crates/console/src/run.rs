//! From the process's arguments to its exit code.

use std::process::ExitCode;

use clap::{Arg, ArgMatches, Command, builder::BoolishValueParser};
use yiron_core::Result;
use yiron_core::application::{AppBuilder, Bootstrap};
use yiron_core::log::Log;

use crate::commands::{check, fixture, message, migrate, rbac, route, serve};

/// Runs an application as a program.
pub trait Run {
    /// Checks the application and runs the command that the process's arguments name.
    ///
    /// The exit code is 0 on success, 1 on a mistake in the config or a failure, and 2 on a command
    /// line that is not understood.
    fn run(self) -> ExitCode;
}

impl Run for AppBuilder {
    fn run(self) -> ExitCode {
        let interactive = Arg::new("interactive")
            .long("interactive")
            .value_name("0|1")
            .value_parser(BoolishValueParser::new());
        let arguments = Command::new("app")
            .arg_required_else_help(true)
            .subcommand_required(true)
            .arg(
                interactive
                    .global(true)
                    .help("With 0, no command asks a question"),
            )
            .subcommands([serve::command(), check::command(), route::command()])
            .subcommands(migrate::commands())
            .subcommands(fixture::commands())
            .subcommands(rbac::commands())
            .subcommand(message::command())
            .get_matches();
        match actix_web::rt::System::new().block_on(execute(self, &arguments)) {
            Ok(()) => ExitCode::SUCCESS,
            Err(error) => {
                crate::commands::complain(&yiron_core::log::redact(&format!("error: {error}")));
                ExitCode::FAILURE
            }
        }
    }
}

async fn execute(builder: AppBuilder, arguments: &ArgMatches) -> Result<()> {
    let app = builder.build()?;
    let Some((name, arguments)) = arguments
        .subcommand()
        .filter(|(name, _)| *name != check::NAME)
    else {
        return check::run(&app);
    };
    let log = app.get::<Log>("log").await?;
    log.bootstrap(&app).await?;
    let result = match name.split_once('/') {
        Some(("migrate", action)) => migrate::run(&app, action, arguments).await,
        Some(("fixture", action)) => fixture::run(&app, action, arguments).await,
        Some(("message", _)) => message::run(&app, arguments).await,
        Some(("rbac", action)) => rbac::run(&app, action, arguments).await,
        Some(_) => route::run(&app, arguments).await,
        _ => serve::run(&app, arguments).await,
    };
    log.flush();
    result
}
