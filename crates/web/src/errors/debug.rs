//! What the error page shows in debug mode.

use std::path::{Path, PathBuf};

use serde::Serialize;
use yiron_core::Error;

use super::panic::Panic;
use crate::html::Html;

/// How many frames get their source shown.
const MAX_EXCERPTS: usize = 3;

#[derive(Serialize)]
pub(super) struct Details {
    /// The whole story first, then each cause under it.
    pub(super) causes: Vec<String>,
    excerpts: Vec<Excerpt>,
    backtrace: String,
}

#[derive(Serialize)]
struct Excerpt {
    file: String,
    line: usize,
    lines: Vec<(usize, String)>,
}

impl Details {
    pub(super) fn of(error: &Error, base_path: &Path, max_source_lines: usize) -> Self {
        let below = std::iter::successors(error.source().and_then(|it| it.source()), |&cause| {
            cause.source()
        });
        let causes = std::iter::once(error.to_string()).chain(below.map(ToString::to_string));
        // A panic's own backtrace is gone by now; only its place is known.
        let backtrace = match error.downcast_ref::<Panic>() {
            Some(panic) => format!("at {}", panic.place),
            None => error
                .backtrace()
                .map(ToString::to_string)
                .unwrap_or_default(),
        };
        let places = backtrace
            .lines()
            .filter_map(|line| line.trim().strip_prefix("at "));
        let excerpts = places.filter_map(|place| Excerpt::at(place, base_path, max_source_lines));
        Self {
            causes: causes
                .map(|cause| yiron_core::log::redact(&cause))
                .collect(),
            excerpts: excerpts.take(MAX_EXCERPTS).collect(),
            backtrace,
        }
    }

    pub(super) fn to_html(&self) -> String {
        let block = |text: &str| format!("<pre>{}</pre>", Html::escape(text));
        let mut html: String = self.causes.iter().map(|cause| block(cause)).collect();
        for Excerpt { file, line, lines } in &self.excerpts {
            let lines = lines.iter().map(|(number, text)| {
                let tag = if number == line { "mark" } else { "span" };
                format!("<{tag}>{number:>4}  {}</{tag}>\n", Html::escape(text))
            });
            html += &format!(
                "<h2>{}:{line}</h2><pre>{}</pre>",
                Html::escape(file),
                lines.collect::<String>()
            );
        }
        if !self.backtrace.is_empty() {
            html += &format!(
                "<details><summary>Backtrace</summary>{}</details>",
                block(&self.backtrace)
            );
        }
        html
    }
}

impl Excerpt {
    /// The source around `file:line:column`, if that is the application's own code.
    fn at(place: &str, base_path: &Path, count: usize) -> Option<Self> {
        let (file, line) = place.rsplit_once(':')?.0.rsplit_once(':')?;
        let line: usize = line.parse().ok()?;
        // The path is relative to the working directory or to the workspace.
        let roots = std::env::current_dir()
            .into_iter()
            .chain(base_path.ancestors().map(PathBuf::from));
        let path = roots
            .filter_map(|root| root.join(file).canonicalize().ok())
            .next()?;
        let file = path
            .strip_prefix(base_path.canonicalize().ok()?)
            .ok()
            .filter(|_| count > 0)?
            .display()
            .to_string();
        let text = std::fs::read_to_string(&path).ok()?;
        let numbered = (1..).zip(text.lines().map(str::to_owned));
        Some(Self {
            file,
            line,
            lines: numbered
                .skip(line.saturating_sub(1 + count / 2))
                .take(count)
                .collect(),
        })
    }
}
