//! Files that a generator wants to write.

use std::path::PathBuf;

use similar::TextDiff;
use yiron_core::{Error, Result};

pub(crate) struct Change {
    pub(crate) path: PathBuf,
    /// Its path below the application's folder.
    pub(crate) name: String,
    pub(crate) old: Option<String>,
    pub(crate) new: String,
    /// Whether it only adds a line that makes another file known.
    pub(crate) is_registration: bool,
}

#[derive(Default)]
pub(crate) struct Draft {
    pub(crate) changes: Vec<Change>,
    /// What is left to do.
    pub(crate) notes: Vec<String>,
}

impl Change {
    pub(crate) fn is_same(&self) -> bool {
        self.old
            .as_ref()
            .is_some_and(|old| old.replace("\r\n", "\n") == self.new.replace("\r\n", "\n"))
    }

    /// Whether somebody's work would be lost.
    pub(crate) fn overwrites(&self) -> bool {
        self.old.is_some() && !self.is_registration && !self.is_same()
    }

    pub(crate) fn verb(&self) -> &'static str {
        match self.old {
            None => "create",
            _ if self.is_same() => "unchanged",
            _ if self.is_registration => "extend",
            _ => "overwrite",
        }
    }

    pub(crate) fn diff(&self) -> String {
        TextDiff::from_lines(self.old.as_deref().unwrap_or_default(), &self.new)
            .unified_diff()
            .context_radius(2)
            .to_string()
    }

    /// The file is replaced in one step, so a full disk cannot leave half of it.
    pub(crate) fn write(&self) -> Result<()> {
        let draft = self.path.with_added_extension("new~");
        let written = std::fs::create_dir_all(self.path.parent().unwrap_or(&self.path))
            .and_then(|()| std::fs::write(&draft, &self.new))
            .and_then(|()| std::fs::rename(&draft, &self.path));
        written.map_err(|error| Error::from(error).context(format!("writing {}", self.name)))
    }
}
