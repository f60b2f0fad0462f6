//! Drives the cases of one topic and counts those that match.
//!
//! Cases are read from `cases/TOPIC.json`, or from the folder in `YIRON_PARITY_DIR`. Where Yiron
//! differs on purpose, `differences.json` has `{ "TOPIC": { "case name": "reason" } }`.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};

use serde_json::Value;

/// Why a case does not match.
#[derive(Debug)]
pub enum Failure {
    /// Yiron gave another result than Yii. Only this can be listed as a known difference.
    Differs(String),
    /// The driver could not translate the case.
    Undriven(String),
}

/// Lets a driver use `?` on whatever keeps it from running a case.
impl<E: std::fmt::Display> From<E> for Failure {
    fn from(error: E) -> Self {
        Self::Undriven(error.to_string())
    }
}

pub type Outcome = Result<(), Failure>;

/// Compares as JSON: the order of list items matters and that of keys does not.
pub fn compare(actual: &Value, expected: &Value) -> Outcome {
    if actual == expected {
        return Ok(());
    }
    Err(Failure::Differs(format!(
        "expected {expected}, got {actual}"
    )))
}

/// The field `key` of a case, which must have it.
pub fn field<'a>(case: &'a Value, key: &str) -> Result<&'a Value, Failure> {
    case.get(key)
        .ok_or_else(|| format!("the case has no `{key}`").into())
}

/// Calls `drive(setup, case)` for each case; `setup` is the rest of the topic's file.
pub fn run(topic: &str, drive: impl Fn(&Value, &Value) -> Outcome) {
    let Some(mut setup) = read(topic) else {
        return;
    };
    let cases = setup.as_object_mut().and_then(|file| file.remove("cases"));
    let Some(Value::Array(cases)) = cases else {
        panic!("{topic}.json has no list of cases");
    };
    let mut differences: BTreeMap<String, BTreeMap<String, String>> =
        serde_json::from_str(include_str!("differences.json")).expect("differences.json");
    let differences = differences.remove(topic).unwrap_or_default();

    let (mut matching, mut problems) = (0, Vec::new());
    for case in &cases {
        let name = case["name"].as_str().unwrap_or("(no name)");
        let is_listed = differences
            .get(name)
            .is_some_and(|reason| !reason.trim().is_empty());
        let outcome = catch_unwind(AssertUnwindSafe(|| drive(&setup, case)));
        match outcome.unwrap_or_else(|_| Err("it panicked".into())) {
            Ok(()) if is_listed => {
                problems.push(format!("{name}: matches, but is in differences.json"))
            }
            Ok(()) => matching += 1,
            Err(Failure::Differs(_)) if is_listed => {}
            Err(Failure::Differs(how)) => problems.push(format!("{name}: {how}")),
            Err(Failure::Undriven(why)) => {
                problems.push(format!("{name}: cannot be driven: {why}"))
            }
        }
    }
    // Another folder need not have every case that the project's own has.
    if other_folder().is_none() {
        let gone = differences
            .keys()
            .filter(|name| cases.iter().all(|case| case["name"] != **name));
        problems.extend(gone.map(|name| format!("{name}: is in differences.json, but is no case")));
    }
    // The test harness may have begun a line with the name of the test.
    println!("\nparity {topic}: {matching}/{}", cases.len());
    assert!(problems.is_empty(), "{topic}:\n{}", problems.join("\n"));
}

/// [`run`] for an async driver. Each case has a runtime of its own, and need not be `Send`.
pub fn run_async(topic: &str, drive: impl AsyncFn(&Value, &Value) -> Outcome) {
    run(topic, |setup, case| {
        let runtime = tokio::runtime::Builder::new_current_thread()
            .enable_all()
            .build()?;
        tokio::task::LocalSet::new().block_on(&runtime, drive(setup, case))
    });
}

fn other_folder() -> Option<PathBuf> {
    let folder = std::env::var_os("YIRON_PARITY_DIR");
    folder.filter(|it| !it.is_empty()).map(PathBuf::from)
}

/// `None` if `YIRON_PARITY_DIR` has no file for the topic.
fn read(topic: &str) -> Option<Value> {
    let name = format!("{topic}.json");
    let path = match other_folder() {
        Some(folder) => {
            assert!(folder.is_dir(), "YIRON_PARITY_DIR: {folder:?} is no folder");
            Some(folder.join(name)).filter(|path| path.exists())?
        }
        None => Path::new(env!("CARGO_MANIFEST_DIR"))
            .join("tests/parity/cases")
            .join(name),
    };
    let text = std::fs::read_to_string(&path).unwrap_or_else(|error| panic!("{path:?}: {error}"));
    Some(serde_json::from_str(&text).unwrap_or_else(|error| panic!("{path:?}: {error}")))
}
