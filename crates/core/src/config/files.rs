//! Finds the config files of an application and follows their includes.

use crate::sources;
use std::path::{Path, PathBuf};

use config::FileFormat;

use super::Environment;
use super::text::read_text;
use super::value::Config;
use crate::check::{Mistake, Mistakes, Origin, quoted};

pub(super) const INCLUDE: &str = "$include";

const FORMATS: [(&str, FileFormat); 4] = [
    ("toml", FileFormat::Toml),
    ("yaml", FileFormat::Yaml),
    ("yml", FileFormat::Yaml),
    ("json", FileFormat::Json),
];

pub(crate) struct Files<'a> {
    base_path: &'a Path,
    environment: &'a Environment,
    mistakes: &'a mut Mistakes,
    /// The chain of files being included, to catch a file that includes itself.
    open: Vec<PathBuf>,
}

impl<'a> Files<'a> {
    pub(crate) fn new(
        base_path: &'a Path,
        environment: &'a Environment,
        mistakes: &'a mut Mistakes,
    ) -> Self {
        Self {
            base_path,
            environment,
            mistakes,
            open: Vec::new(),
        }
    }

    /// Merges `app`, the environment's overlay and `local`. `None` if none of them exists.
    pub(crate) fn load(&mut self) -> Option<Config> {
        let main = self.layer("app");
        let name = self.environment.name();
        let is_word = name
            .chars()
            .all(|c| c.is_alphanumeric() || matches!(c, '-' | '_'));
        let overlay = (is_word && !matches!(name, "app" | "local"))
            .then(|| self.layer(name))
            .flatten();

        // A misspelt `prod` must not start the site without its production settings.
        let standard = ["dev", "test", "prod"];
        if overlay.is_none() && !standard.contains(&name) {
            let message =
                format!("there is no environment `{name}` and no overlay for it in config/");
            let mistake = Mistake::new(&Origin::new("APP_ENV"), message);
            self.mistakes.push(mistake.suggest_or_list(name, standard));
        }
        [main, overlay, self.layer("local")]
            .into_iter()
            .flatten()
            .reduce(|mut config, later| {
                config.merge(later);
                config
            })
    }

    fn layer(&mut self, stem: &str) -> Option<Config> {
        let folder = self.base_path.join("config");
        let paths = FORMATS.map(|(extension, _)| folder.join(format!("{stem}.{extension}")));
        let found: Vec<&PathBuf> = paths.iter().filter(|path| sources::is_file(path)).collect();
        let (first, others) = found.split_first()?;
        let origin = Origin::new(self.display(first));
        if !others.is_empty() {
            let others = quoted(others.iter().map(|path| self.display(path)));
            let message = format!("{others} is the same layer in another format; keep one");
            self.mistakes.push(Mistake::new(&origin, message));
        }
        Some(self.file(first, &origin).unwrap_or_default())
    }

    fn file(&mut self, path: &Path, named_at: &Origin) -> Option<Config> {
        let result = self.parse(path, named_at);
        let (mut config, canonical) = result.map_err(|found| self.mistakes.extend(found)).ok()?;
        self.open.push(canonical);
        self.include(&mut config, path.parent().unwrap_or(self.base_path));
        self.open.pop();
        Some(config)
    }

    fn parse(&self, path: &Path, named_at: &Origin) -> Result<(Config, PathBuf), Mistakes> {
        let name = self.display(path);
        let fail = |why: String| Mistake::new(named_at, format!("cannot read {name}: {why}"));
        let format = format_of(path).map_err(fail)?;
        let built_in = |error| {
            sources::built_in(path)
                .map(|_| sources::tidy(path))
                .ok_or(error)
        };
        let canonical = path.canonicalize().or_else(built_in).map_err(|error| {
            let written = path.file_name().unwrap_or_default().to_string_lossy();
            fail(error.to_string()).suggest(&written, siblings(path))
        })?;
        if self.open.contains(&canonical) {
            return Err(fail("it includes itself".to_owned()).into());
        }
        let text = read_text(path).map_err(|error| fail(error.to_string()))?;
        Ok((Config::parse(&text, format, Origin::new(name))?, canonical))
    }

    /// Lays every table that has an `$include` over the files it names, relative to `folder`.
    pub(crate) fn include(&mut self, config: &mut Config, folder: &Path) {
        for child in config.children_mut() {
            self.include(child, folder);
        }
        let Some(mut names) = config.remove(INCLUDE) else {
            return;
        };
        names.interpolate(self.environment, self.mistakes);
        let mut included = Config::default();
        for name in names.as_list().unwrap_or(std::slice::from_ref(&names)) {
            match name.as_str() {
                // Lets `${EXTRA:-}` include a file only when the variable is set.
                Some("") => {}
                Some(path) => included.merge(
                    self.file(&folder.join(path), name.origin())
                        .unwrap_or_default(),
                ),
                None => self.mistakes.extend(name.unexpected("a file name")),
            }
        }
        let replaces = std::mem::take(&mut config.replaces);
        *config = Config {
            replaces,
            ..std::mem::take(config).over(&included)
        };
    }

    fn display(&self, path: &Path) -> String {
        path.strip_prefix(self.base_path)
            .unwrap_or(path)
            .display()
            .to_string()
    }
}

impl Config {
    /// Reports each `$include` in config that has no folder to look for files in.
    pub(crate) fn refuse_includes(&mut self, mistakes: &mut Mistakes) {
        if let Some(names) = self.remove(INCLUDE) {
            let message = "`$include` works only in the application's own config";
            mistakes.push(Mistake::new(names.origin(), message));
        }
        for child in self.children_mut() {
            child.refuse_includes(mistakes);
        }
    }
}

fn siblings(path: &Path) -> Vec<String> {
    let entries = path.parent().and_then(|folder| folder.read_dir().ok());
    let entries = entries.into_iter().flatten().flatten();
    entries
        .map(|entry| entry.file_name().to_string_lossy().into_owned())
        .collect()
}

pub(crate) fn format_of(path: &Path) -> Result<FileFormat, String> {
    let extension = path.extension().unwrap_or_default();
    let known = FORMATS
        .into_iter()
        .find(|(known, _)| extension.eq_ignore_ascii_case(known));
    let (_, format) = known.ok_or("its name must end in .toml, .yaml, .yml or .json")?;
    Ok(format)
}

/// The TOML, YAML and JSON files in a folder that are not hidden, by name.
pub fn data_files(folder: &Path) -> Vec<PathBuf> {
    let names = sources::list(folder)
        .into_keys()
        .filter(|name| !name.contains('/'));
    names
        .map(|name| folder.join(name))
        .filter(|path| format_of(path).is_ok())
        .collect()
}

/// Reads a file of data. It is written as config is, but its text is taken literally.
pub fn read_data(path: &Path) -> Result<Config, Mistakes> {
    let origin = Origin::new(path.display().to_string());
    let format = format_of(path).map_err(|why| Mistake::new(&origin, why))?;
    let text = read_text(path).map_err(|error| Mistake::new(&origin, error.to_string()))?;
    Config::parse(&text, format, origin)
}
