//! Carries entries to the targets, on a thread of its own so that no request waits for a disk.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::mpsc::{SyncSender, sync_channel};
use std::sync::{Arc, OnceLock};

use super::redact::Redactor;
use super::{Entry, Level, LogTarget};
use crate::wildcard::matches_wildcard;

/// How many entries may wait. Further ones are dropped and counted.
const CAPACITY: usize = 16_384;

/// Which entries a target takes.
#[derive(Clone)]
pub(super) struct Filter {
    pub(super) levels: Vec<Level>,
    pub(super) categories: Vec<String>,
    pub(super) except: Vec<String>,
}

impl Filter {
    fn takes(&self, level: Level, category: &str) -> bool {
        let lists = |patterns: &[String]| {
            patterns
                .iter()
                .any(|pattern| matches_wildcard(pattern, category))
        };
        self.levels.contains(&level)
            && (self.categories.is_empty() || lists(&self.categories))
            && !lists(&self.except)
    }
}

struct Targets {
    /// With a flag for one that is failing, which is said once and not for each entry.
    list: Vec<(Filter, Arc<dyn LogTarget>, AtomicBool)>,
    redactor: Redactor,
    dropped: AtomicU64,
}

enum Message {
    Entry(Entry),
    Flush(SyncSender<()>),
}

/// The channel takes room for all its messages at once, so they are boxed.
type Sender = SyncSender<Box<Message>>;

pub(super) struct Queue {
    targets: Arc<Targets>,
    is_immediate: bool,
    /// The thread starts with the first entry. `None` if it could not.
    sender: OnceLock<Option<Sender>>,
}

impl Queue {
    pub(super) fn new(
        targets: Vec<(Filter, Arc<dyn LogTarget>)>,
        redactor: Redactor,
        is_immediate: bool,
    ) -> Self {
        let list = targets
            .into_iter()
            .map(|(filter, target)| (filter, target, AtomicBool::new(false)))
            .collect();
        Self {
            targets: Arc::new(Targets {
                list,
                redactor,
                dropped: AtomicU64::new(0),
            }),
            is_immediate,
            sender: OnceLock::new(),
        }
    }

    pub(super) fn takes(&self, level: Level, category: &str) -> bool {
        self.targets
            .list
            .iter()
            .any(|(filter, ..)| filter.takes(level, category))
    }

    pub(super) fn has_level(&self, level: Level) -> bool {
        self.targets
            .list
            .iter()
            .any(|(filter, ..)| filter.levels.contains(&level))
    }

    pub(super) fn push(&self, entry: Entry) {
        match (!self.is_immediate)
            .then(|| self.sender.get_or_init(|| self.start()).as_ref())
            .flatten()
        {
            None => self.targets.write(entry),
            Some(sender) => {
                if sender.try_send(Box::new(Message::Entry(entry))).is_err() {
                    self.targets.dropped.fetch_add(1, Ordering::Relaxed);
                }
            }
        }
    }

    fn start(&self) -> Option<Sender> {
        let (sender, receiver): (Sender, _) = sync_channel(CAPACITY);
        let targets = self.targets.clone();
        let work = move || {
            // What a target itself logs would come back to it without end.
            let _quiet = tracing::dispatcher::set_default(&tracing::Dispatch::none());
            for message in receiver {
                match *message {
                    Message::Entry(entry) => targets.write(entry),
                    Message::Flush(done) => drop(done),
                }
            }
        };
        std::thread::Builder::new()
            .name("yiron-log".to_owned())
            .spawn(work)
            .ok()
            .map(|_| sender)
    }

    pub(super) fn flush(&self) {
        let (done, wait) = sync_channel(0);
        if self
            .sender
            .get()
            .and_then(Option::as_ref)
            .is_some_and(|sender| sender.send(Box::new(Message::Flush(done))).is_ok())
        {
            wait.recv().ok();
        }
        self.targets
            .list
            .iter()
            .for_each(|(_, target, _)| target.flush());
    }
}

impl Targets {
    fn write(&self, mut entry: Entry) {
        entry.message = self.redactor.text(&entry.message);
        for (name, value) in &mut entry.fields {
            *value = self.redactor.field(name, value);
        }
        match self.dropped.swap(0, Ordering::Relaxed) {
            0 => {}
            count => complain(&format!(
                "{count} entries were dropped, as the targets could not keep up"
            )),
        }
        for (_, target, is_failing) in self
            .list
            .iter()
            .filter(|(filter, ..)| filter.takes(entry.level, &entry.category))
        {
            let result = catch_unwind(AssertUnwindSafe(|| target.write(&entry)));
            let error = result
                .unwrap_or_else(|_| Err(std::io::Error::other("it panicked")))
                .err();
            if let (false, Some(error)) =
                (is_failing.swap(error.is_some(), Ordering::Relaxed), error)
            {
                complain(&format!("a target cannot write: {error}"));
            }
        }
    }
}

pub(crate) fn complain(message: &str) {
    use std::io::Write;
    writeln!(std::io::stderr(), "log: {message}").ok();
}
