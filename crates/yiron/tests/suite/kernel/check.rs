//! What the boot check finds, and how it words it.

#![allow(dead_code, reason = "these classes are checked and never built")]

use super::*;

#[derive(Component)]
struct CheckedRouter {
    #[config(default)]
    enable_pretty_url: bool,
    #[config(default)]
    ports: Vec<u16>,
    #[config]
    host: String,
}

#[test]
fn every_mistake_is_listed_at_once_with_its_file_key_and_suggestion() {
    let project = Project::new()
        .file(
            "config/app.toml",
            "timeZone = 'UTC'
            components.router = { class = 'CheckedRouter', enablePrettyUrl = true, ports = [80] }
            components.other = 'CheckedRuoter'",
        )
        .file(
            "config/test.yaml",
            "components: { router: { ports: [443, 70000] } }",
        )
        .file("config/local.json", r#"{"name": "${TITLE}"}"#);
    let found = mistakes(
        project
            .builder()
            .vars([("APP_ENV", "test"), ("APP__LANGUAGE", "en_GB")]),
    );
    assert_eq!(
        found.to_string(),
        "7 mistakes:
- config/local.json: name: the variable `TITLE` is not set and has no default
- APP__LANGUAGE: language: `en_GB` is not a language tag such as `en` or `pt-BR`; did you mean `en-GB`?
- config/app.toml: components.other: `CheckedRuoter` is not a known component class; did you mean `CheckedRouter`?
- config/test.yaml: components.router.ports[1]: expected a whole number from 0 to 65535, found the number 70000
- config/app.toml: components.router: `CheckedRouter` needs the key `host`
- config/app.toml: components.router.enablePrettyUrl: `CheckedRouter` has no key `enablePrettyUrl`; did you mean `enable_pretty_url`?
- config/app.toml: timeZone: the application has no key `timeZone`; did you mean `time_zone`?"
    );
}

#[test]
fn a_key_that_is_near_nothing_gets_the_list_of_keys() {
    let builder = toml("components.x = { class = 'CheckedRouter', host = '', zzz = 1 }");
    let found = mistake(
        builder,
        "(known: `enable_pretty_url`, `host`, `lifetime`, `ports`)",
    );
    assert_eq!(found.suggestion(), None);
}

#[test]
fn every_file_that_does_not_parse_is_reported_with_its_line() {
    let project = Project::new()
        .file("config/app.toml", "id = 'a'\nname = ")
        .file("config/test.yaml", "id: a\nname: @")
        .file("config/local.json", "{\n,}");
    let found = mistakes(project.builder().vars([("APP_ENV", "test")]));
    let sources: Vec<_> = found.iter().map(|it| it.origin().source()).collect();
    assert_eq!(
        sources,
        ["config/app.toml", "config/test.yaml", "config/local.json"]
    );
    assert!(
        found.iter().all(|it| it.message().contains("line 2")),
        "{found}"
    );
}

#[test]
fn a_mistake_in_an_included_file_names_that_file() {
    let project = Project::new()
        .file("config/app.toml", "components.x.'$include' = 'router.toml'")
        .file("config/router.toml", "class = 'CheckedRouter'\nhost = []");
    assert_eq!(
        mistake(project.builder(), "expected text")
            .origin()
            .to_string(),
        "config/router.toml: host"
    );
}

#[test]
fn a_mistake_in_config_from_code_names_the_line_of_code() {
    let (builder, line) = (builder().toml("idd = 'a'"), line!());
    assert_eq!(
        mistake(builder, "no key").origin().source(),
        format!("{}:{line}", file!())
    );
}

#[test]
fn a_section_of_the_wrong_shape_is_a_mistake() {
    for key in [
        "components",
        "modules",
        "params",
        "aliases",
        "events",
        "container",
        "container.definitions",
    ] {
        assert_eq!(
            mistake(
                toml(&format!("{key} = [1]")),
                "expected a table, found a list"
            )
            .origin()
            .key(),
            key
        );
    }
    mistake(builder().config(json!(1)), "expected a table");
    mistake(toml("container.singletons = {}"), "known: `definitions`");
    mistake(
        toml("components.x = { class = 'KernelJournal', lifetime = 'forever' }"),
        "`singleton`, `request`, `transient`",
    );
}

#[test]
fn a_definition_is_checked_though_nothing_uses_it() {
    mistake(
        toml("container.definitions.spare = 'CheckedRouter'"),
        "needs the key `host`",
    );
    assert_eq!(
        mistake(
            toml("container.definitions.CheckedRouter.hots = ''"),
            "no key"
        )
        .suggestion(),
        Some("host")
    );
    assert_eq!(
        mistake(toml("container.definitions.CheckedRuoter = {}"), "neither").suggestion(),
        Some("CheckedRouter")
    );
}

#[test]
fn a_mistake_in_the_defaults_of_a_class_is_listed_once_for_all_its_objects() {
    let text = "container.definitions.CheckedRouter.host = 1\ncomponents = { a = 'CheckedRouter', b = 'CheckedRouter' }";
    assert_eq!(
        mistake(toml(text), "expected text").origin().key(),
        "container.definitions.CheckedRouter.host"
    );
}

trait CheckedFuel: Send + Sync {}

#[derive(Component)]
#[component(implements(CheckedFuel))]
struct CheckedDiesel;

impl CheckedFuel for CheckedDiesel {}

#[derive(Component)]
struct CheckedEngine {
    fuel: Arc<dyn CheckedFuel>,
}

#[derive(Component)]
struct CheckedCar {
    engine: Arc<CheckedEngine>,
}

#[test]
fn a_missing_dependency_names_the_field_and_the_classes_that_would_do() {
    let words = "nothing provides `CheckedFuel`: bind it in `container.definitions` to one of `CheckedDiesel`";
    let found = mistake(
        toml("components = { a = 'CheckedCar', b = 'CheckedCar' }"),
        words,
    );
    assert!(found.origin().source().contains("check.rs:"));
    assert_eq!(found.origin().key(), "CheckedEngine.fuel");
}

#[test]
fn a_dependency_chosen_by_id_must_exist_and_fit() {
    let with = |id| {
        toml(&format!(
            "components = {{ tank = 'KernelJournal', x = {{ class = 'CheckedEngine', fuel = '{id}' }} }}"
        ))
    };
    assert_eq!(
        mistake(with("tnak"), "no component or definition").suggestion(),
        Some("tank")
    );
    mistake(with("tank"), "`KernelJournal`, which is no `CheckedFuel`");
}

#[derive(Component)]
struct CheckedHen {
    egg: Arc<CheckedEgg>,
}

#[derive(Component)]
struct CheckedEgg {
    hen: Arc<CheckedHen>,
}

#[derive(Component)]
struct CheckedLink {
    next: Vec<Arc<CheckedLink>>,
}

#[test]
fn a_cycle_is_shown_from_end_to_end() {
    mistake(
        toml("bootstrap = ['CheckedHen']"),
        "circular dependency: `CheckedHen` -> `CheckedEgg` -> `CheckedHen`",
    );
    let ids = "components = { a = { class = 'CheckedLink', next = ['b'] }, b = { class = 'CheckedLink', next = ['a'] } }";
    mistake(
        toml(ids),
        "the component `a` -> the component `b` -> the component `a`",
    );
    mistake(
        toml("container.definitions.CheckedLink.next = [{}]"),
        "circular dependency",
    );
    let factory = Definition::factory(|number: Arc<u8>| Ok(number));
    mistake(builder().define(factory), "`u8` -> `u8`");
}

#[test]
fn a_class_nested_in_itself_a_few_times_is_no_cycle() {
    let app = app(
        "components.x = { class = 'CheckedLink', next = [{ next = [{}, {}] }, 'CheckedLink'] }",
    );
    assert!(app.has("x"));
}

#[test]
fn a_singleton_cannot_hold_what_lives_for_a_request_even_through_a_transient() {
    let text = "components.car = 'CheckedCar'
        [container.definitions]
        CheckedFuel = 'CheckedDiesel'
        CheckedDiesel.lifetime = 'request'
        CheckedEngine.lifetime = 'transient'";
    let words = "a singleton cannot hold what lives for one request: the component `car` -> `CheckedEngine` -> `CheckedDiesel`";
    assert_eq!(mistake(toml(text), words).origin().key(), "components.car");
    assert!(
        toml(text)
            .toml("components.car = { class = 'CheckedCar', lifetime = 'request' }")
            .build()
            .is_ok()
    );
}

#[tokio::test]
async fn start_returns_the_mistakes_as_an_error_that_keeps_them_from_visitors() {
    let error = toml("idd = 1\nnmae = 2").start().await.unwrap_err();
    assert_eq!(error.downcast_ref::<Mistakes>().unwrap().len(), 2);
    assert!(!error.message().contains("idd"));
}
