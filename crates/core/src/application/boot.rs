//! From a builder to a checked application.

use crate::config::listing::Merged;
use crate::i18n::Zone;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::aliases::define_aliases;
use super::app::Settings;
use super::builder::AppBuilder;
use super::tree::Tree;
use super::{Application, bootstrap};
use crate::check::{Mistake, Mistakes, Origin};
use crate::class::registry::Registry;
use crate::config::files::Files;
use crate::config::{Config, Environment};
use crate::di::planner::{Planner, ROOT};

const BASE_PATH_VAR: &str = "APP__BASE_PATH";

/// The keys that only the application has.
pub(super) const APPLICATION_KEYS: [&str; 7] = [
    "id",
    "name",
    "runtime_path",
    "language",
    "time_zone",
    "bootstrap",
    "container",
];

pub(super) fn boot(mut builder: AppBuilder) -> Result<Application, Mistakes> {
    let moved = match &builder.vars {
        Some(vars) => vars.get(BASE_PATH_VAR).map(PathBuf::from),
        None => std::env::var_os(BASE_PATH_VAR).map(PathBuf::from),
    };
    let moved = moved.filter(|path| !path.as_os_str().is_empty());
    let (mut config, environment, base_path) = load(&mut builder, moved.clone())?;
    let mut planner = Planner::new(Registry::new(builder.classes), environment, builder.plugins);
    (planner.hub, planner.shared) = (builder.hub, builder.shared);

    // Overrides come first, so that a value they replace needs none of its variables.
    config.apply_overrides(&planner.environment, &mut planner.mistakes);
    if moved.is_some() {
        // The variable has been used already, to find the files.
        config.remove("base_path");
    }
    planner
        .plugins
        .iter()
        .for_each(|plugin| plugin.adjust(&mut config, &planner.environment));
    // A variable that is not set breaks only its own value, so the check goes on from here.
    config.interpolate(&planner.environment, &mut planner.mistakes);
    for plugin in planner.plugins.clone() {
        let defaults = plugin
            .defaults(&config)
            .map_err(|found| planner.mistakes.extend(found));
        config = config.over(&defaults.unwrap_or_default());
        config.interpolate(&planner.environment, &mut planner.mistakes);
        let core = plugin.core_components().into_iter();
        planner
            .container
            .core
            .extend(core.map(|(id, class)| (id.to_owned(), Arc::new(class))));
    }

    planner
        .shared
        .get::<Merged>()
        .0
        .get_or_init(|| config.clone());
    let settings = settings(
        &mut planner,
        &mut config,
        &base_path,
        builder.package.namespace,
    );
    planner
        .mistakes
        .extend(crate::model::definition::check_all());
    crate::sources::mount(&planner.app_path(), builder.package.files);
    let bootstrap = config.remove("bootstrap");
    define(&mut planner, config.remove("container").unwrap_or_default());
    for (name, definition) in builder.definitions {
        planner.define_from_code(name, definition);
    }
    let overridden: Vec<&str> = builder
        .components
        .iter()
        .map(|(id, _)| id.as_str())
        .collect();
    let tree = Tree::declare(&mut planner, config, builder.package, &overridden);
    for (id, definition) in builder.components {
        let declared = definition.declare_component(&id, &mut planner);
        planner.modules[ROOT].components.insert(id, declared);
    }

    let root = tree.plan(&mut planner);
    planner.check_container();
    let entries = bootstrap.map_or_else(Vec::new, |list| planner.items(&list));
    let bootstrap = bootstrap::plan(&mut planner, &entries);

    let plugins = planner.plugins.clone();
    let app = Application::new(settings, root, bootstrap, planner);
    for plugin in plugins {
        plugin.assemble(&app);
    }
    app.conclude().or(app)
}

