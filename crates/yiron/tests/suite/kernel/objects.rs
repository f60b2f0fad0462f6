//! Making objects from config.

use std::sync::atomic::{AtomicU32, Ordering};

use yiron::__private::{Class, Plugin};
use yiron::di::{Plan, Recipe};

use super::*;

#[derive(Component)]
struct ObjectLamp {
    #[config]
    colour: String,
    #[config(default = 40)]
    watts: u8,
    #[config(default = "round")]
    r#type: String,
    #[config]
    room: Option<String>,
    #[config(default)]
    tags: Vec<String>,
    #[state]
    label: String,
}

impl Init for ObjectLamp {
    async fn init(&mut self) -> Result<()> {
        self.label = format!("{} {} {}W", self.r#type, self.colour, self.watts);
        Ok(())
    }
}

async fn lamp(builder: AppBuilder) -> Arc<ObjectLamp> {
    builder.build().unwrap().get("lamp").await.unwrap()
}

#[tokio::test]
async fn init_sees_the_properties_from_config_and_their_defaults() {
    let lamp = lamp(toml(
        "components.lamp = { class = 'ObjectLamp', colour = 'red', type = 'tall' }",
    ))
    .await;
    assert_eq!((&*lamp.label, &lamp.room), ("tall red 40W", &None));
}

#[tokio::test]
async fn a_component_from_code_takes_the_place_of_the_one_in_config() {
    let definition =
        Definition::class::<ObjectLamp>().config(json!({ "colour": "blue", "watts": 5 }));
    let lamp = lamp(toml("components.lamp = 'NoSuchClass'").component("lamp", definition)).await;
    assert_eq!(lamp.label, "round blue 5W");
}

#[tokio::test]
async fn an_empty_variable_leaves_an_optional_property_out() {
    let text = "components.lamp = { class = 'ObjectLamp', colour = '', room = '${ROOM:-}' }";
    assert_eq!(lamp(toml(text)).await.room, None);
    assert_eq!(
        lamp(toml(text).vars([("ROOM", "hall")]))
            .await
            .room
            .as_deref(),
        Some("hall")
    );
}

const DEFAULTS: &str = "container.definitions.ObjectLamp = { watts = 60, tags = ['a'] }";

#[tokio::test]
async fn markers_on_a_property_reach_the_defaults_of_its_class() {
    let with = |keys: &str| {
        toml(DEFAULTS).toml(&format!(
            "components.lamp = {{ class = 'ObjectLamp', colour = 'red', {keys} }}"
        ))
    };
    let merged = lamp(with("tags = ['b']")).await;
    assert_eq!((merged.watts, merged.tags.join("")), (60, "ab".into()));
    let marked = lamp(with("tags.'$replace' = ['b'], watts.'$unset' = true")).await;
    assert_eq!((marked.watts, marked.tags.join("")), (40, "b".into()));
}

#[tokio::test]
async fn a_component_that_replaces_an_earlier_one_keeps_the_defaults_of_its_class() {
    let builder = toml(DEFAULTS)
        .toml("components.lamp = { class = 'Other', other = 1 }")
        .toml("components.lamp.'$replace' = { class = 'ObjectLamp', colour = 'red' }");
    assert_eq!(lamp(builder).await.watts, 60);
}

#[tokio::test]
async fn create_object_makes_a_new_object_each_time() {
    let app = app("container.definitions.reading = { class = 'ObjectLamp', colour = 'white' }");
    let create = |config| app.create_object::<ObjectLamp>(config);
    let (first, second) = (
        create(json!("reading")).await.unwrap(),
        create(json!("reading")).await.unwrap(),
    );
    assert!(!Arc::ptr_eq(&first, &second));
    assert_eq!(
        create(json!({ "class": "reading", "watts": 9 }))
            .await
            .unwrap()
            .label,
        "round white 9W"
    );
    assert_eq!(
        create(json!({ "colour": "red" })).await.unwrap().label,
        "round red 40W"
    );
}

#[tokio::test]
async fn create_object_checks_its_config_every_time() {
    let app = app("");
    for _ in 0..2 {
        let error = failure(
            app.create_object::<ObjectLamp>(json!({ "colour": "red", "wats": 1 }))
                .await,
        );
        assert!(
            error.contains("objects.rs") && error.contains("did you mean `watts`?"),
            "{error}"
        );
        assert!(failure(app.resolve::<Arc<ObjectLamp>>().await).contains("needs the key `colour`"));
    }
}

mod east {
    #[derive(yiron::Component)]
    pub struct ObjectTwin;
}

mod west {
    #[derive(yiron::Component)]
    pub struct ObjectTwin;
}

#[tokio::test]
async fn an_ambiguous_class_is_named_by_its_path() {
    mistake(
        toml("components.x = 'ObjectTwin'"),
        "east::ObjectTwin`, `suite::kernel::objects::west::ObjectTwin`",
    );
    let app = app("components.x = 'west::ObjectTwin'");
    assert!(app.get::<west::ObjectTwin>("x").await.is_ok());
    assert!(app.get::<east::ObjectTwin>("x").await.is_err());
}

#[derive(Component)]
struct ObjectBox<T: Send + Sync + 'static> {
    inner: Arc<T>,
}

