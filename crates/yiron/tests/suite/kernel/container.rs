//! Injection, definitions and lifetimes.

use yiron::config::{Environment, Params};
use yiron::di::Scope;

use super::*;

trait WiredGreeter: Send + Sync {
    fn greet(&self) -> String;
}

type Greeter = Arc<dyn WiredGreeter>;

#[derive(Component)]
#[component(implements(WiredGreeter))]
struct WiredHello {
    #[config(default = "hello")]
    word: String,
}

impl WiredGreeter for WiredHello {
    fn greet(&self) -> String {
        self.word.clone()
    }
}

fn hello(word: &str) -> Greeter {
    Arc::new(WiredHello { word: word.into() })
}

#[derive(Component)]
struct WiredDesk {
    greeter: Greeter,
}

#[derive(Component)]
struct WiredLobby {
    desk: Arc<WiredDesk>,
}

/// What arrives through two levels of injection.
async fn greeting(builder: AppBuilder) -> String {
    let lobby: Arc<WiredLobby> = builder.build().unwrap().resolve().await.unwrap();
    lobby.desk.greeter.greet()
}

const BOUND: &str = "container.definitions.WiredGreeter = 'WiredHello'";

#[tokio::test]
async fn config_binds_a_trait_to_a_class_a_table_or_an_id() {
    assert_eq!(greeting(toml(BOUND)).await, "hello");
    let table = "container.definitions.WiredGreeter = { class = 'WiredHello', word = 'hi' }";
    assert_eq!(greeting(toml(table)).await, "hi");
    let id = "container.definitions = { WiredGreeter = 'terse', terse = { class = 'WiredHello', word = 'yo' } }";
    assert_eq!(greeting(toml(id)).await, "yo");
}

#[tokio::test]
async fn a_binding_in_code_takes_the_place_of_the_one_in_config() {
    let binding =
        Definition::bind::<dyn WiredGreeter, WiredHello>().config(json!({ "word": "code" }));
    assert_eq!(greeting(toml(BOUND).define(binding)).await, "code");

    let config = toml(BOUND).toml("container.definitions = { WiredHello = 'terse', terse = { class = 'WiredHello', word = 'yo' } }");
    assert_eq!(
        greeting(config.define(Definition::class::<WiredHello>())).await,
        "hello"
    );
}

#[tokio::test]
async fn a_trait_bound_to_a_class_gives_the_object_that_the_class_gives() {
    for components in ["", "components.x = { class = 'WiredHello', word = 'hi' }"] {
        let app = toml(BOUND).toml(components).build().unwrap();
        let by_class: Greeter = app.resolve::<Arc<WiredHello>>().await.unwrap();
        assert!(
            Arc::ptr_eq(&by_class, &app.resolve().await.unwrap()),
            "{components}"
        );
    }
}

#[test]
fn a_binding_must_name_a_class_that_implements_the_trait() {
    let bound_to = |value| {
        builder().config(json!({ "container": { "definitions": { "WiredGreeter": value } } }))
    };
    mistake(bound_to(json!("WiredDesk")), "is no `WiredGreeter`");
    mistake(bound_to(json!({})), "`class` is required");
    mistake(bound_to(json!(null)), "`class` is required");
    mistake(bound_to(json!(5)), "expected a class name or a table");
    mistake(
        builder().define(Definition::bind::<dyn WiredGreeter, WiredDesk>()),
        "implements(WiredGreeter)",
    );
}

#[tokio::test]
async fn a_ready_instance_is_handed_out_as_it_is() {
    let ready = hello("ready");
    let app = builder()
        .define(Definition::instance(ready.clone()))
        .build()
        .unwrap();
    assert!(Arc::ptr_eq(&ready, &app.resolve().await.unwrap()));
}

#[tokio::test]
async fn a_factory_runs_on_first_use_with_its_arguments_injected() {
    let factory = Definition::factory(|journal: Journal, params: Params| {
        journal.note("made");
        Ok(hello(&params.get::<String>("word")?))
    });
    let app = toml("params.word = 'plain'")
        .define(factory)
        .start()
        .await
        .unwrap();
    assert!(notes(&app).await.is_empty());
    for _ in 0..2 {
        assert_eq!(app.resolve::<Greeter>().await.unwrap().greet(), "plain");
    }
    assert_eq!(notes(&app).await, ["made"]);
}

#[tokio::test]
async fn a_factory_can_be_async() {
    let factory = Definition::async_factory(async |environment: Environment| {
        tokio::task::yield_now().await;
        Ok(hello(environment.var("WORD").or_not_found()?))
    });
    assert_eq!(
        greeting(builder().vars([("WORD", "later")]).define(factory)).await,
        "later"
    );
}

