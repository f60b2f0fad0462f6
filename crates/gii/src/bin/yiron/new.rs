//! `yiron new`.

use std::path::Path;

use clap::ArgMatches;

use crate::templates::{API, BASIC, COMMON, GITIGNORE};
use crate::{Result, say, source};

/// Keywords, and what Rust, cargo or the new code means by these names.
const TAKEN: &str = "abstract alloc as async await become box break build const continue core crate deps do dyn else enum examples \
    extern false final fn for gen if impl in incremental let loop macro match mod move mut override priv proc_macro pub ref return \
    sea_orm self static std struct super test tokio trait true try type typeof unsafe unsized use virtual where while yield yiron";

pub(crate) fn run(arguments: &ArgMatches) -> Result<()> {
    let text = |name| arguments.get_one::<String>(name).map(String::as_str);
    let folder = Path::new(text("folder").unwrap_or_default());
    let package = std::path::absolute(folder)?
        .file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .to_ascii_lowercase();
    let name = package.replace('-', "_");
    if !name.starts_with(|c: char| c.is_ascii_alphabetic())
        || !name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
    {
        return Err(format!("{package:?} is no name for a crate: one starts with a letter, and has letters, digits, `-` and `_`").into());
    }
    if TAKEN.split(' ').any(|it| it == name) || name.starts_with("yiron_") {
        return Err(
            format!("`{package}` has a meaning in Rust or Yiron; choose another name").into(),
        );
    }
    let is_empty = |folder: &Path| {
        folder
            .read_dir()
            .is_ok_and(|mut all| all.all(|it| it.is_ok_and(|it| it.file_name() == ".git")))
    };
    if folder.exists() && !is_empty(folder) {
        return Err(format!(
            "{} is there already, and is not an empty folder",
            folder.display()
        )
        .into());
    }
    let framework = match (text("framework-git"), text("framework-path")) {
        (Some(url), _) => source::git(url),
        (_, Some(path)) => source::path(Path::new(path))?,
        _ => source::own()?,
    };
    let (own, usual): (_, &[_]) = if text("template") == Some("api") {
        (API, &["debug", "gii"])
    } else {
        (BASIC, &["debug", "gii", "mail"])
    };
    let features = arguments
        .get_many::<String>("features")
        .into_iter()
        .flatten()
        .map(String::as_str)
        .chain(usual.iter().copied());
    let features = format!(
        "{:?}",
        Vec::from_iter(std::collections::BTreeSet::from_iter(features))
    );
    let title = package[..1].to_uppercase() + &package[1..].replace(['-', '_'], " ");
    let values = [
        ("package", &*package),
        ("crate", &name),
        ("name", &title),
        ("features", &features),
        ("framework", &framework),
    ];
    for (file, template) in COMMON.iter().chain(own).chain(&[(".gitignore", GITIGNORE)]) {
        let (path, text) = (
            folder.join(file),
            values
                .iter()
                .fold((*template).to_owned(), |text, (key, value)| {
                    text.replace(&format!("[[ {key} ]]"), value)
                }),
        );
        let written = std::fs::create_dir_all(path.parent().unwrap_or(folder))
            .and_then(|()| std::fs::write(&path, text));
        written.map_err(|error| format!("cannot write {}: {error}", path.display()))?;
    }
    // It starts with the versions that the framework is tested with. Without them, cargo takes the newest.
    std::fs::copy(
        source::checkout().join("Cargo.lock"),
        folder.join("Cargo.lock"),
    )
    .ok();
    say(&format!(
        "Created {0}. To run it:\n\n    cd {0}\n    yiron dev",
        folder.display()
    ));
    Ok(())
}
