//! The files that an application is made of: on disk, or else built into a release executable.
//!
//! What is built in belongs to the executable and not to one application, so it is kept for the
//! process, by the folder that it stands for.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::io::{self, ErrorKind};
use std::path::{Component, Path, PathBuf};
use std::sync::LazyLock;
use std::time::SystemTime;

use parking_lot::RwLock;

/// A file in the executable.
pub struct BuiltIn {
    /// Its path below its crate's folder.
    pub name: &'static str,
    /// A hash of its content.
    pub hash: u64,
    /// Its content.
    pub content: &'static [u8],
}

/// What `embed!` registers: the folder of a library crate, and its files.
pub struct Library(pub &'static str, pub &'static [BuiltIn]);

inventory::collect!(Library);

static BUILT_IN: LazyLock<RwLock<BTreeMap<PathBuf, &'static BuiltIn>>> = LazyLock::new(|| {
    let files = inventory::iter::<Library>()
        .flat_map(|Library(folder, files)| placed(Path::new(folder), files));
    RwLock::new(files.collect())
});

fn placed(
    folder: &Path,
    files: &'static [BuiltIn],
) -> impl Iterator<Item = (PathBuf, &'static BuiltIn)> {
    files
        .iter()
        .map(move |file| (tidy(&folder.join(file.name)), file))
}

/// Lets `files` stand for those that `folder` lacks.
pub(crate) fn mount(folder: &Path, files: &'static [BuiltIn]) {
    BUILT_IN.write().extend(placed(folder, files));
}

/// The path without `.` and `..`.
pub(crate) fn tidy(path: &Path) -> PathBuf {
    let mut tidy = PathBuf::new();
    for part in path.components() {
        match part {
            Component::CurDir => {}
            Component::ParentDir if tidy.pop() => {}
            other => tidy.push(other),
        }
    }
    tidy
}

/// The file that the executable has for `path`.
pub fn built_in(path: &Path) -> Option<&'static BuiltIn> {
    BUILT_IN.read().get(&tidy(path)).copied()
}

fn built_in_below(folder: &Path) -> Vec<String> {
    let (folder, all) = (tidy(folder), BUILT_IN.read());
    let below = all
        .range(folder.clone()..)
        .map_while(|(path, _)| name_in(&folder, path));
    below.filter(|name| !name.is_empty()).collect()
}

fn name_in(folder: &Path, path: &Path) -> Option<String> {
    Some(
        path.strip_prefix(folder)
            .ok()?
            .to_string_lossy()
            .replace('\\', "/"),
    )
}

/// The content of a file.
pub fn read(path: &Path) -> io::Result<Cow<'static, [u8]>> {
    match std::fs::read(path) {
        Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => {
            built_in(path).map(|file| file.content.into()).ok_or(error)
        }
        other => other.map(Cow::Owned),
    }
}

/// Whether there is such a file.
pub fn is_file(path: &Path) -> bool {
    path.is_file() || built_in(path).is_some()
}

/// Whether there is such a folder.
pub fn is_dir(path: &Path) -> bool {
    path.is_dir() || !built_in_below(path).is_empty()
}

/// The time and length of a file on disk, which tell that it has changed.
pub type Stamp = Option<(SystemTime, u64)>;

/// The files in `folder` and below it that are not hidden, by their paths there.
pub fn list(folder: &Path) -> BTreeMap<String, Stamp> {
    let mut files: BTreeMap<_, _> = built_in_below(folder)
        .into_iter()
        .map(|name| (name, None))
        .collect();
    let walk = walkdir::WalkDir::new(folder)
        .follow_links(true)
        .min_depth(1)
        .into_iter();
    for entry in walk
        .filter_entry(|it| !it.file_name().to_string_lossy().starts_with('.'))
        .flatten()
    {
        let stamp = entry
            .metadata()
            .ok()
            .and_then(|it| Some((it.modified().ok()?, it.len())));
        files.extend(
            name_in(folder, entry.path())
                .filter(|_| entry.file_type().is_file())
                .map(|name| (name, stamp)),
        );
    }
    files
}
