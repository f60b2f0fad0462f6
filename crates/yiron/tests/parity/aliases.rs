//! Defining and resolving path aliases.

use serde::Deserialize;
use yiron::aliases::Aliases;
use yiron::json;

use crate::runner::{self, compare, field};

#[test]
fn aliases_resolve_as_in_yii() {
    runner::run("aliases", |_, case| {
        let expected = field(case, "expected")?;
        let mut aliases = Aliases::default();
        for (name, path) in Vec::<(String, Option<String>)>::deserialize(field(case, "set")?)? {
            match path {
                None => aliases.remove(&name),
                Some(path) if aliases.set(&name, &path).is_ok() => {}
                Some(_) => return compare(&json!({ "error": "set" }), expected),
            }
        }
        let actual = match aliases.get(&String::deserialize(field(case, "get")?)?) {
            Ok(path) => json!({ "path": path }),
            Err(_) => json!({ "error": "get" }),
        };
        compare(&actual, expected)
    });
}