/// Merges the files and the layers from code. A file that cannot be read ends the check here, since
/// all that it lacks would be reported as mistakes too.
fn load(
    builder: &mut AppBuilder,
    moved: Option<PathBuf>,
) -> Result<(Config, Environment, PathBuf), Mistakes> {
    let folder = moved.or(builder.base_path.take());
    let base_path = std::path::absolute(folder.as_deref().unwrap_or(Path::new(".")))
        .map_err(|error| Mistake::new(&Origin::new("base_path"), error.to_string()))?;

    let mut mistakes = Mistakes::default();
    crate::sources::mount(&base_path, builder.package.files);
    let environment = Environment::load(folder.as_deref(), builder.vars.take(), &mut mistakes);
    let config_path = base_path.join("config");
    let mut config = folder
        .as_ref()
        .and_then(|_| Files::new(&base_path, &environment, &mut mistakes).load());
    if config.is_none() && folder.is_some() && builder.layers.is_empty() {
        let message = format!(
            "there is no app.toml, app.yaml or app.json; {BASE_PATH_VAR} sets the folder that has config/"
        );
        mistakes.push(Mistake::new(
            &Origin::new(config_path.display().to_string()),
            message,
        ));
    }
    for layer in std::mem::take(&mut builder.layers) {
        match layer {
            Ok(mut layer) if layer.is_table() => {
                Files::new(&base_path, &environment, &mut mistakes)
                    .include(&mut layer, &config_path);
                config
                    .get_or_insert_with(|| Config::empty(layer.origin()))
                    .merge(layer);
            }
            Ok(layer) => mistakes.extend(layer.unexpected("a table")),
            Err(found) => mistakes.extend(found),
        }
    }
    mistakes.or((config.unwrap_or_default(), environment, base_path))
}

/// Takes the application's own settings out of `config`, and defines its aliases.
fn settings(
    planner: &mut Planner,
    config: &mut Config,
    base_path: &Path,
    namespace: &str,
) -> Settings {
    let mut text = |key: &str| {
        let value = config.remove(key)?;
        Some((
            value.read::<String>(&mut planner.mistakes)?,
            value.origin().clone(),
        ))
    };
    let [id, name, language, time_zone] = ["id", "name", "language", "time_zone"].map(&mut text);
    let base_path = match text("base_path") {
        Some((path, origin)) if path.starts_with('@') => {
            let message = "`base_path` defines `@app`, so it cannot start with an alias";
            planner.mistakes.push(Mistake::new(&origin, message));
            base_path.to_owned()
        }
        Some((path, _)) => base_path.join(path),
        None => base_path.to_owned(),
    };

    let id = id.map_or_else(
        || namespace.split("::").next().unwrap_or_default().to_owned(),
        |(id, _)| id,
    );
    let language = language.and_then(|(tag, origin)| planner.checked(language_tag(tag, &origin)));
    let time_zone =
        time_zone.and_then(|(name, origin)| planner.checked(Zone::configured(&name, &origin)));

    planner.define_alias("@app", &base_path.to_string_lossy());
    planner.define_alias("@webroot", "@app/web");
    planner.define_alias("@web", "");
    planner.define_alias("@runtime", "@app/runtime");
    let aliases = config.remove("aliases").unwrap_or_default();
    define_aliases(planner, &aliases, config.remove("runtime_path").as_ref());

    Settings {
        name: name.map_or_else(|| id.clone(), |(name, _)| name),
        id,
        language: language.unwrap_or_else(|| "en-US".to_owned()),
        time_zone: time_zone.unwrap_or(Zone::UTC),
    }
}

fn language_tag(tag: String, origin: &Origin) -> Result<String, Mistake> {
    let mut parts = tag.split('-');
    let is_language =
        |part: &str| (2..=3).contains(&part.len()) && part.bytes().all(|c| c.is_ascii_alphabetic());
    let is_subtag = |part: &str| {
        (1..=8).contains(&part.len()) && part.bytes().all(|c| c.is_ascii_alphanumeric())
    };
    if parts.next().is_some_and(is_language) && parts.all(is_subtag) {
        return Ok(tag);
    }
    let mistake = Mistake::new(
        origin,
        format!("`{tag}` is not a language tag such as `en` or `pt-BR`"),
    );
    Err(mistake.suggest(&tag, [tag.replace('_', "-")]))
}

fn define(planner: &mut Planner, container: Config) {
    for (key, value) in planner.entries(&container) {
        if key == "definitions" {
            planner.define_from_config(value);
        } else {
            let mistake = Mistake::new(value.origin(), format!("the container has no key `{key}`"));
            planner
                .mistakes
                .push(mistake.suggest_or_list(key, ["definitions"]));
        }
    }
}
