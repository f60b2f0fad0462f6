//! A command that a test runs.

use super::Client;

/// What a command has done.
#[derive(Debug)]
#[non_exhaustive]
pub struct CommandOutput {
    /// What the process would have ended with.
    pub exit_code: u8,
    /// What it has printed as its result.
    pub stdout: String,
    /// Its questions, warnings and error.
    pub stderr: String,
}

impl Client {
    /// Runs a command of the application. Each line of `input` answers one question.
    pub async fn command(&self, words: &[&str], input: &str) -> CommandOutput {
        let words = words.iter().map(|word| (*word).to_owned()).collect();
        let (exit_code, stdout, stderr) =
            crate::__private::console::captured(self.app(), words, input).await;
        CommandOutput {
            exit_code,
            stdout,
            stderr,
        }
    }
}
