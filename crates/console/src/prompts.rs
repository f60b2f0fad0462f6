//! Questions. They go to standard error, so that they are no part of the result.

use yiron_core::{Error, Result};

use crate::Console;

impl Console {
    fn ask(&self, question: &str, is_secret: bool) -> Result<Option<String>> {
        if !self.is_interactive() {
            return Ok(None);
        }
        self.0.streams.write_error(&format!("{question} "));
        self.0.streams.read_line(is_secret)
    }

    /// Whether the answer is yes. No answer is no, and with `--interactive=0` it is yes.
    pub fn confirm(&self, question: &str) -> Result<bool> {
        let answer = self
            .ask(&format!("{question} [y/N]"), false)?
            .unwrap_or_default();
        Ok(!self.is_interactive() || matches!(answer.trim().to_lowercase().as_str(), "y" | "yes"))
    }

    /// A line of text. Without a default it asks until it gets one, and fails if it cannot.
    pub fn prompt(&self, question: &str, default: Option<&str>) -> Result<String> {
        let asked = default.map_or_else(
            || question.to_owned(),
            |default| format!("{question} [{default}]"),
        );
        loop {
            match (self.ask(&asked, false)?, default) {
                (Some(answer), _) if !answer.trim().is_empty() => {
                    return Ok(answer.trim().to_owned());
                }
                (_, Some(default)) => return Ok(default.to_owned()),
                (None, None) => return Err(unanswered(question)),
                (Some(_), None) => {}
            }
        }
    }

    /// A line that a terminal does not show while it is typed.
    pub fn password(&self, question: &str) -> Result<String> {
        self.ask(question, true)?
            .ok_or_else(|| unanswered(question))
    }

    /// One of `choices`, which it asks for until it gets one.
    pub fn select<'c>(&self, question: &str, choices: &[&'c str]) -> Result<&'c str> {
        loop {
            let answer = self.prompt(&format!("{question} ({})", choices.join(", ")), None)?;
            if let Some(choice) = choices
                .iter()
                .find(|choice| choice.eq_ignore_ascii_case(&answer))
            {
                return Ok(choice);
            }
        }
    }
}

fn unanswered(question: &str) -> Error {
    Error::bad_request(format!("there was no answer to {question:?}"))
}
