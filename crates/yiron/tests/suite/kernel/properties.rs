//! Properties of what the kernel parses itself. The seed is fixed, so every run is the same.

use proptest::collection::{btree_map, vec};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use yiron::aliases::Aliases;
use yiron::config::Config;
use yiron::inflector::{Slugger, slug};

use super::*;

fn settings() -> ProptestConfig {
    ProptestConfig {
        cases: 128,
        rng_seed: RngSeed::Fixed(2008),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

/// Text made of `pieces`, which meets the edges of a grammar more often than random text does.
fn made_of(pieces: &'static [&'static str]) -> impl Strategy<Value = String> {
    vec(proptest::sample::select(pieces), 0..10).prop_map(|pieces| pieces.concat())
}

fn references() -> impl Strategy<Value = String> {
    made_of(&["$", "${", "{", "}", ":-", "A", "B", "${A}", "é", " "])
}

/// JSON whose keys and text come from `words`.
fn trees(words: &'static [&'static str]) -> impl Strategy<Value = Value> {
    let word = move || proptest::sample::select(words);
    let leaf = prop_oneof![
        Just(Value::Null),
        any::<bool>().prop_map(Value::from),
        any::<i64>().prop_map(Value::from),
        word().prop_map(Value::from)
    ];
    let tree = leaf.prop_recursive(4, 24, 4, move |inner| {
        prop_oneof![1 => vec(inner.clone(), 0..3).prop_map(Value::from), 3 => btree_map(word(), inner, 0..4).prop_map(|it| json!(it))]
    });
    btree_map(word(), tree, 0..4).prop_map(|it| json!(it))
}

/// Yii's rules, written as plainly as they can be.
fn merged(earlier: Value, later: Value) -> Value {
    match (earlier, later) {
        (Value::Array(earlier), Value::Array(later)) => [earlier, later].concat().into(),
        (Value::Object(mut earlier), Value::Object(later)) => {
            for (key, value) in later {
                let under = earlier.remove(&key).unwrap_or_default();
                earlier.insert(key, merged(under, value));
            }
            earlier.into()
        }
        (_, later) => later,
    }
}

const CONFIG_WORDS: &[&str] = &[
    "components",
    "modules",
    "container",
    "definitions",
    "bootstrap",
    "aliases",
    "events",
    "params",
    "class",
    "on",
    "as",
    "a",
    "next",
    "@a",
    "",
    "$replace",
    "CheckedLink",
    "CheckedFuel",
    "MountedShop",
    "LetterOffice",
];

