//! Files, layers, variables and params.

use std::collections::BTreeMap;

use serde::Deserialize;
use yiron::config::Config;

use super::*;

const FORMATS: [(&str, &str); 4] = [
    (
        "config/app.toml",
        "# note\n[params]\ntitle = \"Café 🍰\"\nsizes = [1, 2]\ntext = \"\"\"\na\nb\n\"\"\"\n",
    ),
    (
        "config/app.yaml",
        "# note\nparams:\n  title: Café 🍰\n  sizes: [1, 2]\n  text: |\n    a\n    b\n",
    ),
    (
        "config/app.yml",
        "params: { title: Café 🍰, sizes: [1, 2], text: \"a\\nb\\n\" }\n",
    ),
    (
        "config/app.json",
        "{\n\"params\": {\"title\": \"Café 🍰\", \"sizes\": [1, 2], \"text\": \"a\\nb\\n\"}\n}\n",
    ),
];

#[test]
fn every_format_reads_the_same_in_every_encoding() {
    let expected = json!({ "title": "Café 🍰", "sizes": [1, 2], "text": "a\nb\n" });
    for (path, text) in FORMATS {
        for (encoding, bytes) in encodings(text) {
            let project = Project::new().file(path, bytes);
            assert_eq!(params(project.builder()), expected, "{path}: {encoding}");
        }
    }
}

#[test]
fn dot_env_reads_the_same_in_every_encoding() {
    for (encoding, bytes) in encodings("FIRST=1\n# note\n\nexport TITLE=\"Café 🍰\"\nLAST=x\n") {
        let project = Project::new()
            .file(".env", bytes)
            .file("config/app.toml", "name = '${FIRST}|${TITLE}|${LAST}'");
        assert_eq!(
            project.builder().build().unwrap().name(),
            "1|Café 🍰|x",
            "{encoding}"
        );
    }
}

#[test]
fn an_encoding_that_cannot_be_read_is_named_and_not_guessed() {
    let files: [(&[u8], &str); 3] = [
        (b"id = 'a'\nname = 'Caf\xe9'", "line 2 is not UTF-8"),
        (b"\xff\xfe\0\0a\0\0\0", "UTF-32"),
        (b"\xff\xfea\0b", "damaged UTF-16"),
    ];
    for (bytes, words) in files {
        let found = mistake(
            Project::new().file("config/app.toml", bytes).builder(),
            words,
        );
        assert_eq!(found.origin().source(), "config/app.toml");
    }
}

#[test]
fn a_file_with_nothing_in_it_is_an_empty_layer() {
    let files = [
        ("toml", "# note"),
        ("yaml", "# note\n"),
        ("yaml", "---\n# note\n"),
        ("json", " \n"),
    ];
    for (extension, text) in files {
        let project = Project::new()
            .file("config/app.toml", "params.a = 1")
            .file(&format!("config/local.{extension}"), text);
        assert_eq!(params(project.builder()), json!({ "a": 1 }), "{text:?}");
    }
}

#[test]
fn a_file_that_is_no_table_is_a_mistake() {
    for (path, text) in [
        ("config/app.json", "[1]"),
        ("config/app.yaml", "- 1"),
        ("config/app.yaml", "word"),
    ] {
        let found = mistakes(Project::new().file(path, text).builder());
        assert_eq!(found[0].origin().source(), path);
    }
}

#[test]
fn endless_nesting_is_a_mistake_and_not_a_stack_overflow() {
    let files = [
        ("config/app.toml", format!("a = {}", "[".repeat(50_000))),
        ("config/app.toml", format!("{}a = 1", "a.".repeat(50_000))),
        (
            "config/app.json",
            format!("{{\"a\": {}", "[".repeat(50_000)),
        ),
        ("config/app.yaml", format!("a: {}", "[".repeat(50_000))),
        ("config/app.yaml", format!("a:\n{}1", "- ".repeat(50_000))),
    ];
    for (path, text) in files {
        let found = mistakes(Project::new().file(path, text).builder());
        assert_eq!(found[0].origin().source(), path);
    }
}

