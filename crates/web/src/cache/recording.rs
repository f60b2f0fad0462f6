//! What is noted while output for the cache is made.

use std::sync::Arc;

use indexmap::IndexSet;
use parking_lot::Mutex;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use yiron_core::Result;
use yiron_core::security::random_bytes;

use crate::views::document::Place;
use crate::views::templates::Template;

/// Something that each visitor gets anew.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(crate) enum Part {
    CsrfToken,
    View(Template, Map<String, Value>),
}

#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Notes {
    /// Stands on both sides of the number of a part. It is random, so no text of a user has it, and
    /// made of letters and digits, so no escaping changes it.
    pub(super) marker: String,
    pub(super) parts: Vec<Part>,
    /// Whether the user or the session was asked, which makes it right only for those who have neither.
    pub(super) is_for_strangers: bool,
    /// The cookies that were asked for, which makes it right only for those who lack them.
    pub(super) cookies: Vec<String>,
    /// What was registered for the page, and is not in the output yet.
    pub(crate) entries: Vec<(Place, String)>,
    pub(crate) bundles: IndexSet<String>,
    /// Whether a page has still to get what is registered, since its parts may add to that.
    pub(crate) is_incomplete: bool,
    /// How many widget ids are taken.
    pub(crate) ids: u32,
    /// Whether it has something of this visitor in it, and must not be kept.
    #[serde(skip)]
    pub(super) is_personal: bool,
    /// The cookies that are part of the key.
    #[serde(skip)]
    pub(super) varied_cookies: Vec<String>,
    /// For a fragment, what the ids of its widgets start with.
    #[serde(skip)]
    pub(crate) fragment: Option<String>,
}

impl Notes {
    pub(crate) fn has_views(&self) -> bool {
        self.parts.iter().any(|part| matches!(part, Part::View(..)))
    }
}

tokio::task_local!(static NOTES: Arc<Mutex<Notes>>);

/// Does `work`, adding to `notes`. What an outer recording needs to know is passed on to it.
pub(super) async fn record<T>(
    mut notes: Notes,
    work: impl Future<Output = Result<T>>,
) -> Result<(T, Notes)> {
    notes.marker = random_bytes(12)?
        .iter()
        .map(|byte| format!("{byte:02x}"))
        .collect::<String>()
        + "z";
    let shared = Arc::new(Mutex::new(notes));
    let output = NOTES.scope(shared.clone(), work).await;
    let notes = std::mem::take(&mut *shared.lock());
    current(|outer| {
        outer.is_personal |= notes.is_personal;
        outer.is_for_strangers |= notes.is_for_strangers;
        outer.cookies.extend_from_slice(&notes.cookies);
    });
    Ok((output?, notes))
}

/// Uses the notes of the innermost recording, if there is one.
pub(crate) fn current<T>(use_it: impl FnOnce(&mut Notes) -> T) -> Option<T> {
    NOTES.try_with(|notes| use_it(&mut notes.lock())).ok()
}

pub(crate) fn note_visitor(is_stranger: bool) {
    current(|notes| {
        (notes.is_for_strangers, notes.is_personal) = (true, notes.is_personal || !is_stranger)
    });
}

pub(crate) fn note_cookie(name: &str, is_there: bool) {
    current(|notes| {
        if notes.varied_cookies.iter().all(|other| other != name) {
            notes.is_personal |= is_there;
            notes.cookies.retain(|other| other != name);
            notes.cookies.push(name.to_owned());
        }
    });
}

/// During a recording, the mark that stands for `part`.
pub(crate) fn leave_out(part: impl FnOnce() -> Part) -> Option<String> {
    current(|Notes { marker, parts, .. }| {
        let part = part();
        let number = parts
            .iter()
            .position(|other| *other == part)
            .unwrap_or_else(|| {
                parts.push(part);
                parts.len() - 1
            });
        format!("{marker}{number}{marker}")
    })
}
