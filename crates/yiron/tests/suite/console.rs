//! Console controllers, and the built-in commands that need no database.

use yiron::console::{AfterCommand, BeforeCommand};
use yiron::prelude::*;
use yiron::test::Client;

mod commands {
    use yiron::console::Color;
    use yiron::prelude::*;

    #[derive(Debug, serde::Deserialize)]
    #[serde(rename_all = "snake_case")]
    enum Leaf {
        Green,
        Black,
    }

    #[derive(Component)]
    pub struct KettleController {
        #[config(default = "steel")]
        make: String,
    }

    #[controller(console, default_action = "brew")]
    impl KettleController {
        /// Makes tea.
        ///
        /// It takes a while.
        #[action]
        async fn brew(
            &self,
            console: &Console,
            /// How many cups
            cups: u8,
            leaf: Option<Leaf>,
            extras: Vec<String>,
            #[option(short = 't')]
            #[default(90)]
            water_heat: i32,
            #[option] quick: bool,
        ) {
            console.say(format!(
                "{} {cups} {leaf:?} {extras:?} {water_heat} {quick}",
                self.make
            ));
        }

        #[action]
        async fn ask(&self, console: &Console, #[inject] security: Security) -> Result<u8> {
            let (name, size) = (
                console.prompt("Name?", Some("Ann"))?,
                console.select("Size?", &["s", "m"])?,
            );
            security.sign("order", &name)?;
            console.say(format!("{name} {size}"));
            Ok(if console.confirm("Milk?")? { 0 } else { 7 })
        }

        #[action]
        async fn show(&self, console: &Console) {
            let progress = console.progress(3);
            progress.advance(2);
            console.table(
                ["Tea", "Cups"],
                [
                    ["緑茶".to_owned(), progress.position().to_string()],
                    ["a\n\u{1b}".to_owned(), "1".to_owned()],
                ],
            );
            console.say(console.paint("hot", Color::Red));
        }
    }
}

fn builder(config: &str) -> AppBuilder {
    let own = json!({ "console": { "controller_namespace": concat!(module_path!(), "::commands") }, "components": { "log": { "targets": [] } } });
    yiron::builder().config(own).toml(config)
}

/// The output of a success, or else the exit code and the errors.
async fn run(client: &Client, line: &str, input: &str) -> String {
    let done = client
        .command(&Vec::from_iter(line.split_whitespace()), input)
        .await;
    if done.exit_code == 0 {
        done.stdout.trim_end().to_owned()
    } else {
        format!("{}: {}", done.exit_code, done.stderr.trim_end())
    }
}

#[tokio::test]
async fn words_become_typed_arguments_and_options() {
    let client = Client::start(builder("console.controller_map.kettle.make = 'glass'"))
        .await
        .unwrap();
    for (line, expected) in [
        ("kettle 2", "glass 2 None [] 90 false"),
        (
            "kettle/brew 2 green a,b c -t -5 --quick",
            r#"glass 2 Some(Green) ["a", "b", "c"] -5 true"#,
        ),
        (
            "--interactive 0 kettle --water-heat=80 --quick=0 1",
            "glass 1 None [] 80 false",
        ),
        (
            "kettle 300",
            "2: error: the value of `cups` is not valid: expected a whole number in range",
        ),
        (
            "ketle/brew",
            "2: error: there is no command `ketle/brew`; did you mean `kettle/brew`?",
        ),
        (
            "brew",
            "2: error: there is no command `brew`; did you mean `kettle/brew`?",
        ),
    ] {
        assert_eq!(run(&client, line, "").await, expected);
    }
    for (line, part) in [
        ("kettle", "<CUPS>"),
        ("kettle 1 --quik", "'--quick'"),
        ("kettle 1 red", "`green` or `black`"),
    ] {
        let answer = run(&client, line, "").await;
        assert!(
            answer.starts_with("2: ") && answer.contains(part),
            "{answer}"
        );
    }
}

#[test]
fn no_command_line_panics() {
    let word = r"(kettle|help|--|-|--color|--interactive|-t|--quick=|/|config/show|\PC{0,4})";
    crate::seeded::check(
        proptest::collection::vec(word, 0..5),
        async |words: Vec<String>| {
            let client = Client::start(builder("console.controller_map.serve = false"))
                .await
                .unwrap();
            assert!(
                client
                    .command(&Vec::from_iter(words.iter().map(String::as_str)), "")
                    .await
                    .exit_code
                    <= 2
            );
        },
    );
}

#[tokio::test]
async fn help_comes_from_doc_comments_and_is_the_default_route() {
    let client = Client::start(builder("")).await.unwrap();
    let all = run(&client, "", "").await;
    assert!(
        all.contains("Makes tea.\n") && all.contains("migrate/up") && !all.contains("a while"),
        "{all}"
    );
    assert_eq!(run(&client, "--help", "").await, all);
    let one = run(&client, "help kettle/brew", "").await;
    assert!(
        [
            "It takes a while.",
            "How many cups",
            "-t, --water-heat",
            "[default: 90]"
        ]
        .iter()
        .all(|it| one.contains(it)),
        "{one}"
    );
    assert_eq!(run(&client, "kettle --help", "").await, one);
    assert!(!run(&client, "help kettle", "").await.contains("migrate"));
}

