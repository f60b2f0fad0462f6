//! Reads the headings and tables of the reference.

use std::path::{Path, PathBuf};

use yiron::Value;
use yiron::config::Config;

/// What stands under one heading.
pub struct Section {
    pub heading: String,
    pub rows: Vec<Row>,
}

/// One line of a table.
pub struct Row {
    /// The header of its table's first column, such as `Key`.
    pub kind: String,
    pub cells: Vec<String>,
}

pub fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../docs/src/reference")
}

pub fn text(path: &Path) -> String {
    let text = std::fs::read_to_string(path);
    text.unwrap_or_else(|error| panic!("{}: {error}", path.display()))
        .replace("\r\n", "\n")
}

pub fn sections(page: impl AsRef<Path>) -> Vec<Section> {
    let (mut all, mut kind) = (Vec::<Section>::new(), None);
    for line in text(&folder().join(page)).lines() {
        let Some(inner) = line.strip_prefix('|') else {
            kind = None;
            if line.starts_with('#') {
                all.push(Section {
                    heading: line.trim_start_matches(['#', ' ']).to_owned(),
                    rows: Vec::new(),
                });
            }
            continue;
        };
        let cells = inner.split_terminator('|').map(|it| it.trim().to_owned());
        let cells: Vec<_> = cells.collect();
        match kind.clone() {
            None => kind = Some(cells[0].clone()),
            Some(_) if cells[0] == "---" => {}
            Some(kind) => all.last_mut().unwrap().rows.push(Row { kind, cells }),
        }
    }
    all
}

/// The sections of `config.md` and of the pages under it, with only their tables of keys.
pub fn config() -> Vec<Section> {
    let further = std::fs::read_dir(folder().join("config")).unwrap();
    let further = further.flat_map(|page| sections(page.unwrap().path()));
    let mut all: Vec<_> = sections("config.md").into_iter().chain(further).collect();
    for section in &mut all {
        section.rows.retain(|row| row.kind == "Key");
    }
    all
}

pub fn find<'s>(sections: &'s [Section], heading: &str) -> &'s Section {
    let found = sections.iter().find(|it| it.heading == heading);
    found.unwrap_or_else(|| panic!("the reference has no heading {heading}"))
}

impl Section {
    /// The names in the first column.
    pub fn names(&self) -> Vec<&str> {
        let rows = self.rows.iter();
        rows.flat_map(|row| quoted(&row.cells[0])).collect()
    }
}

impl Row {
    pub fn name(&self) -> &str {
        self.cells[0].trim_matches('`')
    }
}

/// What a text has in backticks.
pub fn quoted(text: &str) -> Vec<&str> {
    text.split('`').skip(1).step_by(2).collect()
}

/// The names that a message of the framework offers in place of an unknown one.
pub fn known(message: &str) -> Vec<String> {
    let list = message.split_once("(known: ").unwrap_or_default().1;
    let list = list.split(')').next().unwrap_or_default();
    quoted(list).into_iter().map(str::to_owned).collect()
}

/// A cell without its comment.
pub fn shown(cell: &str) -> &str {
    cell.split("<!--").next().unwrap_or(cell).trim()
}

/// The file and the code in a cell's `<!-- crate/file.rs: code -->`, which says where its value is.
pub fn hint(cell: &str) -> Option<(&str, &str)> {
    let comment = cell.split_once("<!-- ")?.1.strip_suffix(" -->")?;
    comment.split_once(": ")
}

/// The value of a cell that is all TOML. A cell in words has none.
pub fn value(cell: &str) -> Option<Value> {
    let code = shown(cell).strip_prefix('`')?.strip_suffix('`')?;
    (!code.contains('`')).then(|| toml(&format!("value = {code}"))["value"].take())
}

pub fn toml(text: &str) -> Value {
    let value = Config::toml(text).and_then(|config| config.deserialize());
    value.unwrap_or_else(|mistakes| panic!("{text}: {mistakes}"))
}
