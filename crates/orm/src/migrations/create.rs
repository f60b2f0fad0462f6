//! Writes the file of a new migration.

use std::io::Write;
use std::path::PathBuf;

use yiron_core::__private::read_text;
use yiron_core::inflector::camel_to_id;
use yiron_core::{Error, Result};

use super::MigrationRunner;

const TEMPLATE: &str = r#"//! {{ name }}

use yiron::orm::migrations::prelude::*;

#[derive(DeriveMigrationName)]
pub struct Migration;

#[async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, _schema: &SchemaManager) -> Result<(), DbErr> {
        Err(DbErr::Migration("it is not written yet".to_owned()))
    }

    async fn down(&self, _schema: &SchemaManager) -> Result<(), DbErr> {
        Err(DbErr::Migration("it cannot be reverted".to_owned()))
    }
}
"#;

/// The history's column holds 180 characters, the time included.
const MAX_NAME: usize = 160;

/// What [`MigrationRunner::create`] wrote.
#[derive(Debug)]
#[non_exhaustive]
pub struct CreatedMigration {
    /// Its name and module, such as `m20260301_120000_create_post`.
    pub name: String,
    /// Its file.
    pub path: PathBuf,
    /// Whether it was added to a `migrations![...]` in the `lib.rs` or `mod.rs` beside it.
    pub is_registered: bool,
}

impl MigrationRunner {
    /// Writes a new migration to `migration_path`, from `template_file` if there is one.
    ///
    /// In a template, `{{ name }}` stands for the given name and `{{ version }}` for the full one.
    pub fn create(&self, name: &str) -> Result<CreatedMigration> {
        let (created, text, list) = self.draft(name)?;
        std::fs::create_dir_all(&self.migration_path).map_err(failed(&self.migration_path))?;
        let written = std::fs::File::create_new(&created.path)
            .and_then(|mut it| it.write_all(text.as_bytes()));
        written.map_err(failed(&created.path))?;
        if let Some((path, source)) = list {
            std::fs::write(&path, source).map_err(failed(&path))?;
        }
        Ok(created)
    }

    /// What `create` would write: the migration, its text, and the list with it added.
    #[doc(hidden)]
    pub fn draft(&self, name: &str) -> Result<(CreatedMigration, String, Option<Listing>)> {
        let is_plain = name
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || matches!(c, '_' | '-' | ' '));
        let name = camel_to_id(&name.replace('-', "_"), "_");
        if !is_plain || name.is_empty() || name.len() > MAX_NAME {
            return Err(Error::bad_request(format!(
                "the name of a migration is up to {MAX_NAME} letters, digits and underscores"
            )));
        }
        let template = match &self.template_file {
            Some(path) => read_text(path).map_err(failed(path))?,
            None => TEMPLATE.to_owned(),
        };
        let version = format!("m{}_{name}", chrono::Utc::now().format("%Y%m%d_%H%M%S"));
        let text = template
            .replace("{{ name }}", &name)
            .replace("{{ version }}", &version);
        let path = self.migration_path.join(format!("{version}.rs"));
        let lists = ["lib.rs", "mod.rs"].map(|file| self.migration_path.join(file));
        let list = lists.into_iter().find_map(|it| {
            Some((
                it.clone(),
                listed(&std::fs::read_to_string(it).ok()?, &version)?,
            ))
        });
        Ok((
            CreatedMigration {
                name: version,
                path,
                is_registered: list.is_some(),
            },
            text,
            list,
        ))
    }
}

/// The file that lists the migrations, and its new text.
type Listing = (PathBuf, String);

fn failed(path: &std::path::Path) -> impl FnOnce(std::io::Error) -> Error {
    move |error| Error::from(error).context(format!("using {}", path.display()))
}

/// The source with `module` declared after the other modules, and last in its `migrations![...]`.
fn listed(source: &str, module: &str) -> Option<String> {
    let newline = if source.contains("\r\n") {
        "\r\n"
    } else {
        "\n"
    };
    let (mut offset, mut after_modules) = (0, None);
    let is_list = |line: &str| {
        line.split("//")
            .next()
            .is_some_and(|it| it.contains("migrations!["))
    };
    for line in source
        .split_inclusive('\n')
        .take_while(|line| !is_list(line))
    {
        offset += line.len();
        if line.starts_with("mod ") && line.trim_end().ends_with(';') {
            after_modules = Some(offset);
        }
    }
    let end = offset + source[offset..].find(']')?;
    let list = source[offset..end].trim_end();
    let comma = if list.ends_with(['[', ',']) { "" } else { "," };
    let (before, between) = source[..offset].split_at(after_modules.unwrap_or(offset));
    let gap = if after_modules.is_some() { "" } else { newline };
    let rest = &source[end..];
    Some(format!(
        "{before}mod {module};{newline}{gap}{between}{list}{comma}{newline}    {module},{newline}{rest}"
    ))
}