struct ObjectByHand(u8);

impl Component for ObjectByHand {
    fn plan(plan: &mut Plan) -> Recipe<Self> {
        Recipe::ready(plan.optional("size", || 1)).map(Self)
    }
}

#[tokio::test]
async fn generic_and_handwritten_classes_are_registered_in_code() {
    let text = "container.definitions.ObjectByHand.size = 3";
    mistake(toml(text), "neither a class nor a trait");
    let builder = toml(text)
        .class::<ObjectByHand>()
        .class::<ObjectBox<ObjectByHand>>()
        .class::<ObjectBox<ObjectBox<ObjectByHand>>>();
    let outer: Arc<ObjectBox<ObjectBox<ObjectByHand>>> =
        builder.build().unwrap().resolve().await.unwrap();
    assert_eq!(outer.inner.inner.0, 3);
}

struct LampPlugin;

impl Plugin for LampPlugin {
    fn core_components(&self) -> Vec<(&'static str, Class)> {
        vec![("lamp", Class::of::<ObjectLamp>())]
    }

    /// Asks for something in the middle of the boot, as a plugin may.
    fn assemble(&self, app: &Application) {
        assert!(app.recipe::<Journal>().is_ok());
    }
}

#[tokio::test]
async fn a_core_component_needs_no_class_and_is_injected_by_type() {
    let app = toml("components.lamp.colour = 'red'")
        .plugin(LampPlugin)
        .build()
        .unwrap();
    let injected: Arc<ObjectLamp> = app.resolve().await.unwrap();
    assert!(Arc::ptr_eq(&injected, &app.get("lamp").await.unwrap()));
}

#[test]
fn a_core_component_is_checked_for_its_id_and_its_type() {
    let found = mistake(
        toml("components.lmap.colour = 'red'").plugin(LampPlugin),
        "`class` is required",
    );
    assert_eq!(found.suggestion(), Some("lamp"));
    mistake(
        toml("components.lamp = 'KernelJournal'").plugin(LampPlugin),
        "is no `ObjectLamp`",
    );
    let journal = Definition::class::<KernelJournal>();
    mistake(
        builder().component("lamp", journal).plugin(LampPlugin),
        "must be a `ObjectLamp`",
    );
}

#[derive(Component)]
struct ObjectAttempts {
    #[state]
    count: AtomicU32,
}

#[derive(Component)]
struct ObjectFlaky {
    #[config(default)]
    failures: u32,
    attempts: Arc<ObjectAttempts>,
}

impl Init for ObjectFlaky {
    async fn init(&mut self) -> Result<()> {
        let earlier = self.attempts.count.fetch_add(1, Ordering::SeqCst);
        for _ in 0..20 {
            tokio::task::yield_now().await;
        }
        if earlier < self.failures {
            return Err(Error::internal("not reachable"));
        }
        Ok(())
    }
}

#[tokio::test]
async fn a_failed_init_is_tried_again_on_the_next_use() {
    let app = app("components.link = { class = 'ObjectFlaky', failures = 1 }");
    assert_eq!(
        failure(app.get::<ObjectFlaky>("link").await),
        "starting the component `link`: not reachable"
    );
    for _ in 0..2 {
        let link = app.get::<ObjectFlaky>("link").await.unwrap();
        assert_eq!(link.attempts.count.load(Ordering::SeqCst), 2);
    }
}

#[tokio::test(flavor = "multi_thread", worker_threads = 4)]
async fn concurrent_first_uses_build_one_object() {
    let app = app("components.link = 'ObjectFlaky'");
    let gate = Arc::new(tokio::sync::Barrier::new(16));
    let mut tasks = tokio::task::JoinSet::new();
    for _ in 0..16 {
        let (app, gate) = (app.clone(), gate.clone());
        tasks.spawn(async move {
            gate.wait().await;
            app.get::<ObjectFlaky>("link").await.unwrap()
        });
    }
    let links = tasks.join_all().await;
    assert!(links.iter().all(|link| Arc::ptr_eq(link, &links[0])));
    assert_eq!(links[0].attempts.count.load(Ordering::SeqCst), 1);
}

#[tokio::test]
async fn a_first_use_that_is_dropped_halfway_does_not_block_the_next() {
    let app = app("components.link = 'ObjectFlaky'");
    tokio::select! {
        biased;
        _ = app.get::<ObjectFlaky>("link") => panic!("the init hook should yield"),
        () = std::future::ready(()) => {}
    }
    let link = app.get::<ObjectFlaky>("link").await.unwrap();
    assert_eq!(link.attempts.count.load(Ordering::SeqCst), 2);
}
