//! Nested modules and their own components.

use std::path::Path;

use yiron::config::{Config, Params};

use super::*;

#[derive(Component)]
struct MountedSign {
    #[config(default)]
    text: String,
}

#[derive(Component)]
struct MountedReader {
    sign: Arc<MountedSign>,
    params: Params,
}

mod controllers {
    use yiron::prelude::*;

    #[derive(Component)]
    struct CatalogController;

    #[controller]
    impl CatalogController {
        #[action]
        async fn index(&self) {}
    }
}

struct ShopOpened;

#[derive(Component)]
struct MountedShop {
    #[config(default = "EUR")]
    currency: String,
    #[events(ShopOpened)]
    events: Events,
    journal: Journal,
}

impl Module for MountedShop {
    fn config() -> Result<Config> {
        Ok(Config::toml(
            "default_route = 'catalog'
            params = { tax = 20, owner = '${SHOP_OWNER:-nobody}' }
            components.sign = { class = 'MountedSign', text = 'shop' }
            components.clerk = 'MountedClerk'
            modules.back-office = {}",
        )?)
    }
}

#[async_trait]
impl Bootstrap for MountedShop {
    async fn bootstrap(&self, _: &Application) -> Result<()> {
        self.journal.note(format!("open for {}", self.currency));
        self.events.trigger(ShopOpened).await.map(drop)
    }
}

#[derive(Component)]
struct MountedClerk {
    shop: Arc<MountedShop>,
}

async fn sign(app: &Application, module: &str) -> Arc<MountedSign> {
    app.module(module).unwrap().get("sign").await.unwrap()
}

#[test]
fn modules_nest_to_any_depth_and_inherit_the_version() {
    let app = app("version = '3'\n[modules.a.modules.b]\nversion = '4'\nmodules.c = {}");
    let inner = app.module("a/b/c").unwrap();
    assert_eq!(
        [
            inner.id(),
            inner.unique_id(),
            inner.version(),
            inner.default_route()
        ],
        ["c", "a/b/c", "4", "default"]
    );
    assert_eq!(app.module("a").unwrap().version(), "3");
    assert_eq!(app.modules().len(), 1);
    assert!(app.module("b").is_none() && app.module("a/c").is_none());
}

#[test]
fn a_module_without_a_class_has_its_folders_by_convention() {
    let app = app(
        "base_path = '/site'\nmodules.back-office.modules.stock = {}\nmodules.moved.base_path = '@app/x'",
    );
    let inner = app.module("back-office/stock").unwrap();
    assert_eq!(
        inner.controller_namespace(),
        "app::modules::back_office::modules::stock::controllers"
    );
    assert_eq!(
        inner.view_path(),
        Path::new("/site/src/modules/back_office/modules/stock/views")
    );
    assert_eq!(
        app.module("moved").unwrap().layout_path(),
        Path::new("/site/x/views/layouts")
    );
}

#[test]
fn a_module_from_another_crate_keeps_its_controllers_and_views_beside_its_class() {
    let app = app("base_path = '/site'\nmodules.store = 'MountedShop'");
    let store = app.module("store").unwrap();
    assert_eq!(
        store.controller_namespace(),
        "suite::kernel::modules::controllers"
    );
    assert_eq!(
        store.view_path(),
        Path::new(env!("CARGO_MANIFEST_DIR")).join("src/kernel/modules/views")
    );
}