#[test]
fn layers_apply_as_app_overlay_local_code_dot_env_then_process() {
    let project = Project::new()
        .file(
            "config/app.toml",
            "params = { a = 1, b = 1, c = 1, d = 1, e = 1, f = 1 }",
        )
        .file(
            "config/prod.yaml",
            "params: { b: 2, c: 2, d: 2, e: 2, f: 2 }",
        )
        .file("config/dev.toml", "params.a = 0")
        .file(
            "config/local.json",
            r#"{"params": {"c": 3, "d": 3, "e": 3, "f": 3}}"#,
        )
        .file(".env", "APP_ENV=prod\nAPP__PARAMS__E=5\nAPP__PARAMS__F=5");
    let builder = project
        .builder()
        .toml("params = { d = 4, e = 4, f = 4 }")
        .vars([("APP__PARAMS__F", "6")]);
    assert_eq!(
        params(builder),
        json!({ "a": 1, "b": 2, "c": 3, "d": 4, "e": "5", "f": "6" })
    );
}

#[test]
fn the_environment_follows_the_build_unless_it_is_set() {
    let default = if cfg!(debug_assertions) {
        "dev"
    } else {
        "prod"
    };
    assert_eq!(app("").environment().name(), default);
    let project = Project::new()
        .file("config/app.toml", "")
        .file("config/staging.toml", "name = 'Stage'");
    let app = project
        .builder()
        .vars([("APP_ENV", "staging")])
        .build()
        .unwrap();
    assert_eq!((app.environment().name(), app.name()), ("staging", "Stage"));
}

#[test]
fn a_misspelt_environment_does_not_start_without_its_overlay() {
    let project = Project::new().file("config/app.toml", "");
    let found = mistake(
        project.builder().vars([("APP_ENV", "prdo")]),
        "no environment `prdo`",
    );
    assert_eq!(found.suggestion(), Some("prod"));
}

#[test]
fn a_layer_needs_exactly_one_file() {
    mistake(Project::new().builder(), "there is no app.toml");
    let project = Project::new()
        .file("config/app.toml", "")
        .file("config/app.json", "{}");
    mistake(project.builder(), "`config/app.json` is the same layer");
}

