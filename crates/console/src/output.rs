//! Lines, colours, tables and progress bars.

use std::fmt::Display;

use console::{Alignment, Style, measure_text_width, pad_str};
use indicatif::{ProgressBar, ProgressStyle};

use crate::Console;

/// A way to set text off.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names say it all")]
pub enum Color {
    Red,
    Green,
    Yellow,
    Blue,
    Magenta,
    Cyan,
    Bold,
    Dim,
}

/// A progress bar. It is drawn on standard error if that is a terminal, until it is dropped.
pub struct Progress(ProgressBar);

impl Progress {
    /// Counts further steps as done.
    pub fn advance(&self, steps: u64) {
        self.0.inc(steps);
    }

    /// How many steps are done.
    pub fn position(&self) -> u64 {
        self.0.position()
    }
}

/// Text that stays on its line, and cannot steer the terminal.
fn plain(text: impl Display) -> String {
    text.to_string()
        .chars()
        .map(|c| {
            if c.is_control() {
                c.escape_default().to_string()
            } else {
                c.to_string()
            }
        })
        .collect()
}

impl Console {
    /// Prints a line of the result.
    pub fn say(&self, line: impl Display) {
        self.0.streams.write(&format!("{line}\n"));
    }

    /// Prints a line on standard error.
    pub fn warn(&self, line: impl Display) {
        self.0.streams.write_error(&format!("{line}\n"));
    }

    /// The text in a colour, if the output is a terminal that wants them or `--color=1` says so.
    pub fn paint(&self, text: impl Display, color: Color) -> String {
        let style = Style::new().force_styling(self.0.has_color);
        let style = match color {
            Color::Red => style.red(),
            Color::Green => style.green(),
            Color::Yellow => style.yellow(),
            Color::Blue => style.blue(),
            Color::Magenta => style.magenta(),
            Color::Cyan => style.cyan(),
            Color::Bold => style.bold(),
            Color::Dim => style.dim(),
        };
        style.apply_to(text).to_string()
    }

    /// Prints rows in columns. Control characters in a cell are shown escaped.
    pub fn table<const N: usize>(
        &self,
        headers: [&str; N],
        rows: impl IntoIterator<Item = [impl Display; N]>,
    ) {
        let rows: Vec<_> = [headers.map(plain)]
            .into_iter()
            .chain(rows.into_iter().map(|row| row.map(plain)))
            .collect();
        let widths: [usize; N] = std::array::from_fn(|at| {
            rows.iter()
                .map(|row| measure_text_width(&row[at]))
                .max()
                .unwrap_or(0)
        });
        for (number, row) in rows.iter().enumerate() {
            let cells: Vec<_> = row
                .iter()
                .zip(widths)
                .map(|(cell, width)| pad_str(cell, width, Alignment::Left, None))
                .collect();
            let line = cells.join("  ").trim_end().to_owned();
            self.say(if number == 0 {
                self.paint(line, Color::Bold)
            } else {
                line
            });
        }
    }

    /// Starts a progress bar of so many steps.
    pub fn progress(&self, steps: u64) -> Progress {
        let bar = if self.0.streams.is_process() {
            ProgressBar::new(steps)
        } else {
            ProgressBar::hidden()
        };
        let style = ProgressStyle::with_template("{wide_bar} {pos}/{len}, {eta} left");
        Progress(bar.with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar())))
    }
}