#[tokio::test]
async fn a_module_uses_the_nearest_component_with_an_id() {
    let app = app("components.sign = { class = 'MountedSign', text = 'app' }
        modules.plain = {}
        modules.own.components.sign = { class = 'MountedSign', text = 'own' }
        modules.own.components.extra = 'MountedSign'
        modules.own.modules.inner = {}");
    assert!(Arc::ptr_eq(
        &sign(&app, "plain").await,
        &app.get("sign").await.unwrap()
    ));
    assert_eq!(sign(&app, "own/inner").await.text, "own");
    assert!(app.module("own/inner").unwrap().has("extra") && !app.has("extra"));
}

#[tokio::test]
async fn a_component_is_injected_from_the_module_that_it_belongs_to() {
    let app = app("params.level = 'app'
        components = { sign = { class = 'MountedSign', text = 'app' }, outer = 'MountedReader' }
        [modules.a]
        params.level = 'a'
        components = { inner = 'MountedReader', sign = { class = 'MountedSign', text = 'a' } }");
    for (id, level) in [("outer", "app"), ("inner", "a")] {
        let reader = app
            .module("a")
            .unwrap()
            .get::<MountedReader>(id)
            .await
            .unwrap();
        assert_eq!(
            [
                &reader.sign.text,
                &reader.params.get::<String>("level").unwrap()
            ],
            [level; 2]
        );
    }
}

#[tokio::test]
async fn one_class_mounts_under_any_ids_with_the_applications_config_over_its_own() {
    let builder = toml("modules.eu = 'MountedShop'").config(json!({ "modules": { "us": {
        "class": "MountedShop",
        "currency": "USD",
        "params": { "tax": 0 },
        "components": { "sign": { "text": "store" } },
        "modules": { "back-office": { "$unset": true } },
    } } }));
    let app = builder.vars([("SHOP_OWNER", "Ann")]).build().unwrap();
    for (id, currency, tax, text, children) in
        [("eu", "EUR", 20, "shop", 1), ("us", "USD", 0, "store", 0)]
    {
        let module = app.module(id).unwrap();
        let clerk = module.get::<MountedClerk>("clerk").await.unwrap();
        assert!(Arc::ptr_eq(&clerk.shop, &module.instance().await.unwrap()));
        assert_eq!(
            [&clerk.shop.currency, &sign(&app, id).await.text],
            [currency, text]
        );
        assert_eq!(
            module.params().all::<Value>().unwrap(),
            json!({ "tax": tax, "owner": "Ann" })
        );
        assert_eq!(
            (module.default_route(), module.modules().len()),
            ("catalog", children)
        );
    }
}

#[tokio::test]
async fn a_variable_overrides_what_a_module_configures_itself() {
    let builder = toml("modules.my-shop = 'MountedShop'")
        .vars([("APP__MODULES__MY_SHOP__COMPONENTS__SIGN__TEXT", "set")]);
    assert_eq!(sign(&builder.build().unwrap(), "my-shop").await.text, "set");
}

#[test]
fn a_module_that_replaces_an_earlier_one_keeps_its_own_config() {
    let app = toml("modules.shop.params.old = 1")
        .toml("modules.shop.'$replace' = { class = 'MountedShop' }")
        .build()
        .unwrap();
    assert_eq!(
        app.module("shop").unwrap().params().all::<Value>().unwrap(),
        json!({ "tax": 20, "owner": "nobody" })
    );
}

#[test]
fn the_aliases_of_a_module_are_known_to_the_whole_application() {
    let app = app("view_path = '@theme/views'\nmodules.a.aliases.theme = '/themes/a'");
    assert_eq!(app.view_path(), Path::new("/themes/a/views"));
}

#[handler]
fn shop_opened_note(_: &mut Event<ShopOpened>, journal: Journal) {
    journal.note("heard");
}

#[tokio::test]
async fn a_module_starts_at_boot_only_if_it_is_listed() {
    let text = "modules.lazy = 'MountedShop'
        modules.a.modules.shop = { class = 'MountedShop', currency = 'GBP', on.shop_opened = 'shop_opened_note' }";
    assert!(notes(&toml(text).start().await.unwrap()).await.is_empty());
    let app = toml(text)
        .toml("bootstrap = ['a/shop']")
        .start()
        .await
        .unwrap();
    assert_eq!(notes(&app).await, ["open for GBP", "heard"]);
    assert!(
        app.module("a/shop")
            .unwrap()
            .events()
            .has_handlers::<ShopOpened>()
    );
    assert!(
        !app.module("lazy")
            .unwrap()
            .events()
            .has_handlers::<ShopOpened>()
    );
}

#[derive(Component)]
struct MountedMirror;

impl Module for MountedMirror {
    fn config() -> Result<Config> {
        Ok(Config::toml("modules.again = 'MountedMirror'")?)
    }
}

#[derive(Component)]
#[component(lifetime = "request")]
struct MountedFleeting;

impl Module for MountedFleeting {}

#[derive(Component)]
struct MountedIncluder;

impl Module for MountedIncluder {
    fn config() -> Result<Config> {
        Ok(Config::toml("params.'$include' = 'params.toml'")?)
    }
}

#[test]
fn a_module_that_cannot_work_is_a_mistake() {
    mistake(toml("modules.a = 'MountedMirror'"), "mounts itself");
    mistake(toml("modules.a = 'MountedFleeting'"), "takes no `lifetime`");
    mistake(
        toml("modules.a = 'MountedIncluder'"),
        "`$include` works only",
    );
    mistake(toml("modules.a = 'MountedSign'"), "is no module class");
    mistake(toml("modules.'a/b' = {}"), "letters, digits");
    mistake(
        toml("modules.a.time_zone = 'UTC'"),
        "the module `a` has no key `time_zone`",
    );
    let found = mistake(
        toml("modules.a.modules.b.defaultRoute = 'x'"),
        "the module `a/b` has no key",
    );
    assert_eq!(found.suggestion(), Some("default_route"));
}

#[test]
fn a_factory_cannot_stand_in_for_the_class_of_a_module() {
    let builder =
        toml("modules.a = 'made'").define_named("made", Definition::instance(Arc::new(1_u8)));
    mistake(builder, "is no module class");
}

#[tokio::test]
async fn a_class_given_by_name_alone_survives_a_layer_that_sets_properties() {
    let named = || toml("modules.shop = '${SHOP:-MountedShop}'");
    let layer = "modules.shop = { currency = 'CHF', components.clerk.lifetime = 'transient' }";
    let app = named().toml(layer).build().unwrap();
    let clerk = app
        .module("shop")
        .unwrap()
        .get::<MountedClerk>("clerk")
        .await;
    assert_eq!(clerk.unwrap().shop.currency, "CHF");

    let app = named()
        .toml("modules.shop.'$replace' = {}")
        .build()
        .unwrap();
    assert!(!app.module("shop").unwrap().has("clerk"));
}