#[test]
fn a_table_lies_over_the_files_that_it_includes() {
    let project = Project::new()
        .file(
            "config/app.toml",
            "[params]\n'$include' = ['parts/a.yaml', '${EXTRA:-}']\nown = 1\nlist = [3]",
        )
        .file(
            "config/parts/a.yaml",
            "{ $include: b.json, own: 0, list: [2] }",
        )
        .file("config/parts/b.json", r#"{"deep": true, "list": [1]}"#)
        .file("config/extra.toml", "extra = true");
    assert_eq!(
        params(project.builder()),
        json!({ "deep": true, "list": [1, 2, 3], "own": 1 })
    );
    assert_eq!(
        params(project.builder().vars([("EXTRA", "extra.toml")]))["extra"],
        true
    );
}

#[test]
fn a_layer_from_code_includes_from_the_config_folder() {
    let project = Project::new().file("config/part.toml", "a = 1");
    let builder = project
        .builder()
        .config(json!({ "params": { "$include": "part.toml" } }));
    assert_eq!(params(builder), json!({ "a": 1 }));
}

#[test]
fn a_missing_or_circular_include_is_a_mistake() {
    let project = Project::new()
        .file("config/app.toml", "'$include' = 'prats.toml'")
        .file("config/parts.toml", "'$include' = 'app.toml'");
    assert_eq!(
        mistake(project.builder(), "cannot read").suggestion(),
        Some("parts.toml")
    );
    let project = project.file("config/app.toml", "'$include' = 'parts.toml'");
    mistake(project.builder(), "includes itself");
}

#[test]
fn lists_append_unless_a_marker_says_otherwise() {
    let builder = toml("params = { add = [1], swap = [1], gone = 1, table = { a = 1 } }").toml(
        "[params]
        add = [2]
        swap.'$replace' = [2]
        gone.'$unset' = true
        table.'$replace' = { b = 2 }",
    );
    assert_eq!(
        params(builder),
        json!({ "add": [1, 2], "swap": [2], "table": { "b": 2 } })
    );
}

#[test]
fn a_misused_marker_is_a_mistake() {
    assert_eq!(
        mistake(toml("params.a.'$replce' = 1"), "no marker").suggestion(),
        Some("$replace")
    );
    mistake(toml("params.a = { '$unset' = true, b = 1 }"), "only key");
    mistake(toml("params.a.'$unset' = false"), "expected true");
    mistake(toml("params.a = [{ '$unset' = true }]"), "not a list item");
}

#[test]
fn references_take_the_variable_or_else_their_default() {
    let vars = [("SET", "x"), ("EMPTY", ""), ("TRICKY", "${SET}'\n")];
    for (written, read) in [
        ("a${SET}b${SET}", "axbx"),
        ("${SET:-d}", "x"),
        ("${EMPTY}", ""),
        ("${EMPTY:-d}", "d"),
        ("${UNSET:-${ALSO_UNSET:-${SET}}}", "x"),
        ("${UNSET:-sqlite://a:-b/{c}}", "sqlite://a:-b/{c}"),
        ("$${SET} $SET $", "${SET} $SET $"),
        ("${TRICKY}", "${SET}'\n"),
    ] {
        assert_eq!(
            params(toml(&format!("params.a = ['{written}']")).vars(vars))["a"][0],
            read
        );
    }
}

#[test]
fn text_from_json_in_code_is_literal() {
    assert_eq!(
        builder()
            .config(json!({ "name": "${X}" }))
            .build()
            .unwrap()
            .name(),
        "${X}"
    );
}

#[test]
fn each_unset_variable_is_reported_once_at_its_key() {
    let found = mistakes(toml("time_zone = '${REGOIN}/${CITY}'").vars([("REGION", "Europe")]));
    assert_eq!(found.len(), 2, "{found}");
    assert_eq!(
        (found[0].origin().key(), found[0].suggestion()),
        ("time_zone", Some("REGION"))
    );
    assert!(found[1].message().contains("`CITY` is not set"));
}

#[test]
fn a_malformed_reference_says_how_to_write_one() {
    for text in ["${", "${}", "${A B}", "${A:default}"] {
        mistake(toml(&format!("name = '{text}'")), "`${NAME:-default}`");
    }
    mistake(
        toml(&format!(
            "name = '{}{}'",
            "${A:-".repeat(999),
            "}".repeat(999)
        )),
        "nest",
    );
}

#[test]
fn a_value_that_is_replaced_needs_no_variable() {
    let builder = toml("params = { a = '${UNSET}', b = '${UNSET}' }")
        .toml("params.a = 'layer'")
        .vars([("APP__PARAMS__B", "${literal}")]);
    assert_eq!(params(builder), json!({ "a": "layer", "b": "${literal}" }));
}

#[derive(Component)]
struct OverriddenPool {
    #[config(default = 1)]
    pool_size: u32,
    #[config(default)]
    password: String,
    #[config(default)]
    lazy: bool,
    #[config(default)]
    hosts: Vec<String>,
    #[config(default)]
    range: (u8, u8),
}

#[tokio::test]
async fn the_type_of_a_property_decides_what_an_override_means() {
    let builder = toml("components.x = 'OverriddenPool'").vars([
        ("APP__COMPONENTS__X__POOL_SIZE", "7"),
        ("APP__COMPONENTS__X__PASSWORD", "007"),
        ("APP__COMPONENTS__X__LAZY", "On"),
        ("APP__COMPONENTS__X__HOSTS", r#"["a", "b"]"#),
        ("APP__COMPONENTS__X__RANGE", "[1, 2]"),
    ]);
    let pool = builder
        .build()
        .unwrap()
        .get::<OverriddenPool>("x")
        .await
        .unwrap();
    assert_eq!(
        (pool.pool_size, &*pool.password, pool.lazy, pool.range),
        (7, "007", true, (1, 2))
    );
    assert_eq!(pool.hosts, ["a", "b"]);
}

#[test]
fn a_number_is_not_taken_for_text_since_it_may_have_lost_its_zeros() {
    let project = Project::new().file(
        "config/app.yaml",
        "components: { x: { class: OverriddenPool, password: 007 } }",
    );
    mistake(project.builder(), "expected text in quotes");
}

#[test]
fn an_override_finds_list_items_and_keys_that_a_variable_cannot_spell() {
    let builder = toml("params = { my-key = 1, pageSize = 1, list = [{ a = 1 }], ab = 1, aB = 1 }")
        .vars([
            ("APP__PARAMS__MY_KEY", "2"),
            ("APP__PARAMS__PAGESIZE", "3"),
            ("APP__PARAMS__LIST__0__A", "4"),
            ("APP__PARAMS__aB", "5"),
        ]);
    let expected =
        json!({ "my-key": "2", "pageSize": "3", "list": [{ "a": "4" }], "ab": 1, "aB": "5" });
    assert_eq!(params(builder), expected);
}

#[test]
fn a_bad_override_is_reported_under_the_name_of_its_variable() {
    for (name, words) in [
        ("APP__COMPONENTS__X__POOL_SIZE", "expected a whole number"),
        ("APP__COMPONENTS__X__POOLSIZE", "has no key `poolsize`"),
        ("APP__PARAMS__LIST__1", "not an index"),
        ("APP__PARAMS__", "APP__KEY__KEY"),
    ] {
        let builder =
            toml("components.x = 'OverriddenPool'\nparams.list = [1]").vars([(name, "many")]);
        assert_eq!(mistake(builder, words).origin().source(), name);
    }
}

#[test]
fn dot_env_keeps_dollar_signs_and_fills_in_references_as_config_does() {
    let text = "A=pa$word\nB=\"$2y$10$x\"\nC='${A}'\nD=${A}/${GIVEN}/${UNSET:-d}\nE=\"\\${A}\"\nF=${PATH:-unseen}\nGIVEN=${UNSET}";
    let project = Project::new()
        .file("config/app.toml", "")
        .file(".env", text);
    let app = project.builder().vars([("GIVEN", "g")]).build().unwrap();
    let values = ["A", "B", "C", "D", "E", "F"].map(|name| app.environment().var(name).unwrap());
    assert_eq!(
        values,
        [
            "pa$word",
            "$2y$10$x",
            "${A}",
            "pa$word/g/d",
            "${A}",
            "unseen"
        ]
    );
}

#[test]
fn a_value_in_dot_env_is_read_as_written_unless_it_is_quoted() {
    for (written, expected) in [
        ("Field Notes", "Field Notes"),
        (" Field  Notes  # the name", "Field  Notes"),
        ("Kim's", "Kim's"),
        ("Kim's and Lee's", "Kim's and Lee's"),
        ("Rock'n'Roll", "Rock'n'Roll"),
        ("5\" disks", "5\" disks"),
        ("The \"Daily\" ${FIRST}", "The \"Daily\" 1"),
        (r"C:\Users\kim", r"C:\Users\kim"),
        (r#"["en","de"]"#, r#"["en","de"]"#),
        (r##"{"a": " #b"}"##, r##"{"a": " #b"}"##),
        (
            r#""Lee, Kim" <kim@example.com>"#,
            r#""Lee, Kim" <kim@example.com>"#,
        ),
        ("a#b", "a#b"),
        ("# nothing", ""),
        ("'a # b' # c", "a # b"),
        (r"'Kim'\''s'", "Kim's"),
        (r"Kim\'s\ blog", "Kim's blog"),
        (r#""a\n\"b\"""#, "a\n\"b\""),
        ("--name='a b'", "--name=a b"),
        ("\"a\nB=b\n# c\"", "a\nB=b\n# c"),
        ("--text='a\nb'", "--text=a\nb"),
    ] {
        let project = Project::new()
            .file("config/app.toml", "")
            .file(".env", format!("FIRST=1\nA={written}\nLAST=Lee's \"own\n"));
        let app = project.builder().build().unwrap();
        assert_eq!(app.environment().var("A"), Some(expected));
        assert_eq!(app.environment().var("LAST"), Some("Lee's \"own"));
    }
}

#[test]
fn any_text_survives_dot_env_in_quotes_and_any_words_without() {
    let words = r#"[a-zé]{1,3}('s)?( [a-zé"'=$\\]{1,4}){1,3}"#;
    crate::seeded::check(
        (r#"[a-zé"'=#${}\\ \n]{0,12}"#, words),
        async |(text, words)| {
            let single = text.replace('\'', r"'\''");
            let double = text
                .replace('\\', r"\\")
                .replace('"', "\\\"")
                .replace('$', r"\$");
            let project = Project::new()
                .file("config/app.toml", "")
                .file(".env", format!("A='{single}'\nB={words}\nC=\"{double}\""));
            let app = project.builder().build().unwrap();
            let values = ["A", "B", "C"].map(|name| app.environment().var(name).unwrap());
            assert_eq!(values, [&text, &words, &text]);
        },
    );
}

#[test]
fn a_bad_line_in_dot_env_is_located_without_being_quoted() {
    for (line, words) in [
        ("top secret", "line 4 is not NAME=value"),
        ("B='top secret", "line 4 opens a quote"),
        ("B='top' secret", "line 4 goes on after its closing quote"),
        (r#"B="top\secret""#, "line 4 has a backslash"),
    ] {
        let project = Project::new()
            .file("config/app.toml", "")
            .file(".env", format!("A='top secret'\n\n# note\n{line}\nC=1\n"));
        assert!(
            !mistake(project.builder(), words)
                .to_string()
                .contains("secret")
        );
    }
}

#[test]
fn a_variable_changes_one_part_of_the_json_in_another() {
    let builder = builder().vars([
        ("APP__PARAMS__LANGUAGES", r#"["en", "de"]"#),
        ("APP__PARAMS__LANGUAGES__1", "fr"),
        ("APP__PARAMS__SMTP", r#"{"host": "mail", "port": 25}"#),
        ("APP__PARAMS__SMTP__PORT", "587"),
    ]);
    assert_eq!(
        params(builder),
        json!({ "languages": ["en", "fr"], "smtp": { "host": "mail", "port": "587" } })
    );
}

#[test]
fn a_folder_called_dot_env_is_passed_over() {
    let project = Project::new()
        .file("config/app.toml", "id = 'a'")
        .file(".env/pyvenv.cfg", "");
    assert_eq!(project.builder().build().unwrap().id(), "a");
}

#[test]
fn dot_env_does_not_change_the_process() {
    let project = Project::new()
        .file("config/app.toml", "")
        .file(".env", "KERNEL_TEST_SECRET=s3");
    let app = project.builder().build().unwrap();
    assert_eq!(app.environment().var("KERNEL_TEST_SECRET"), Some("s3"));
    assert_eq!(std::env::var_os("KERNEL_TEST_SECRET"), None);
    assert!(!format!("{:?}", app.environment()).contains("s3"));
}

#[test]
fn params_are_read_by_path_and_type() {
    let app = app("params = { mail = { port = 25 }, 'a.b' = true }");
    let params = app.params();
    assert_eq!(params.get::<u16>("mail.port").unwrap(), 25);
    assert!(params.get::<bool>("a.b").unwrap());
    assert_eq!(params.get::<Option<u16>>("mail.host").unwrap(), None);
    assert!(failure(params.get::<u16>("mail.prot")).contains("did you mean `port`?"));
    assert!(
        failure(params.get::<bool>("mail.port"))
            .contains("params.mail.port: expected true or false")
    );
}

#[test]
fn nested_values_are_read_into_the_users_types_and_checked() {
    #[derive(Debug, Deserialize, PartialEq)]
    #[serde(rename_all = "snake_case")]
    enum Retry {
        Never,
        After(f64),
    }
    #[derive(Debug, Deserialize, PartialEq)]
    struct Policy {
        by_status: BTreeMap<u16, Retry>,
    }
    let read = |text| Config::toml(text).unwrap().deserialize::<Policy>();
    let policy = read("by_status = { 404 = 'never', 503 = { after = 2 } }").unwrap();
    assert_eq!(
        policy.by_status,
        [(404, Retry::Never), (503, Retry::After(2.0))].into()
    );

    let found = read("by_status.404 = 'nevr'\nextra = 1").unwrap_err();
    assert_eq!(found[0].origin().key(), "extra");
    assert_eq!(
        (found[1].origin().key(), found[1].suggestion()),
        ("by_status.404", Some("never"))
    );
}

#[test]
fn a_table_laid_over_text_in_params_keeps_nothing_of_it() {
    let builder = toml("params = { a = '${UNSET}', b = 'Text' }")
        .toml("params.a.x = 1")
        .vars([("APP__PARAMS__B__X", "2")]);
    assert_eq!(
        params(builder),
        json!({ "a": { "x": 1 }, "b": { "x": "2" } })
    );
}
