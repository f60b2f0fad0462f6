//! `config.md` and the pages under it.

use std::collections::BTreeSet;

use yiron::__private::{Registration, inventory};
use yiron::prelude::Security;
use yiron::{Value, json};

use crate::pages::{self, Section};
use crate::places::{Place, UNKNOWN};
use crate::source::Source;
use crate::{assert_none, defaults};

/// The classes that only the framework names, beside the controllers of its commands and modules.
const INTERNAL: [&str; 4] = ["DeveloperOnly", "History", "HistoryTarget", "PlainModule"];

/// The guide has these, under "Keys of an object".
const OF_EVERY_OBJECT: [&str; 4] = ["class", "lifetime", "on", "as"];

/// Calls `check` for each table that the reference describes, and fails if it finds anything.
fn for_each_place(mut check: impl FnMut(&Section, &Place, &str) -> Vec<String>) {
    let mut differences = Vec::new();
    for section in pages::config() {
        let Some(place) = Place::of(&section) else {
            continue;
        };
        for at in &place.at {
            let found = check(&section, &place, at).into_iter();
            differences.extend(found.map(|it| format!("{}: {it}", section.heading)));
        }
    }
    assert_none(&differences);
}

/// What the boot check says about a key that the table does not have.
fn refusal(place: &Place, at: &str) -> String {
    place.answer(at, UNKNOWN, 1.into()).unwrap_or_default()
}

/// The class that a refusal such as "`Db` has no key" names.
fn class_in(refusal: &str) -> Option<String> {
    let class = refusal.strip_prefix('`')?.split('`').next()?;
    Some(class.to_owned())
}

#[test]
fn every_class_has_a_heading() {
    let mut listed = BTreeSet::from(INTERNAL.map(str::to_owned));
    for_each_place(|_, place, at| {
        listed.extend(class_in(&refusal(place, at)));
        Vec::new()
    });
    let registered = inventory::iter::<Registration>().map(|it| it.0());
    let registered = registered.filter(|class| {
        let is_tool = ["yiron_console", "yiron_debug", "yiron_gii"]
            .iter()
            .any(|name| class.path().starts_with(name));
        class.path().starts_with("yiron_") && !(is_tool && class.name().ends_with("Controller"))
    });
    let mut classes = defaults::find(&Source::get()).components;
    classes.extend(registered.map(|class| class.name().to_owned()));
    let missing = classes.difference(&listed);
    assert_none(&Vec::from_iter(
        missing.map(|class| format!("there is no heading for `{class}`")),
    ));
}

#[test]
fn every_key_that_the_boot_check_offers_is_listed() {
    let sections = pages::config();
    for_each_place(|section, place, at| {
        let others = place.also.iter().map(|it| pages::find(&sections, it));
        let listed: Vec<_> = others.chain([section]).flat_map(Section::names).collect();
        let known = pages::known(&refusal(place, at));
        if known.is_empty() {
            return vec![format!(
                "`{at}` does not answer an unknown key with its keys"
            )];
        }
        // A module is offered the keys that it then refuses as the application's.
        let is_refused = |key: &str| at.starts_with("modules") && key == "catch_all";
        let is_internal = |key: &str| section.heading == "`DebugModule`" && key == "history";
        let missing = known.iter().map(String::as_str).filter(|key| {
            !listed.contains(key)
                && !OF_EVERY_OBJECT.contains(key)
                && !is_refused(key)
                && !is_internal(key)
        });
        missing.map(|key| format!("`{key}` is missing")).collect()
    });
}

/// The boot check does not offer these, so they are looked for in the source.
#[test]
fn every_key_that_is_read_before_its_class_is_listed() {
    let sections = pages::config();
    let listed: Vec<_> = sections.iter().flat_map(Section::names).collect();
    let removed = defaults::find(&Source::get()).removed.into_iter();
    let missing = removed.filter(|(key, _)| key != "class" && !listed.contains(&key.as_str()));
    assert_none(&Vec::from_iter(missing.map(|(key, file)| {
        format!("`{key}`, which {file} reads, is missing")
    })));
}

/// Whether a type in the reference fits what the boot check says about a fraction, which no key takes.
fn fits(listed: &str, answer: Option<&str>) -> bool {
    let Some(answer) = answer else {
        return listed == "any";
    };
    let kinds: [(&str, &[&str]); 8] = [
        ("expected the id of", &["text"]),
        ("expected a whole number", &["integer"]),
        ("expected true or false", &["boolean"]),
        ("expected text", &["text", "path"]),
        ("expected a list", &["list"]),
        ("expected a table", &["table"]),
        ("expected a class name", &["object"]),
        ("expected a name", &["`\""]),
    ];
    match kinds.iter().find(|it| answer.starts_with(it.0)) {
        Some((_, words)) => words.iter().any(|word| listed.contains(word)),
        // A key of several types has a message of its own.
        None => listed.contains(" or ") && !answer.contains("no key"),
    }
}

