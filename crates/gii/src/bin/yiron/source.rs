//! Where a new application gets the framework from.

use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::Result;

/// The checkout that this executable was built in. After `cargo install --git`, that is cargo's own.
pub(crate) fn checkout() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

/// JSON's quotes are valid TOML.
fn key(name: &str, value: &str) -> String {
    format!("{name} = {}", Value::from(value))
}

pub(crate) fn git(url: &str) -> String {
    key("git", url)
}

/// `path` is a checkout, or the folder of the crate `yiron` in one.
pub(crate) fn path(path: &Path) -> Result<String> {
    let is_crate = |folder: &PathBuf| {
        std::fs::read_to_string(folder.join("Cargo.toml"))
            .is_ok_and(|it| it.contains("name = \"yiron\""))
    };
    let folder = [path.join("crates/yiron"), path.to_owned()]
        .into_iter()
        .find(is_crate);
    let folder = folder.ok_or_else(|| {
        format!(
            "{} is no checkout of Yiron; give --framework-git or --framework-path",
            path.display()
        )
    })?;
    Ok(key("path", &folder.canonicalize()?.to_string_lossy()))
}

/// The repository and commit that cargo has noted for this executable, or else its checkout.
pub(crate) fn own() -> Result<String> {
    let noted = || {
        let notes = std::fs::read_to_string(
            std::env::current_exe()
                .ok()?
                .parent()?
                .with_file_name(".crates.toml"),
        )
        .ok()?;
        let source = notes
            .lines()
            .find(|line| line.starts_with("\"yiron-gii "))?
            .split_once("(git+")?
            .1
            .rsplit_once(")\"")?
            .0;
        let (url, commit) = source.rsplit_once('#')?;
        Some(format!(
            "{}, {}",
            git(url.split('?').next()?),
            key("rev", commit)
        ))
    };
    noted().map_or_else(|| path(&checkout()), Ok)
}
