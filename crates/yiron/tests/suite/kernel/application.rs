//! The settings of an application, and what starts at boot.

use std::sync::atomic::{AtomicBool, Ordering};

use super::*;

#[test]
fn an_application_needs_no_settings() {
    let project = Project::new().file("config/app.toml", "");
    let (app, base) = (project.builder().build().unwrap(), project.0.path());
    assert_eq!(
        [app.id(), app.name(), app.version(), app.language()],
        ["app", "app", "1.0", "en-US"]
    );
    assert_eq!(
        (app.time_zone(), app.default_route(), app.base_path()),
        ("UTC", "site", base)
    );
    assert_eq!(
        [app.runtime_path(), app.view_path(), app.layout_path()],
        ["runtime", "views", "views/layouts"].map(|it| base.join(it))
    );
}

#[test]
fn each_setting_is_read_from_config() {
    let app = app("id = 'shop'
        name = 'The Shop'
        version = '2.1'
        language = 'pt-BR'
        time_zone = 'Europe/Lisbon'
        default_route = 'catalog'
        controller_namespace = 'suite::kernel::modules::controllers'
        base_path = '/srv/shop'
        runtime_path = '/var/shop'
        view_path = 'pages'
        layout_path = '@runtime/frames'");
    assert_eq!(
        [app.id(), app.name(), app.version(), app.language()],
        ["shop", "The Shop", "2.1", "pt-BR"]
    );
    assert_eq!(
        [
            app.time_zone(),
            app.default_route(),
            app.controller_namespace()
        ],
        [
            "Europe/Lisbon",
            "catalog",
            "suite::kernel::modules::controllers"
        ]
    );
    let paths = [
        app.base_path(),
        app.runtime_path(),
        app.view_path(),
        app.layout_path(),
    ];
    assert_eq!(
        paths.map(|it| it.to_str().unwrap()),
        [
            "/srv/shop",
            "/var/shop",
            "/srv/shop/pages",
            "/var/shop/frames"
        ]
    );
}

#[test]
fn the_app_macro_takes_the_id_version_and_folder_from_the_calling_crate() {
    let app = yiron::app!().vars([]).config(json!({})).build().unwrap();
    assert_eq!(
        [app.id(), app.version()],
        ["suite", env!("CARGO_PKG_VERSION")]
    );
    assert_eq!(app.base_path().to_str(), Some(env!("CARGO_MANIFEST_DIR")));
}

#[test]
fn a_variable_moves_the_application_to_another_folder() {
    let (built_in, moved) = (
        Project::new().file("config/app.toml", "id = 'here'"),
        Project::new().file("config/app.toml", "id = 'there'"),
    );
    let with = |path: &str| {
        built_in
            .builder()
            .vars([("APP__BASE_PATH", path)])
            .build()
            .unwrap()
    };
    let app = with(moved.0.path().to_str().unwrap());
    assert_eq!((app.id(), app.base_path()), ("there", moved.0.path()));
    assert_eq!(with("").id(), "here");
}

#[test]
fn a_base_path_in_dot_env_is_not_ignored() {
    let project = Project::new()
        .file("config/app.toml", "")
        .file(".env", "APP__BASE_PATH=/srv/other");
    assert_eq!(
        project.builder().build().unwrap().base_path().to_str(),
        Some("/srv/other")
    );
}

#[test]
fn a_bad_language_or_time_zone_gets_its_right_spelling() {
    assert_eq!(
        mistake(toml("language = 'pt_BR'"), "language tag").suggestion(),
        Some("pt-BR")
    );
    assert_eq!(
        mistake(toml("time_zone = 'europe/lisbon'"), "time zone").suggestion(),
        Some("Europe/Lisbon")
    );
}

#[derive(Component)]
struct BootStep {
    #[config(default = "step")]
    name: String,
    #[config(default)]
    fails_once: bool,
    #[state]
    has_run: AtomicBool,
    journal: Journal,
}

#[async_trait]
impl Bootstrap for BootStep {
    async fn bootstrap(&self, app: &Application) -> Result<()> {
        if !self.has_run.swap(true, Ordering::SeqCst) && self.fails_once {
            return Err(Error::internal("not yet"));
        }
        self.journal.note(format!("{} in {}", self.name, app.id()));
        Ok(())
    }
}

#[derive(Component)]
struct BootPlain {
    journal: Journal,
}

impl Init for BootPlain {
    async fn init(&mut self) -> Result<()> {
        self.journal.note("plain");
        Ok(())
    }
}

#[tokio::test]
async fn build_starts_nothing_and_start_only_the_bootstrap_list() {
    let journal = Journal::default();
    let builder =
        toml("bootstrap = ['early']\ncomponents = { early = 'BootPlain', lazy = 'BootPlain' }");
    let app = builder
        .define(Definition::instance(journal.clone()))
        .build()
        .unwrap();
    assert!(journal.take().is_empty());
    app.start().await.unwrap();
    assert_eq!(journal.take(), ["plain"]);
    app.get::<BootPlain>("early").await.unwrap();
    assert!(journal.take().is_empty());
    app.get::<BootPlain>("lazy").await.unwrap();
    assert_eq!(journal.take(), ["plain"]);
}

#[tokio::test]
async fn bootstrap_entries_of_every_kind_run_in_order() {
    let builder = toml(
        "bootstrap = ['named', { class = 'BootStep', name = 'table' }, 'BootPlain', 'coded']
        container.definitions.named = { class = 'BootStep', name = 'named' }",
    );
    let app = builder
        .component("coded", Definition::class::<BootStep>())
        .start()
        .await
        .unwrap();
    assert_eq!(
        notes(&app).await,
        ["named in app", "table in app", "plain", "step in app"]
    );
}

#[tokio::test]
async fn an_object_bootstraps_once_however_often_it_is_listed_or_started() {
    let builder = toml("bootstrap = ['step']\ncomponents.step = 'BootStep'")
        .toml("bootstrap = ['step', 'BootStep']");
    let app = builder.start().await.unwrap();
    app.start().await.unwrap();
    assert_eq!(notes(&app).await, ["step in app"]);
}

#[tokio::test]
async fn a_failed_start_goes_on_from_the_entry_that_failed() {
    let app = app(
        "bootstrap = ['BootStep', { class = 'BootStep', name = 'shaky', fails_once = true }, 'BootPlain']",
    );
    assert_eq!(
        failure(app.start().await),
        "bootstrapping `BootStep`: not yet"
    );
    assert_eq!(notes(&app).await, ["step in app"]);
    app.start().await.unwrap();
    assert_eq!(notes(&app).await, ["shaky in app", "plain"]);
}

#[test]
fn the_bootstrap_list_is_checked_at_boot() {
    let found = mistake(
        toml("bootstrap = ['setp']\ncomponents.step = 'BootStep'"),
        "no component, module or definition",
    );
    assert_eq!(
        (found.origin().key(), found.suggestion()),
        ("bootstrap[0]", Some("step"))
    );
    mistake(toml("bootstrap = 'step'"), "expected a list");
    mistake(
        toml("bootstrap = [{ class = 'BootStep', lifetime = 'request' }]"),
        "cannot start at boot",
    );
}

#[tokio::test]
async fn two_applications_in_one_process_share_nothing() {
    let start = |id| {
        toml("id = '${ID}'\naliases.own = '/${ID}'\nbootstrap = ['BootStep']")
            .vars([("ID", id)])
            .start()
    };
    let (one, two) = (start("one").await.unwrap(), start("two").await.unwrap());
    one.global_events().on(|_: &mut Event<u8>| ());
    one.class_events::<BootStep>().on(|_: &mut Event<u8>| ());
    assert!(
        !two.global_events().has_handlers::<u8>()
            && !two.class_events::<BootStep>().has_handlers::<u8>()
    );
    assert_eq!(
        [&one, &two].map(|it| it.aliases().get("@own").unwrap()),
        ["/one", "/two"]
    );
    assert_eq!(
        [notes(&one).await, notes(&two).await],
        [["step in one"], ["step in two"]]
    );
}

#[tokio::test]
async fn dropping_an_application_frees_its_objects() {
    let app = toml("bootstrap = ['BootStep']\nmodules.a.components.x = 'BootPlain'")
        .start()
        .await
        .unwrap();
    let journal = Arc::downgrade(&app.resolve::<Journal>().await.unwrap());
    drop(app);
    assert!(journal.upgrade().is_none());
}