#[test]
fn each_listed_key_exists_and_has_its_type() {
    for_each_place(|section, place, at| {
        let mut differences = Vec::new();
        for row in &section.rows {
            let (key, listed) = (row.name(), &row.cells[1]);
            let answer = place.answer(at, key, 0.5.into());
            if !fits(listed, answer.as_deref()) {
                differences.push(format!("`{key}` is listed as {listed}, but: {answer:?}"));
            }
            if listed.starts_with("`\"") {
                let choices = pages::quoted(listed).into_iter();
                let choices: Vec<_> = choices.map(|it| it.trim_matches('"')).collect();
                let answer = place.answer(at, key, UNKNOWN.into()).unwrap_or_default();
                if pages::known(&answer) != choices {
                    differences.push(format!("`{key}` is listed as {listed}, but: {answer}"));
                }
            }
        }
        differences
    });
}

#[test]
fn the_required_keys_are_those_listed_as_such() {
    for_each_place(|section, place, at| {
        let without = |keys: &[&str]| {
            let keys = keys.iter().map(|key| (*key, Value::Null));
            place.check(at, keys.collect())
        };
        let is_missed = |mistakes: &[(String, String)], key: &str| {
            let words = [
                format!("needs the key `{key}`"),
                format!("`{key}` is required"),
            ];
            mistakes.iter().any(|(at, message)| {
                (at.is_empty() && words.iter().any(|it| message.contains(it)))
                    || (at == key && message.starts_with("expected at least one"))
            })
        };
        let (required, optional): (Vec<_>, Vec<_>) = section
            .rows
            .iter()
            .partition(|row| row.cells[2] == "required");
        let mistakes = without(&Vec::from_iter(optional.iter().map(|row| row.name())));
        let optional = optional.iter().map(|row| row.name());
        let optional = optional.filter(|key| is_missed(&mistakes, key));
        let required = required.iter().map(|row| row.name());
        let required = required.filter(|key| !is_missed(&without(&[key]), key));
        let optional = optional.map(|key| format!("`{key}` is required"));
        optional
            .chain(required.map(|key| format!("`{key}` is not required")))
            .collect()
    });
}

/// The defaults that a running application shows, by heading and key.
async fn observed() -> Value {
    let app = yiron::builder().vars([]).toml("modules.shop = {}");
    let app = app.build().unwrap();
    let security: Security = app.resolve().await.unwrap();
    let hash = security.hash_password("any").await.unwrap();
    let cost = |name: &str| {
        let mut parts = hash.split(['$', ',']);
        parts.find_map(|it| it.strip_prefix(name)?.parse::<u64>().ok())
    };
    json!({
        "Application": {
            "language": app.language(),
            "time_zone": app.time_zone(),
            "default_route": app.default_route(),
        },
        "Module": { "default_route": app.module("shop").unwrap().default_route() },
        "`security`": { "password_memory": cost("m="), "password_iterations": cost("t=") },
    })
}

/// A size such as `"2 MiB"` in bytes, and any other value as it is.
fn in_bytes(value: Value) -> Value {
    let mebibytes = value.as_str().and_then(|it| it.strip_suffix(" MiB"));
    let mebibytes = mebibytes.and_then(|it| it.parse::<u64>().ok());
    mebibytes.map_or(value, |it| json!(it << 20))
}

#[tokio::test]
async fn each_default_is_that_of_the_code() {
    let (source, observed) = (Source::get(), observed().await);
    let found = defaults::find(&source).defaults;
    for_each_place(|section, place, at| {
        let class = class_in(&refusal(place, at));
        let differences = section.rows.iter().filter_map(|row| {
            let (key, cell) = (row.name(), &row.cells[2]);
            let mut owners = place.read_by.iter().chain(&class);
            let actual = match pages::hint(cell) {
                Some(hint) => source.hinted(hint),
                None => owners
                    .find_map(|owner| found.get(&(owner.clone(), key.to_owned())))
                    .or(observed[&section.heading].get(key))
                    .cloned(),
            };
            let shown = actual.as_ref().map(Value::to_string);
            let shown = shown.unwrap_or("not found; see defaults.rs".to_owned());
            (pages::value(cell).map(in_bytes) != actual)
                .then(|| format!("`{key}` is listed with {cell}, but its default is {shown}"))
        });
        differences.collect()
    });
}

#[test]
fn the_built_in_layer_is_that_of_the_code() {
    let layer = Source::get().hinted(("web/plugin.rs", "DEFAULTS")).unwrap();
    let block = format!("```toml{}```", layer.as_str().unwrap());
    let page = pages::text(&pages::folder().join("config.md"));
    assert!(page.contains(&block), "config.md should have:\n{block}");
}