#[test]
fn the_arguments_of_a_factory_are_checked_at_boot() {
    let factory = Definition::factory(|greeter: Greeter| Ok(Arc::new(greeter.greet())));
    let found = mistake(builder().define(factory), "nothing provides `WiredGreeter`");
    assert!(found.origin().source().contains("container.rs:"));
}

#[test]
fn a_definition_in_code_is_checked_as_config_is() {
    let class = || Definition::class::<WiredHello>();
    mistake(
        builder().define(class().config(json!({ "wrod": "x" }))),
        "no key `wrod`",
    );
    mistake(
        builder().define(class().config(json!([]))),
        "expected a table",
    );
    mistake(
        builder().define(class().config(json!({ "$include": "a.toml" }))),
        "`$include` works only",
    );
    mistake(
        builder().define(Definition::instance(hello("")).config(json!({ "word": "x" }))),
        "no key `word`",
    );
    mistake(
        builder().define(Definition::instance(hello("")).lifetime(Lifetime::Transient)),
        "use a factory",
    );
    mistake(
        builder().define_named("Polite", class()),
        "starts in lower case",
    );
    mistake(
        builder().component("Polite", class()),
        "starts in lower case",
    );
}

#[derive(Component)]
struct WiredButler {
    #[inject("polite")]
    greeter: Greeter,
}

#[tokio::test]
async fn a_named_definition_is_injected_by_its_name() {
    let from_config = toml(
        "[container.definitions]
        polite = { class = 'basic' }
        basic = { class = 'WiredHello', word = 'good day' }",
    );
    let from_code = builder().define_named("polite", Definition::instance(hello("good day")));
    for builder in [from_config, from_code] {
        let butler: Arc<WiredButler> = builder.build().unwrap().resolve().await.unwrap();
        assert_eq!(butler.greeter.greet(), "good day");
    }
}

#[test]
fn a_definition_cannot_extend_itself() {
    let found = mistakes(toml(
        "container.definitions = { a = 'b', b = { class = 'a' } }",
    ));
    assert!(
        found
            .iter()
            .all(|it| it.message().contains("extends itself")),
        "{found}"
    );
}

#[derive(Component)]
struct WiredChoir {
    lead: Option<Greeter>,
    voices: Vec<Greeter>,
}

#[tokio::test]
async fn an_optional_dependency_is_there_only_when_it_is_configured() {
    for (text, expected) in [
        ("", None),
        (BOUND, Some("hello")),
        (
            "components.x = { class = 'WiredHello', word = 'x' }",
            Some("x"),
        ),
        (
            "container.definitions.WiredChoir.lead = { class = 'WiredHello', word = 'own' }",
            Some("own"),
        ),
        (
            "container.definitions = { WiredGreeter = 'WiredHello', WiredChoir.lead = '' }",
            None,
        ),
    ] {
        let choir: Arc<WiredChoir> = app(text).resolve().await.unwrap();
        assert_eq!(
            choir.lead.as_ref().map(|it| it.greet()).as_deref(),
            expected,
            "{text}"
        );
    }
}

#[tokio::test]
async fn a_list_shares_the_objects_it_names_by_id_and_owns_the_rest() {
    let app = app(
        "components.x = { class = 'WiredHello', word = 'x' }
        components.choir = { class = 'WiredChoir', voices = ['x', 'WiredHello', { class = 'WiredHello', word = 'z' }] }",
    );
    let choir = app.get::<WiredChoir>("choir").await.unwrap();
    let words: Vec<_> = choir.voices.iter().map(|it| it.greet()).collect();
    assert_eq!(words, ["x", "hello", "z"]);
    assert!(Arc::ptr_eq(&choir.voices[0], &app.get("x").await.unwrap()));
}

