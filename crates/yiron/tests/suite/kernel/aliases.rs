//! The aliases of an application.

use std::path::{Path, PathBuf};

use yiron::aliases::Aliases;

use super::*;

#[track_caller]
fn site(text: &str) -> AppBuilder {
    toml(text).config(json!({ "base_path": "/srv/site" }))
}

fn resolve(builder: AppBuilder, path: &str) -> String {
    builder.build().unwrap().aliases().get(path).unwrap()
}

#[test]
fn the_built_in_aliases_follow_the_base_path() {
    assert_eq!(resolve(site(""), "@app/x"), "/srv/site/x");
    assert_eq!(resolve(site(""), "@runtime"), "/srv/site/runtime");
    assert_eq!(resolve(site(""), "@webroot"), "/srv/site/web");
    assert_eq!(resolve(site(""), "@web/app.css"), "/app.css");
    assert_eq!(
        resolve(site("runtime_path = '@app/var'"), "@runtime"),
        "/srv/site/var"
    );
}

#[test]
fn aliases_nest_in_any_order() {
    let text =
        "aliases = { '@thumbs' = '@media/t', media = '@webroot/m/', '@webroot' = '@app/public' }";
    assert_eq!(
        resolve(site(text), "@thumbs/1.png"),
        "/srv/site/public/m/t/1.png"
    );
}

#[test]
fn an_alias_can_be_redefined_through_itself() {
    assert_eq!(
        resolve(site("aliases.webroot = '@webroot/v2'"), "@webroot"),
        "/srv/site/web/v2"
    );
}

#[test]
fn a_variable_overrides_an_alias() {
    let builder = site("aliases.'@media' = '/a'\naliases.thumbs = '@media/t'")
        .vars([("APP__ALIASES__MEDIA", "/b")]);
    assert_eq!(resolve(builder, "@thumbs"), "/b/t");
}

#[test]
fn a_copy_changed_in_code_leaves_the_applications_aliases_alone() {
    let app = site("").build().unwrap();
    let mut copy = app.aliases().clone();
    copy.set("logs", "@runtime/logs").unwrap();
    assert_eq!(copy.get("@logs").unwrap(), "/srv/site/runtime/logs");
    assert_eq!(
        app.aliases().get("@logs").unwrap_err().to_string(),
        "there is no alias `@logs`"
    );
}

#[test]
fn an_unknown_alias_is_reported_once_and_not_for_each_use() {
    let found = mistake(
        site("aliases = { a = '@runtme/a', b = '@a/b' }"),
        "no alias `@runtme`",
    );
    assert_eq!(
        (found.origin().key(), found.suggestion()),
        ("aliases.a", Some("@runtime"))
    );
}

#[test]
fn a_circle_of_aliases_is_called_one() {
    mistake(
        site("aliases = { a = '@b/x', b = '@a/y' }"),
        "`@a`, `@b` are defined through each other",
    );
}

#[test]
fn app_and_runtime_are_set_with_their_own_keys() {
    mistake(site("aliases.'@app' = '/x'"), "`base_path`");
    mistake(site("aliases.runtime = '/x'"), "`runtime_path`");
    mistake(toml("base_path = '@app/..'"), "cannot start with an alias");
}

#[derive(Component)]
struct AliasedStore {
    #[config(path, default = "@runtime/store")]
    folder: PathBuf,
    #[config(path)]
    backup: Option<PathBuf>,
    aliases: Aliases,
}

#[tokio::test]
async fn a_path_property_resolves_aliases_and_starts_from_the_base_path() {
    let app = site(
        "aliases.media = '/mnt/media'
        components.plain = 'AliasedStore'
        components.set = { class = 'AliasedStore', folder = '@media/a', backup = 'old' }",
    );
    let app = app.build().unwrap();
    let plain = app.get::<AliasedStore>("plain").await.unwrap();
    assert_eq!(
        (&*plain.folder, &plain.backup),
        (Path::new("/srv/site/runtime/store"), &None)
    );
    let set = app.get::<AliasedStore>("set").await.unwrap();
    assert_eq!(set.folder, Path::new("/mnt/media/a"));
    assert_eq!(set.backup, Some("/srv/site/old".into()));
    assert_eq!(set.aliases.get("@media").unwrap(), "/mnt/media");
}

#[test]
fn an_unknown_alias_in_a_path_property_is_found_at_boot() {
    let builder = site("components.x = { class = 'AliasedStore', backup = '@nowhere/x' }");
    assert_eq!(
        mistake(builder, "no alias `@nowhere`").origin().key(),
        "components.x.backup"
    );
}

#[test]
fn the_root_folder_can_be_the_base_path() {
    let app = app("base_path = '/'");
    assert_eq!(
        (app.base_path(), app.view_path()),
        (Path::new("/"), Path::new("/views"))
    );
}

#[test]
fn the_runtime_path_can_use_an_alias_and_be_used_by_one() {
    let text = "runtime_path = '@data/run'\naliases = { logs = '@runtime/logs', data = '/data' }";
    assert_eq!(resolve(site(text), "@logs"), "/data/run/logs");
    assert_eq!(
        resolve(site("runtime_path = 'var'"), "@runtime"),
        "/srv/site/var"
    );
}
