//! Keeps `docs/src/reference` true to the framework.
//!
//! `commands.md` is written from the output of `help`: run this test with `YIRON_WRITE_REFERENCE=1`
//! after changing a command. The other pages are edited by hand. Their names and types are compared
//! with what a running application accepts, and their values with the framework's source.

mod commands;
mod config;
mod defaults;
mod limits;
mod pages;
mod places;
mod site;
mod source;
mod templates;
mod widgets;

/// Fails with every difference at once.
#[track_caller]
fn assert_none(differences: &[String]) {
    assert!(
        differences.is_empty(),
        "docs/src/reference differs from the framework:\n- {}",
        differences.join("\n- ")
    );
}