#[tokio::test]
async fn a_variable_can_hold_a_list_of_objects() {
    let builder = toml("components.choir = 'WiredChoir'")
        .vars([("APP__COMPONENTS__CHOIR__VOICES", r#"["WiredHello"]"#)]);
    let choir = builder
        .build()
        .unwrap()
        .get::<WiredChoir>("choir")
        .await
        .unwrap();
    assert_eq!(choir.voices.len(), 1);
}

#[tokio::test]
async fn of_several_components_of_a_type_the_one_named_like_the_field_is_injected() {
    let two = "components = { a = 'WiredHello', b = 'WiredHello', desk = 'WiredDesk' }";
    mistake(toml(two), "`a`, `b` are each a `WiredGreeter`");
    assert_eq!(
        greeting(toml(two).toml("components.greeter = { class = 'WiredHello', word = 'me' }"))
            .await,
        "me"
    );
}

#[tokio::test]
async fn the_defaults_of_a_class_lie_under_each_of_its_objects() {
    let components =
        "components = { plain = 'WiredHello', own = { class = 'WiredHello', word = 'own' } }";
    let from_config = toml("container.definitions.WiredHello.word = 'default'");
    let from_code =
        builder().define(Definition::class::<WiredHello>().config(json!({ "word": "default" })));
    for builder in [from_config, from_code] {
        let app = builder.toml(components).build().unwrap();
        assert_eq!(
            app.get::<WiredHello>("plain").await.unwrap().word,
            "default"
        );
        assert_eq!(app.get::<WiredHello>("own").await.unwrap().word, "own");
        assert_eq!(
            app.create_object::<WiredHello>(json!({}))
                .await
                .unwrap()
                .word,
            "default"
        );
    }
}

#[tokio::test]
async fn the_defaults_of_a_class_may_leave_a_dependency_to_each_object() {
    let builder = toml(
        "container.definitions.WiredDesk.lifetime = 'transient'
        components.desk = { class = 'WiredDesk', greeter = 'WiredHello' }",
    );
    assert_eq!(greeting(builder).await, "hello");
}

#[derive(Clone, Component)]
#[component(handle)]
struct WiredHandle {
    #[state]
    shared: Arc<u8>,
}

#[tokio::test]
async fn a_handle_is_injected_as_a_clone_of_the_one_object() {
    let app = app("");
    let (first, second): (WiredHandle, WiredHandle) =
        (app.resolve().await.unwrap(), app.resolve().await.unwrap());
    assert!(Arc::ptr_eq(&first.shared, &second.shared));
    assert!(
        app.resolve::<Option<WiredHandle>>()
            .await
            .unwrap()
            .is_none()
    );
}

/// Whether two uses give one object: within a request, and in two requests.
async fn sharing<T: Send + Sync + 'static>(builder: AppBuilder) -> (bool, bool) {
    let (app, one, other) = (builder.build().unwrap(), Scope::request(), Scope::request());
    let first = app.get_in::<T>(&one, "x").await.unwrap();
    let (again, elsewhere) = (
        app.get_in(&one, "x").await.unwrap(),
        app.get_in(&other, "x").await.unwrap(),
    );
    (Arc::ptr_eq(&first, &again), Arc::ptr_eq(&first, &elsewhere))
}

#[tokio::test]
async fn the_lifetime_decides_who_shares_an_object() {
    for (lifetime, expected) in [
        (Lifetime::Singleton, (true, true)),
        (Lifetime::Request, (true, false)),
        (Lifetime::Transient, (false, false)),
    ] {
        let config =
            json!({ "components": { "x": { "class": "WiredHello", "lifetime": lifetime } } });
        assert_eq!(
            sharing::<WiredHello>(builder().config(config)).await,
            expected
        );
        let factory = Definition::factory(|| Ok(Arc::new(1_u8))).lifetime(lifetime);
        assert_eq!(
            sharing::<u8>(builder().component("x", factory)).await,
            expected
        );
    }
}

#[derive(Component)]
#[component(lifetime = "request")]
struct WiredBasket;

#[derive(Component)]
#[component(lifetime = "transient")]
struct WiredTill {
    basket: Arc<WiredBasket>,
}

#[tokio::test]
async fn a_class_has_its_own_lifetime_unless_config_gives_another() {
    assert_eq!(
        sharing::<WiredBasket>(toml("components.x = 'WiredBasket'")).await,
        (true, false)
    );
    let text = "components.x = { class = 'WiredBasket', lifetime = 'singleton' }";
    assert_eq!(sharing::<WiredBasket>(toml(text)).await, (true, true));
}

#[tokio::test]
async fn what_lives_for_a_request_is_shared_in_it_and_freed_with_it() {
    let (recipe, scope) = (
        app("").recipe::<Arc<WiredTill>>().unwrap(),
        Scope::request(),
    );
    let (first, second) = (
        recipe.make(&scope).await.unwrap(),
        recipe.make(&scope).await.unwrap(),
    );
    assert!(!Arc::ptr_eq(&first, &second) && Arc::ptr_eq(&first.basket, &second.basket));
    let basket = Arc::downgrade(&first.basket);
    drop((first, second, scope));
    assert!(basket.upgrade().is_none());
    assert!(failure(recipe.make(&Scope::default()).await).contains("outside of one"));
}

#[tokio::test]
async fn the_locator_says_what_is_wrong_with_an_id_or_a_type() {
    let app = app("components.greeter = 'WiredHello'");
    assert!(app.has("greeter") && !app.has("greter"));
    assert!(failure(app.get::<WiredHello>("greter").await).contains("did you mean `greeter`?"));
    assert!(
        failure(app.get::<WiredDesk>("greeter").await)
            .contains("`WiredHello`, which is no `WiredDesk`")
    );
}
