//! Finds the command that some words name, and runs it.

use std::sync::Arc;
use std::time::Duration;

use yiron_core::__private::Tasks;
use yiron_core::application::{Application, Bootstrap};
use yiron_core::check::Origin;
use yiron_core::i18n::I18n;
use yiron_core::log::{Log, redact};
use yiron_core::{Error, Result, replication};

use crate::arguments::{self, Usage};
use crate::catalog::{self, Catalog, Command};
use crate::terminal::Streams;
use crate::{AfterCommand, BeforeCommand, Console};

/// These only read the config, so not even a log target is built for them.
const READERS: [&str; 3] = ["check", "config/show", "help"];

/// How long a command that has ended waits for commits and rollbacks that it has left running.
const EXIT_PATIENCE: Duration = Duration::from_secs(10);

/// Runs a command with `input` to read. It gives the exit code, the output and the errors.
pub async fn captured(app: &Application, words: Vec<String>, input: &str) -> (u8, String, String) {
    let streams = Streams::captured(input);
    let code = dispatch(app, words, &streams).await;
    let [output, errors] = streams.written();
    (code, output, errors)
}

pub(crate) async fn dispatch(app: &Application, words: Vec<String>, streams: &Streams) -> u8 {
    let outcome = Box::pin(parse_and_run(app, words, streams)).await;
    outcome.unwrap_or_else(|error| {
        streams.write_error(&redact(&format!("error: {error}\n")));
        if error.downcast_ref::<Usage>().is_some() {
            2
        } else {
            1
        }
    })
}

/// The error for a route that is no command, with those that it may have been meant for.
pub(crate) fn unknown(app: &Application, route: &str) -> Error {
    let all = Catalog::of(app);
    let near = catalog::unknown(route, &Origin::default(), &all);
    let start = if near.suggestion().is_some() {
        format!("{route}/")
    } else {
        route.to_owned()
    };
    let is_part =
        |name: &&String| name.starts_with(&start) || name.rsplit('/').next() == Some(route);
    let mut similar: Vec<_> = all
        .keys()
        .filter(is_part)
        .map(String::as_str)
        .chain(near.suggestion())
        .map(|it| format!("`{it}`"))
        .collect();
    similar.sort();
    similar.dedup();
    let advice = if similar.is_empty() {
        "`help` lists them".to_owned()
    } else {
        format!("did you mean {}?", similar.join(", "))
    };
    Usage(format!("{}; {advice}", near.message())).into()
}

async fn parse_and_run(app: &Application, mut words: Vec<String>, streams: &Streams) -> Result<u8> {
    let takes_value =
        |at: usize| at > 0 && ["--interactive", "--color"].contains(&words[at - 1].as_str());
    let route = match (0..words.len()).find(|at| !words[*at].starts_with('-') && !takes_value(*at))
    {
        Some(at) => words.remove(at),
        None if words
            .extract_if(.., |word| word == "--help" || word == "-h")
            .count()
            > 0 =>
        {
            "help".to_owned()
        }
        None => String::new(),
    };
    let command = Catalog::of(app)
        .remove(route.trim_matches('/'))
        .ok_or_else(|| unknown(app, &route))?;
    let matches = match arguments::parser(&command.name, command.method.help, command.method.params)
        .try_get_matches_from(words)
    {
        Ok(matches) => matches,
        Err(error) if error.use_stderr() => {
            return Err(Usage(
                error
                    .to_string()
                    .trim_start_matches("error: ")
                    .trim_end()
                    .to_owned(),
            )
            .into());
        }
        Err(help) => {
            streams.write(&help.to_string());
            return Ok(0);
        }
    };
    let console = Console::new(app, &command, &matches, streams);
    if READERS.contains(&command.name.as_str()) {
        return run(&command, &console).await;
    }
    let log = app.get::<Log>("log").await?;
    if streams.is_process() {
        log.bootstrap(app).await?;
    }
    let outcome = replication::track(false, run(&command, &console)).await;
    tokio::time::timeout(EXIT_PATIENCE, app.shared::<Tasks>().wait())
        .await
        .ok();
    log.flush();
    outcome
}

async fn run(command: &Arc<Command>, console: &Console) -> Result<u8> {
    if !command.bootstraps {
        return between_events(command, console).await;
    }
    let app = console.app();
    app.start().await?;
    for module in &command.modules {
        module.load().await?;
    }
    let translator = app.get::<I18n>("i18n").await?.translator(app.language());
    translator.scope(between_events(command, console)).await
}

async fn between_events(command: &Command, console: &Console) -> Result<u8> {
    let (controller, own) = command.controller.get(console.scope()).await?;
    let senders = command
        .modules
        .iter()
        .map(|module| module.events())
        .chain(&own);
    for events in senders.clone() {
        if events
            .trigger(BeforeCommand {
                console: console.clone(),
            })
            .await?
            .is_cancelled()
        {
            return Ok(1);
        }
    }
    let mut exit_code = command.runner.0(&*controller, console).await?;
    for events in senders.rev() {
        exit_code = events
            .trigger(AfterCommand {
                console: console.clone(),
                exit_code,
            })
            .await?
            .exit_code;
    }
    Ok(exit_code)
}