proptest! {
    #![proptest_config(settings())]

    #[test]
    fn any_reference_is_filled_in_or_reported_at_its_key(text in references()) {
        match toml(&format!("name = '{text}'")).vars([("A", "x")]).build() {
            Ok(app) => prop_assert!(text.contains("${") || app.name() == text, "{}", app.name()),
            Err(found) => prop_assert!(found.iter().all(|it| it.origin().key() == "name")),
        }
    }

    #[test]
    fn escaped_text_reads_as_it_was(text in references()) {
        let app = app(&format!("name = '{}'", text.replace("${", "$${")));
        prop_assert_eq!(app.name(), text);
    }

    #[test]
    fn the_value_of_a_variable_arrives_untouched(value in prop_oneof![references(), any::<String>()]) {
        let builder = toml("params.a = '${A}'").vars([("A", &*value), ("APP__PARAMS__B", &*value)]);
        prop_assert_eq!(params(builder), json!({ "a": value, "b": value }));
    }

    #[test]
    fn an_override_sets_the_key_that_it_spells(keys in vec("[a-z][a-z0-9]{0,3}(_[a-z0-9]{1,3})?", 1..6)) {
        let name = format!("APP__PARAMS__{}", keys.join("__").to_uppercase());
        let app = builder().vars([(&*name, "007")]).build().unwrap();
        prop_assert_eq!(app.params().get::<String>(&keys.join(".")).unwrap(), "007");
    }

    #[test]
    fn any_override_applies_or_is_reported_under_its_name(tail in made_of(&["_", "__", "LIST", "TEXT", "0", "9", "-1", "É"])) {
        let name = format!("APP__PARAMS__{tail}");
        match toml("params = { list = [[1]], text = 'a' }").vars([(&*name, "marker")]).build() {
            Ok(app) => prop_assert!(app.params().all::<Value>().unwrap().to_string().contains("marker")),
            Err(found) => prop_assert!(found.iter().all(|it| it.origin().source() == name)),
        }
    }

    #[test]
    fn text_survives_every_encoding(text in "\\PC{0,20}", index in 0..12_usize) {
        let (_, bytes) = encodings(&format!("{{\n\"name\": {}\n}}\n", json!(text.replace("${", "$${")))).remove(index);
        let app = Project::new().file("config/app.json", bytes).builder().build().unwrap();
        prop_assert_eq!(app.name(), text);
    }

    #[test]
    fn any_bytes_are_read_or_reported_under_their_file(
        bytes in vec(prop_oneof![any::<u8>(), proptest::sample::select(&b"\0\xff\xfe\n a=:[{'-&*"[..])], 0..24),
        path in proptest::sample::select(&["config/local.toml", "config/local.yaml", "config/local.json", ".env"][..]),
    ) {
        let result = Project::new().file("config/app.toml", "").file(path, bytes).builder().build();
        prop_assert!(result.err().unwrap_or_default().iter().all(|it| it.origin().source() == path));
    }

    #[test]
    fn any_dot_env_is_read_or_reported(text in made_of(&["A=", "B", "\n", "'", "\"", "\\", "$", "${A}", "${", " ", "#", "é", "export "])) {
        let result = Project::new().file("config/app.toml", "").file(".env", text).builder().build();
        prop_assert!(result.err().unwrap_or_default().iter().all(|it| it.origin().source() == ".env"));
    }

    #[test]
    fn an_alias_is_replaced_and_the_rest_kept(name in "[a-zé]{1,4}(/[a-z]{1,3})?", path in "/\\PC{0,8}[a-z]", rest in "(/\\PC{0,8})?") {
        let mut aliases = Aliases::default();
        aliases.set(&name, &path).unwrap();
        prop_assert_eq!(aliases.get(&format!("@{name}{rest}")).unwrap(), format!("{path}{rest}"));
        aliases.remove(&name);
        let gone = aliases.get(&format!("@{name}"));
        prop_assert!(gone.is_err());
    }

    #[test]
    fn any_table_of_aliases_resolves_fully_or_is_reported(table in btree_map("@?[abc](/[ab])?", "(@[abc](/[ab])?|/x)(/é)?", 0..5)) {
        match builder().config(json!({ "aliases": table })).build() {
            Ok(app) => for name in table.keys() {
                let path = app.aliases().get(&format!("@{}", name.trim_start_matches('@'))).unwrap();
                prop_assert!(path.starts_with("/x"));
            },
            Err(found) => prop_assert!(found.iter().all(|it| it.origin().key().starts_with("aliases."))),
        }
    }

    #[test]
    fn merging_follows_yiis_rules(layers in vec(trees(&["a", "b", "c"]), 1..4)) {
        let mut config = Config::default();
        for layer in &layers {
            config.merge(Config::json(layer.clone()).unwrap());
        }
        prop_assert_eq!(config.deserialize::<Value>().unwrap(), layers.into_iter().fold(json!({}), merged));
    }

    #[test]
    fn markers_leave_nothing_of_the_earlier_value(earlier in trees(&["a", "b"]), later in trees(&["a", "b"])) {
        let mut config = Config::json(json!({ "x": earlier, "y": earlier })).unwrap();
        config.merge(Config::json(json!({ "x": { "$replace": later }, "y": { "$unset": true } })).unwrap());
        prop_assert_eq!(config.deserialize::<Value>().unwrap(), json!({ "x": later }));
    }

    #[test]
    fn any_config_boots_or_gives_mistakes_that_have_a_place(tree in trees(CONFIG_WORDS)) {
        for config in [json!({ "container": { "definitions": tree } }), json!({ "components": tree }), json!({ "modules": tree }), tree] {
            let found = builder().config(config).build().err().unwrap_or_default();
            prop_assert!(found.iter().all(|it| !it.origin().source().is_empty()), "{}", found);
        }
    }

    #[test]
    fn a_slug_is_lower_case_ascii_words_and_is_its_own_slug(text in any::<String>()) {
        let made = slug(&text);
        let is_word = |word: &str| !word.is_empty() && word.bytes().all(|c| c.is_ascii_lowercase() || c.is_ascii_digit());
        prop_assert!(made.is_empty() || made.split('-').all(is_word));
        prop_assert_eq!(slug(&made), made);
    }

    #[test]
    fn a_slug_in_its_own_script_is_one_path_segment_and_is_its_own_slug(
        text in prop_oneof![any::<String>(), made_of(&["e", "'", "\u{301}", "İ", "J\u{30c}", "Σ", " ", "\u{fe0f}"])],
    ) {
        let slugger = Slugger::new().transliterate(false);
        let made = slugger.slug(&text);
        prop_assert!(!made.contains(|c: char| c.is_whitespace() || (c.is_ascii_punctuation() && c != '-')));
        prop_assert_eq!(slugger.slug(&made), made);
    }
}
