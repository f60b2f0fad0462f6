//! `yiron`: makes an application, runs it while it is being written, and hands it any other command.

mod dev;
mod new;
mod source;
mod templates;

use std::ffi::OsString;
use std::io::{IsTerminal, Write};
use std::path::PathBuf;
use std::process::{Command, ExitCode};

use clap::Arg;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

fn parser() -> clap::Command {
    let option = |name: &'static str, value: &'static str, help: &'static str| {
        Arg::new(name).long(name).value_name(value).help(help)
    };
    let new = clap::Command::new("new")
        .about("Writes a new application")
        .args([
            Arg::new("folder")
                .value_name("NAME")
                .required(true)
                .help("Its folder, whose name is the crate's"),
            option("template", "KIND", "A site with pages, or a REST API")
                .value_parser(["basic", "api"])
                .default_value("basic"),
            option("features", "LIST", "Further features of Yiron")
                .value_delimiter(',')
                .value_parser([
                    "postgres", "mysql", "redis", "mail", "smtp", "locales", "minify",
                ]),
            option("framework-git", "URL", "Takes Yiron from this repository"),
            option("framework-path", "PATH", "Takes Yiron from this checkout")
                .conflicts_with("framework-git"),
        ]);
    let dev = clap::Command::new("dev")
        .about("Serves the application, builds it again on a change, and refreshes the browser");
    let dev = dev.args([
        option("host", "HOST", "The address to listen on"),
        option("port", "PORT", "The port").short('p'),
    ]);
    clap::Command::new("yiron")
        .version(env!("CARGO_PKG_VERSION"))
        .about("The command line of the Yiron web framework")
        .after_help("In an application's folder, any other command is that application's: `yiron help` lists them.")
        .subcommands([new, dev])
        .disable_help_subcommand(true)
        .allow_external_subcommands(true)
        .arg_required_else_help(true)
}

fn say(line: &str) {
    writeln!(std::io::stderr(), "{line}").ok();
}

/// The nearest folder, from here upwards, that is an application.
fn application() -> Result<PathBuf> {
    let here = std::env::current_dir()?;
    let found = here
        .ancestors()
        .find(|it| it.join("Cargo.toml").is_file() && it.join("config").is_dir());
    Ok(found
        .ok_or("this is no application's folder; `yiron new NAME` makes one")?
        .to_owned())
}

fn cargo(folder: &std::path::Path) -> Command {
    let mut cargo = Command::new("cargo");
    cargo.current_dir(folder);
    cargo
}

fn run() -> Result<ExitCode> {
    match parser().get_matches().subcommand() {
        Some(("new", arguments)) => new::run(arguments)?,
        Some(("dev", arguments)) => {
            let options = ["host", "port"].into_iter().filter_map(|name| {
                Some(format!("--{name}={}", arguments.get_one::<String>(name)?))
            });
            dev::run(&application()?, options.collect())?;
        }
        Some(("help", _)) if application().is_err() => parser().print_help()?,
        other => {
            let (name, arguments) = other.ok_or("name a command")?;
            let mut command =
                cargo(&application().map_err(|why| {
                    format!("`{name}` is a command of an application, and {why}")
                })?);
            // The first build takes minutes, which must not pass in silence.
            command
                .arg("run")
                .args((!std::io::stderr().is_terminal()).then_some("--quiet"));
            let status = command
                .args(["--", name])
                .args(arguments.get_many::<OsString>("").into_iter().flatten())
                .status();
            let status = status.map_err(|error| format!("cannot run cargo: {error}"))?;
            return Ok(status
                .code()
                .and_then(|code| u8::try_from(code).ok())
                .unwrap_or(1)
                .into());
        }
    }
    Ok(ExitCode::SUCCESS)
}

fn main() -> ExitCode {
    run().unwrap_or_else(|error| {
        say(&format!("error: {error}"));
        ExitCode::FAILURE
    })
}