#[tokio::test]
async fn questions_are_asked_again_and_never_without_somebody_to_answer() {
    let client = Client::start(builder("")).await.unwrap();
    assert_eq!(run(&client, "kettle/ask", "\nxl\nM\nyes\n").await, "Ann m");
    assert!(
        run(&client, "kettle/ask", "Bo\ns\n")
            .await
            .starts_with("7: Name? [Ann] Size? (s, m) Milk?")
    );
    assert_eq!(
        run(&client, "kettle/ask --interactive=0", "Bo\ns\n").await,
        r#"1: error: there was no answer to "Size? (s, m)""#
    );
}

#[tokio::test]
async fn a_table_lines_up_and_colours_are_off_unless_asked_for() {
    let client = Client::start(builder("")).await.unwrap();
    assert_eq!(
        run(&client, "kettle/show", "").await,
        "Tea        Cups\n緑茶       2\na\\n\\u{1b}  1\nhot"
    );
    assert!(
        run(&client, "kettle/show --color=1", "")
            .await
            .ends_with("\u{1b}[31mhot\u{1b}[0m")
    );
}

#[tokio::test]
async fn modules_have_commands_and_events_go_around_them() {
    let config = "modules.shop.console = { default_route = 'pot/show', controller_map.pot = 'KettleController' }";
    let refuse = |event: &mut Event<BeforeCommand>| {
        if event.console.route() == "kettle/show" {
            event.cancel();
        }
    };
    let builder = builder(config)
        .on(refuse)
        .on(|event: &mut Event<AfterCommand>| event.console.say(event.console.module().id()));
    let client = Client::start(builder).await.unwrap();
    assert!(
        run(&client, "shop/pot 1", "")
            .await
            .starts_with("steel 1 None [] 90 false\nshop")
    );
    assert!(run(&client, "shop", "").await.starts_with("Tea"));
    assert_eq!(run(&client, "kettle/show", "").await, "1: ");
}

#[test]
fn mistakes_in_the_console_table_surface_at_boot() {
    let config = "console = { default_rout = 'x', controller_map = { ketle = false, kettle = { default_action = 'brw', mak = 1 } } }";
    let mistakes = builder(config).vars([]).build().unwrap_err();
    assert_eq!(
        Vec::from_iter(mistakes.iter().filter_map(|it| it.suggestion())),
        ["kettle", "make", "brew", "default_route"]
    );
}

#[tokio::test]
async fn config_is_shown_with_its_origins_and_without_secrets() {
    let config = r#"params = { size = 3, dsn = "hunter1", url = "x://me:hunter2@host", header = "Key ${PAY_SECRET}", smtp.password = 42, lists = ["a"] }"#;
    let client = Client::start(builder(config).vars([
        ("PAY_SECRET", "hunter3"),
        ("APP_SECRET", "hunter4 hunter4 hunter4"),
        ("APP__PARAMS__SIZE", "4"),
    ]))
    .await
    .unwrap();
    let shown = run(&client, "config/show", "").await;
    assert!(
        !shown.contains("hunter")
            && shown.contains("params.smtp.password = ***")
            && shown.contains(r#"params.lists[0] = "a"  # crates"#),
        "{shown}"
    );
    assert_eq!(
        run(&client, "config/show params.size", "").await,
        r#"params.size = "4"  # APP__PARAMS__SIZE"#
    );
    assert!(
        run(&client, "config/show parms", "")
            .await
            .ends_with("did you mean `params`?")
    );
}

#[tokio::test]
async fn the_checklist_is_for_production() {
    let client = Client::start(builder("")).await.unwrap();
    assert_eq!(
        run(&client, "check", "").await,
        "No mistakes in `app` (test)."
    );
    assert_eq!(run(&client, "check --strict", "").await, "1: ");
    let client = Client::start(
        builder("components.url_manager.host_info = 'https://a.example'")
            .vars([("APP_ENV", "prod")]),
    )
    .await
    .unwrap();
    let list = run(&client, "check", "").await;
    assert!(
        list.contains("OPEN  APP_SECRET") && list.contains("ok    `url_manager.host_info`"),
        "{list}"
    );
}

#[tokio::test]
async fn caches_are_flushed_by_name_or_all_at_once() {
    let client = Client::start(builder("components = { cache = 'FileCache', near = 'MemoryCache' }\nconsole.default_route = 'cache'")).await.unwrap();
    let cache = client
        .app()
        .resolve::<Arc<FlushedCacheHolder>>()
        .await
        .unwrap()
        .cache
        .clone();
    #[derive(Component)]
    struct FlushedCacheHolder {
        cache: yiron::cache::Cache,
    }
    for line in ["cache/flush", "cache/flush cache", "cache/flush-all"] {
        cache
            .set("a", 1, yiron::cache::Expiry::never())
            .await
            .unwrap();
        assert_eq!(
            (&*run(&client, line, "").await, cache.get::<u8>("a").await),
            ("Emptied cache", None)
        );
    }
    assert!(
        client
            .command(&["cache/flush", "near"], "")
            .await
            .stderr
            .contains("restart")
    );
    assert!(
        run(&client, "cache/flush cahce", "")
            .await
            .ends_with("did you mean `cache`?")
    );
    assert!(run(&client, "", "").await.ends_with("near   one process"));
}
