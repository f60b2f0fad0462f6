//! `yiron dev`.
//!
//! The browser learns of a change from a file that the debug module hands out. Its first line is new
//! each time, and the rest is the compiler's complaint, if it has one.

use std::collections::BTreeMap;
use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, SystemTime};

use serde_json::Value;

use crate::{Result, cargo, say};

type Files = BTreeMap<PathBuf, Option<(SystemTime, u64)>>;

/// What a change calls for. Each includes those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Need {
    Refresh,
    Restart,
    Build,
}

/// Looking is cheap for an application's few files, and works on every file system.
fn look(folder: &Path) -> Files {
    let is_source = |entry: &walkdir::DirEntry| {
        let name = entry.file_name().to_string_lossy();
        let is_output =
            entry.depth() == 1 && ["target", "runtime", "tests", "Cargo.lock"].contains(&&*name);
        name == ".env"
            || !(is_output
                || name.starts_with(['.', '#'])
                || name.ends_with('~')
                || ["node_modules", "uploads"].contains(&&*name))
    };
    let files = walkdir::WalkDir::new(folder)
        .min_depth(1)
        .into_iter()
        .filter_entry(is_source)
        .flatten()
        .filter(|it| it.file_type().is_file());
    files
        .map(|it| {
            (
                it.path().to_owned(),
                it.metadata()
                    .ok()
                    .and_then(|it| Some((it.modified().ok()?, it.len()))),
            )
        })
        .collect()
}

fn need(folder: &Path, old: &Files, new: &Files) -> Option<Need> {
    let changed = old
        .keys()
        .chain(new.keys())
        .filter(|path| old.get(*path) != new.get(*path));
    let need = |path: &PathBuf| match path.extension().and_then(|it| it.to_str()) {
        Some("rs") => Some(Need::Build),
        _ if path.ends_with("Cargo.toml") => Some(Need::Build),
        _ if path.ends_with(".env")
            || ["config", "messages"]
                .iter()
                .any(|it| path.starts_with(folder.join(it))) =>
        {
            Some(Need::Restart)
        }
        // What a request writes must not set off another.
        Some(
            "db" | "db-wal" | "db-shm" | "sqlite" | "sqlite-wal" | "sqlite-shm" | "log" | "lock",
        ) => None,
        _ => Some(Need::Refresh),
    };
    changed.filter_map(need).max()
}

/// The executable, or what the compiler has said.
fn build(folder: &Path) -> Result<std::result::Result<PathBuf, String>> {
    let process = cargo(folder)
        .args(["build", "--message-format=json"])
        .stdout(Stdio::piped())
        .spawn();
    let (mut process, mut executable, mut errors) = (
        process.map_err(|error| format!("cannot run cargo: {error}"))?,
        None,
        String::new(),
    );
    for line in BufReader::new(process.stdout.take().ok_or("cargo has no output")?).lines() {
        let message: Value = serde_json::from_str(&line?).unwrap_or_default();
        if let Some(text) = message["message"]["rendered"].as_str() {
            say(text);
            errors += if message["message"]["level"] == "error" {
                text
            } else {
                ""
            };
        }
        executable = executable.or(message["executable"].as_str().map(PathBuf::from));
    }
    let is_built = process.wait()?.success();
    Ok(executable
        .filter(|_| is_built)
        .ok_or_else(|| format!("The build has failed.\n\n{errors}")))
}

/// It is attached to this process by its standard input, so it ends with it however that ends.
struct Server(Child);

impl Server {
    /// Returns once it listens, or with nothing if it has ended instead.
    fn start(mut command: Command) -> Result<Option<Self>> {
        let mut server = Self(
            command
                .stdin(Stdio::piped())
                .stdout(Stdio::piped())
                .spawn()?,
        );
        let mut output = BufReader::new(server.0.stdout.take().ok_or("the server has no output")?);
        loop {
            let mut line = Vec::new();
            if output.read_until(b'\n', &mut line)? == 0 {
                return Ok(None);
            }
            std::io::stdout().write_all(&line).ok();
            if String::from_utf8_lossy(&line).contains(" is listening on http") {
                std::thread::spawn(move || std::io::copy(&mut output, &mut std::io::stdout()).ok());
                return Ok(Some(server));
            }
        }
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.0.kill().and_then(|()| self.0.wait()).ok();
    }
}

pub(crate) fn run(folder: &Path, options: Vec<String>) -> Result<()> {
    let pulse = folder.join("runtime/dev-pulse");
    std::fs::create_dir_all(folder.join("runtime"))?;
    let (mut files, mut needed) = (look(folder), Need::Build);
    let (mut built, mut server) = (Err(String::new()), None);
    loop {
        if needed == Need::Build {
            // Windows cannot replace an executable that runs. Elsewhere the old one shows the errors.
            server = server.filter(|_| !cfg!(windows));
            built = build(folder)?;
        }
        let announce = || {
            std::fs::write(
                &pulse,
                format!(
                    "{:?}\n{}",
                    SystemTime::now(),
                    built.as_ref().err().map_or("", String::as_str)
                ),
            )
        };
        match &built {
            // A server that has refused to start may have lacked only a view.
            Ok(executable) if needed >= Need::Restart || server.is_none() => {
                drop(server.take());
                announce()?;
                let mut command = Command::new(executable);
                command
                    .args(["serve", "--attached"])
                    .args(&options)
                    .current_dir(folder)
                    .env("YIRON_DEV_PULSE", &pulse);
                server = Server::start(command)?;
            }
            _ => announce()?,
        }
        if built.is_err() || server.is_none() {
            say("Waiting for a change.");
        }
        needed = wait(folder, &mut files);
    }
}

/// Waits until files have changed and are quiet again, since an editor or a generator writes several.
fn wait(folder: &Path, files: &mut Files) -> Need {
    let mut needed = None;
    loop {
        std::thread::sleep(Duration::from_millis(150));
        let old = std::mem::replace(files, look(folder));
        match (need(folder, &old, files), needed) {
            (None, Some(needed)) => return needed,
            (further, _) => needed = needed.max(further),
        }
    }
}
