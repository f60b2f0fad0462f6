//! What a command reads from and writes to.

use std::collections::VecDeque;
use std::io::{IsTerminal, Write};
use std::sync::Arc;

use clap::ArgMatches;
use parking_lot::Mutex;
use serde_json::{Map, Value};
use yiron_core::Result;
use yiron_core::application::{Application, ModuleHandle};
use yiron_core::di::{Scope, Services};

use crate::catalog::Command;

/// The running command and its terminal. Clones share it.
#[derive(Clone)]
pub struct Console(pub(crate) Arc<Inner>);

pub(crate) struct Inner {
    app: Application,
    command: Arc<Command>,
    scope: Scope,
    is_interactive: bool,
    pub(crate) has_color: bool,
    pub(crate) values: Map<String, Value>,
    pub(crate) streams: Streams,
}

impl Console {
    pub(crate) fn new(
        app: &Application,
        command: &Arc<Command>,
        matches: &ArgMatches,
        streams: &Streams,
    ) -> Self {
        let switch = |name| matches.get_one::<bool>(name).copied();
        Self(Arc::new(Inner {
            app: app.clone(),
            command: command.clone(),
            scope: Scope::request(),
            is_interactive: switch("interactive").unwrap_or(true),
            has_color: switch("color")
                .unwrap_or_else(|| streams.is_process() && console::colors_enabled()),
            values: crate::arguments::values(command.method.params, matches),
            streams: streams.clone(),
        }))
    }

    /// The application.
    pub fn app(&self) -> &Application {
        &self.0.app
    }

    /// The module of the command.
    pub fn module(&self) -> &ModuleHandle {
        self.0.command.modules.last().unwrap_or(&self.0.app)
    }

    /// The command as `help` lists it, such as `migrate/up`.
    pub fn route(&self) -> &str {
        &self.0.command.name
    }

    /// Holds the objects that live for one request, which here is the command.
    pub fn scope(&self) -> &Scope {
        &self.0.scope
    }

    /// False with `--interactive=0`.
    pub fn is_interactive(&self) -> bool {
        self.0.is_interactive
    }
}

impl From<&Console> for Services {
    fn from(console: &Console) -> Self {
        Self::from(console.app()).in_request(console.module().clone(), console.scope().clone())
    }
}

/// Those of the process, or for a test text in memory.
#[derive(Clone)]
pub(crate) struct Streams(Option<Arc<Mutex<Captured>>>);

struct Captured {
    input: VecDeque<String>,
    /// The output and the errors.
    written: [String; 2],
}

impl Streams {
    pub(crate) fn of_process() -> Self {
        Self(None)
    }

    pub(crate) fn captured(input: &str) -> Self {
        Self(Some(Arc::new(Mutex::new(Captured {
            input: input.lines().map(str::to_owned).collect(),
            written: Default::default(),
        }))))
    }

    pub(crate) fn is_process(&self) -> bool {
        self.0.is_none()
    }

    pub(crate) fn written(&self) -> [String; 2] {
        self.0
            .as_ref()
            .map(|it| it.lock().written.clone())
            .unwrap_or_default()
    }

    /// Unlike `print!`, it does not panic when the reader has gone.
    pub(crate) fn write(&self, text: &str) {
        match &self.0 {
            Some(captured) => captured.lock().written[0] += text,
            None => drop(std::io::stdout().write_all(text.as_bytes())),
        }
    }

    pub(crate) fn write_error(&self, text: &str) {
        match &self.0 {
            Some(captured) => captured.lock().written[1] += text,
            None => drop(std::io::stderr().write_all(text.as_bytes())),
        }
    }

    /// The next line, or nothing at the end of the input.
    pub(crate) fn read_line(&self, is_secret: bool) -> Result<Option<String>> {
        Ok(match &self.0 {
            Some(captured) => captured.lock().input.pop_front(),
            None if is_secret
                && std::io::stdin().is_terminal()
                && std::io::stderr().is_terminal() =>
            {
                Some(console::Term::stderr().read_secure_line()?)
            }
            None => std::io::stdin().lines().next().transpose()?,
        })
    }
}
