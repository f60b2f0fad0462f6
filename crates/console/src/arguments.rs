//! From the words of a command line to the parameters of a command.

use clap::builder::BoolishValueParser;
use clap::{Arg, ArgAction, ArgMatches};
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};
use yiron_core::__private::Lenient;
use yiron_core::{Error, Result};

use crate::Console;

/// A parameter of a command.
#[allow(missing_docs, reason = "the macro's own parts")]
pub struct Param {
    pub name: &'static str,
    pub help: &'static str,
    pub default: &'static str,
    pub short: Option<char>,
    pub is_option: bool,
    pub is_required: bool,
    pub kind: ParamKind,
}

/// How many values a parameter takes.
#[derive(Clone, Copy, PartialEq)]
#[allow(missing_docs, reason = "the names say it all")]
pub enum ParamKind {
    Single,
    List,
    Flag,
}

impl Param {
    fn arg(&self) -> Arg {
        let mut help = self.help.replace('\n', " ");
        if !self.default.is_empty() {
            help = format!("{help} [default: {}]", self.default);
        }
        let arg = Arg::new(self.name)
            .help(help.trim().to_owned())
            .required(self.is_required);
        let arg = arg
            .value_name(self.name.to_uppercase())
            .allow_negative_numbers(true);
        let arg = if self.is_option {
            arg.long(self.name).short(self.short)
        } else {
            arg
        };
        match self.kind {
            ParamKind::Single => arg,
            ParamKind::List => arg.action(ArgAction::Append).value_delimiter(','),
            ParamKind::Flag => arg
                .value_name("0|1")
                .num_args(0..=1)
                .require_equals(true)
                .default_missing_value("1"),
        }
    }
}

/// The parser of one command, with the options that all have.
pub(crate) fn parser(name: &str, help: &'static str, params: &[Param]) -> clap::Command {
    let switch = |name: &'static str, help: &'static str| {
        Arg::new(name)
            .long(name)
            .help(help)
            .value_name("0|1")
            .value_parser(BoolishValueParser::new())
            .display_order(1000)
    };
    let common = [
        switch("interactive", "With 0, no question is asked"),
        switch("color", "Turns colours off or on"),
    ];
    clap::Command::new(name.to_owned())
        .no_binary_name(true)
        .about(help)
        .args(params.iter().map(Param::arg))
        .args(common)
}

/// What was given for each parameter.
pub(crate) fn values(params: &[Param], matches: &ArgMatches) -> Map<String, Value> {
    let value = |param: &Param| {
        let mut words = matches.get_many::<String>(param.name)?.cloned();
        Some(match param.kind {
            ParamKind::List => words
                .map(|word| word.trim().to_owned())
                .filter(|word| !word.is_empty())
                .collect(),
            _ => words.next()?.into(),
        })
    };
    params
        .iter()
        .filter_map(|param| Some((param.name.to_owned(), value(param)?)))
        .collect()
}

/// The source of an error in the command line itself.
#[derive(Debug)]
pub(crate) struct Usage(pub(crate) String);

impl std::fmt::Display for Usage {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Usage {}

/// A type that a parameter of a command can have.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be read from a command line",
    note = "derive `serde::Deserialize` for it, or mark the parameter `#[inject]` if it is a service"
)]
pub trait Argument: DeserializeOwned {}

#[diagnostic::do_not_recommend]
impl<T: DeserializeOwned> Argument for T {}

/// The value of the parameter `name`.
pub fn bind<T: Argument>(console: &Console, name: &str, default: Option<fn() -> T>) -> Result<T> {
    match (console.0.values.get(name), default) {
        (None, Some(default)) => Ok(default()),
        (value, _) => T::deserialize(Lenient::new(value.unwrap_or(&Value::Null))).map_err(|why| {
            Error::from(Usage(format!("the value of `{name}` is not valid: {why}")))
        }),
    }
}
