//! `limits.md`.

use crate::assert_none;
use crate::pages::{self, Row};
use crate::source::Source;

/// The bounds that change nothing that a user can see.
const UNSEEN: [(&str, &str); 2] = [
    ("core/model/schema.rs", "MAX_DEPTH"),
    ("orm/fast_paths/inline_reads.rs", "MAX_SUSPECTS"),
];

fn rows() -> impl Iterator<Item = Row> {
    let sections = pages::sections("limits.md").into_iter();
    sections.flat_map(|section| section.rows)
}

/// The tests of `config.md` tie its defaults to the code.
#[test]
fn each_key_exists_with_that_default() {
    let sections = pages::config();
    let differences = rows()
        .filter(|row| row.cells[2] != "fixed")
        .filter_map(|row| {
            let (listed, path) = (&row.cells[1], row.cells[2].trim_matches('`'));
            let default = path.split_once('.').and_then(|(owner, key)| {
                let mut sections = sections.iter();
                let section = sections.find(|it| it.heading.trim_matches('`') == owner)?;
                let row = section.rows.iter().find(|row| row.name() == key)?;
                Some(pages::shown(&row.cells[2]))
            });
            (default != Some(listed)).then(|| format!("`{path}` has {default:?}, not {listed}"))
        });
    assert_none(&Vec::from_iter(differences));
}

#[test]
fn each_fixed_limit_is_that_of_the_code() {
    let source = Source::get();
    let differences = rows()
        .filter(|row| row.cells[2] == "fixed")
        .filter_map(|row| {
            let (limit, cell) = (&row.cells[0], &row.cells[1]);
            let actual = pages::hint(cell).and_then(|hint| source.hinted(hint));
            (actual.is_none() || actual != pages::value(cell))
                .then(|| format!("{limit}: the code has {actual:?}, not {cell}"))
        });
    assert_none(&Vec::from_iter(differences));
}

#[test]
fn every_constant_that_is_named_as_a_maximum_is_listed() {
    let (source, rows) = (Source::get(), Vec::from_iter(rows()));
    let hints = rows.iter().filter_map(|row| pages::hint(&row.cells[1]));
    let listed: Vec<_> = hints.chain(UNSEEN).collect();
    let constants = source.0.iter().flat_map(|(name, file)| {
        let constants = file.constants.keys();
        constants.map(move |constant| (name.as_str(), constant.as_str()))
    });
    let missing = constants.filter(|it| it.1.starts_with("MAX_") && !listed.contains(it));
    assert_none(&Vec::from_iter(
        missing.map(|(file, name)| format!("limits.md lacks {name} of {file}")),
    ));
}
