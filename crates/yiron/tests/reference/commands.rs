//! `commands.md`, below its introduction.

use std::fmt::Write;

use yiron::test::Client;

use crate::pages;

const MARK: &str = "<!-- The rest is written from `help` by crates/yiron/tests/reference. -->\n";

/// The introduction has these.
const COMMON: [&str; 3] = ["--interactive", "--color", "--help"];

/// Text with `<` and `|` safe in a table, outside of its code.
fn escaped(text: &str) -> String {
    let parts = text
        .split('`')
        .enumerate()
        .map(|(index, part)| match index % 2 {
            0 => part.replace('<', "&lt;"),
            _ => part.to_owned(),
        });
    Vec::from_iter(parts).join("`").replace('|', "\\|")
}

/// A line of `help` about one argument or option, as a row.
fn row(line: &str) -> String {
    let (name, help) = line.split_once("  ").unwrap_or((line, ""));
    let (help, default) = match help.split_once("[default: ") {
        Some((help, default)) => (help, format!("`{}` ", default.trim_end_matches(']'))),
        None => (help, String::new()),
    };
    let (name, help) = (name.replace('|', "\\|"), escaped(help.trim()));
    format!("| `{name}` | {default}| {help} |\n")
}

fn section(name: &str, help: &str) -> String {
    let (about, rest) = help.split_once("Usage: ").unwrap();
    let (usage, rest) = rest.split_once('\n').unwrap();
    let lines = rest.lines().filter(|line| line.starts_with(' '));
    let lines = lines.filter(|line| !COMMON.iter().any(|it| line.contains(it)));
    let rows: String = lines.map(|line| row(line.trim())).collect();
    let about = escaped(about.trim());
    let mut text = format!("\n## `{name}`\n\n{about}\n");
    if !rows.is_empty() {
        let header = "| Argument or option | Default | Meaning |\n|---|---|---|";
        write!(text, "\n```text\n{usage}\n```\n\n{header}\n{rows}").unwrap();
    }
    text
}

#[tokio::test]
async fn the_commands_are_those_that_help_explains() {
    let client = Client::start(yiron::builder()).await.unwrap();
    let path = pages::folder().join("commands.md");
    let page = pages::text(&path);
    let mut expected = page.split_once(MARK).unwrap().0.to_owned() + MARK;
    let list = client.command(&["help"], "").await.stdout;
    for line in list.lines().filter(|line| line.starts_with(' ')) {
        let name = line.split_whitespace().next().unwrap();
        expected += &section(name, &client.command(&[name, "--help"], "").await.stdout);
    }
    if std::env::var_os("YIRON_WRITE_REFERENCE").is_some() {
        return std::fs::write(path, expected).unwrap();
    }
    let first = page.lines().zip(expected.lines()).find(|(a, b)| a != b);
    assert!(
        page == expected,
        "commands.md is out of date ({first:?}); run this test with YIRON_WRITE_REFERENCE=1"
    );
}
