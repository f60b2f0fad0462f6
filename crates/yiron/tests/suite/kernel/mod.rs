//! Config, objects, the container, events and modules, with the fixtures that their tests share.

mod aliases;
mod application;
mod behaviors;
mod check;
mod config;
mod container;
mod events;
mod modules;
mod objects;
mod properties;

use std::sync::Mutex;

use serde_json::Value;
use tempfile::TempDir;
use yiron::AppBuilder;
use yiron::check::{Mistake, Mistakes};
use yiron::prelude::*;

/// Records what happened in one application, which has one of these.
#[derive(Component, Default)]
struct KernelJournal {
    #[state]
    notes: Mutex<Vec<String>>,
}

type Journal = Arc<KernelJournal>;

impl KernelJournal {
    fn note(&self, note: impl Into<String>) {
        self.notes.lock().unwrap().push(note.into());
    }

    /// The notes since the last call.
    fn take(&self) -> Vec<String> {
        std::mem::take(&mut self.notes.lock().unwrap())
    }
}

async fn notes(app: &Application) -> Vec<String> {
    app.resolve::<Journal>().await.unwrap().take()
}

/// A builder that sees none of the shell's variables.
fn builder() -> AppBuilder {
    yiron::builder().vars([])
}

#[track_caller]
fn toml(text: &str) -> AppBuilder {
    builder().toml(text)
}

#[track_caller]
fn app(text: &str) -> Application {
    toml(text).build().unwrap()
}

fn params(builder: AppBuilder) -> Value {
    builder.build().unwrap().params().all().unwrap()
}

#[track_caller]
fn mistakes(builder: AppBuilder) -> Mistakes {
    builder.build().expect_err("the check should fail")
}

/// The one mistake that the check finds, which must have `words` in its message.
#[track_caller]
fn mistake(builder: AppBuilder, words: &str) -> Mistake {
    let found = mistakes(builder);
    assert_eq!(found.len(), 1, "{found}");
    assert!(found[0].message().contains(words), "{found}");
    found[0].clone()
}

/// The whole text of an error.
#[track_caller]
fn failure<T>(result: Result<T>) -> String {
    result.err().expect("it should fail").to_string()
}

/// The folder of an application.
struct Project(TempDir);

impl Project {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn file(self, path: &str, content: impl AsRef<[u8]>) -> Self {
        let path = self.0.path().join(path);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, content).unwrap();
        self
    }

    fn builder(&self) -> AppBuilder {
        builder().base_path(self.0.path())
    }
}

/// `text` as editors save it.
fn encodings(text: &str) -> Vec<(String, Vec<u8>)> {
    let mut all = Vec::new();
    for ending in ["\n", "\r\n"] {
        for mark in ["", "\u{feff}"] {
            let text = format!("{mark}{}", text.replace('\n', ending));
            let utf16 = |bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
            let name = |encoding| format!("{encoding}, mark {mark:?}, ending {ending:?}");
            all.push((name("UTF-16LE"), utf16(u16::to_le_bytes)));
            all.push((name("UTF-16BE"), utf16(u16::to_be_bytes)));
            all.push((name("UTF-8"), text.into_bytes()));
        }
    }
    all
}
