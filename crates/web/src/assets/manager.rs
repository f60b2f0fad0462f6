//! The `asset_manager` component.

use std::sync::{Arc, OnceLock};

use indexmap::{IndexMap, IndexSet};
use parking_lot::Mutex;
use yiron_core::aliases::Aliases;
use yiron_core::check::{Mistake, Origin};
use yiron_core::class::Component;
use yiron_core::di::{Plan, Recipe};
use yiron_core::{Error, Result};

use super::bundle::{Bundle, in_order};
use super::publish::Published;
use crate::html::Html;
use crate::response::Response;
use crate::url::encoding::encode_literal;
use crate::views::document::{Place, script, stylesheet};
use crate::views::functions::unknown;

/// Serves the files of asset bundles from memory. It is the component `asset_manager`.
pub struct AssetManager {
    settings: Settings,
    at_start: Arc<Published>,
    /// For a debug build, which reads the files again when one has changed.
    latest: Mutex<(Stamp, Arc<Published>)>,
}

type Stamp = Vec<(String, yiron_core::sources::Stamp)>;

#[derive(Clone)]
struct Settings {
    bundles: IndexMap<String, Bundle>,
    combine: IndexMap<String, Vec<String>>,
    minify: bool,
    base_url: String,
    aliases: Aliases,
}

#[derive(Default)]
struct Names(OnceLock<Vec<String>>);

/// Makes it a mistake at `at` if there is no such bundle.
pub(crate) fn expect_bundle(plan: &mut Plan, name: &str, at: &Origin) {
    let (name, at, names) = (name.to_owned(), at.clone(), plan.shared::<Names>());
    plan.defer(move |_, mistakes| {
        let names = names.0.get().filter(|names| !names.contains(&name));
        mistakes.extend(names.map(|names| {
            Mistake::new(&at, format!("there is no asset bundle `{name}`"))
                .suggest_or_list(&name, names)
        }));
    });
}

impl Component for AssetManager {
    fn plan(plan: &mut Plan) -> Recipe<Self> {
        let (bundles, aliases) = (Bundle::read_all(plan), plan.aliases().clone());
        plan.shared::<Names>()
            .0
            .get_or_init(|| bundles.keys().cloned().collect());
        let (combine, at): (IndexMap<String, Vec<String>>, _) = (
            plan.optional("combine", IndexMap::new),
            plan.origin_of("combine"),
        );
        for (target, members) in &combine {
            members
                .iter()
                .for_each(|name| expect_bundle(plan, name, &at));
            if bundles.contains_key(target) {
                plan.report(Mistake::new(
                    &at,
                    format!("`{target}` is a bundle already; give the result a name of its own"),
                ));
            }
        }
        let base_url = aliases.get(&plan.optional("base_url", || "@web/assets".to_owned()));
        let base_url = base_url
            .map_err(|unknown| plan.report(unknown.at(&plan.origin_of("base_url"))))
            .unwrap_or_default();
        let settings = Settings {
            bundles,
            combine,
            minify: plan.optional("minify", || false),
            base_url,
            aliases,
        };
        if settings.minify && !cfg!(feature = "minify") {
            plan.report(Mistake::new(
                &plan.origin_of("minify"),
                "this needs the cargo feature `minify`",
            ));
        }
        Recipe::new(settings, |settings, _| async move {
            let (stamp, at_start) = (settings.stamp(), settings.publish()?);
            Ok(Self {
                latest: Mutex::new((stamp, at_start.clone())),
                at_start,
                settings,
            })
        })
    }
}

impl Settings {
    fn stamp(&self) -> Stamp {
        self.bundles.values().flat_map(Bundle::in_folder).collect()
    }

    fn publish(&self) -> Result<Arc<Published>> {
        let (mut published, targets) = (
            Published::default(),
            Vec::from_iter(self.combine.keys().map(String::as_str)),
        );
        self.bundles
            .iter()
            .try_for_each(|(name, it)| published.add(name, it, &self.aliases, self.minify))?;
        self.combine
            .iter()
            .try_for_each(|(target, members)| published.combine(target, members, &targets))?;
        Ok(Arc::new(published))
    }

    fn url(&self, path: &str) -> String {
        format!(
            "{}/{}",
            self.base_url.trim_end_matches('/'),
            encode_literal(path)
        )
    }
}

impl AssetManager {
    fn published(&self) -> Result<Arc<Published>> {
        if !cfg!(debug_assertions) {
            return Ok(self.at_start.clone());
        }
        let (stamp, mut latest) = (self.settings.stamp(), self.latest.lock());
        if stamp != latest.0 {
            *latest = (stamp, self.settings.publish()?);
        }
        Ok(latest.1.clone())
    }

    fn unknown(&self, bundle: &str) -> Error {
        unknown(
            "asset bundles",
            bundle,
            &Vec::from_iter(self.settings.bundles.keys().map(String::as_str)),
        )
    }

    /// The URL of any file of a bundle, such as an image.
    pub fn url(&self, bundle: &str, file: &str) -> Result<String> {
        let published = self.published()?;
        let path = format!(
            "{}/{file}",
            published
                .bundles
                .get(bundle)
                .ok_or_else(|| self.unknown(bundle))?
                .hash
        );
        let missing =
            || Error::internal(format!("the asset bundle `{bundle}` has no file `{file}`"));
        published
            .files
            .contains_key(&path)
            .then(|| self.settings.url(&path))
            .ok_or_else(missing)
    }

    pub(crate) fn tags(&self, names: &IndexSet<String>) -> Result<IndexMap<Place, Html>> {
        let mut tags = IndexMap::new();
        if names.is_empty() {
            return Ok(tags);
        }
        let published = self.published()?;
        let depends = |name: &str| published.bundles.get(name).map(|it| &it.depends[..]);
        let order = in_order(names, &depends);
        for name in &order {
            // A script has to be there before one that depends on it, wherever that is.
            let needs_it = |other: &&&str| {
                in_order(depends(other).unwrap_or_default(), &depends).contains(name)
            };
            let others = order
                .iter()
                .filter(needs_it)
                .filter_map(|other| published.bundles.get(*other));
            let latest = others
                .flat_map(|it| &it.items)
                .filter_map(|it| it.position)
                .min()
                .unwrap_or_default();
            for item in &published
                .bundles
                .get(*name)
                .ok_or_else(|| self.unknown(name))?
                .items
            {
                let url = if item.is_url {
                    item.path.clone()
                } else {
                    self.settings.url(&item.path)
                };
                tags.extend([match item.position {
                    Some(position) => script(&url, position.min(latest), &item.attributes),
                    None => stylesheet(&url, &item.attributes),
                }]);
            }
        }
        Ok(tags)
    }

    /// The file at a path below `assets/`. What is there never changes, since its hash would.
    pub(crate) fn response(&self, path: &str) -> Option<Response> {
        let content = self.published().ok()?.files.get(path)?.clone();
        Response::named(path, content)
            .with_header("cache-control", "public, max-age=31536000, immutable")
            .ok()
    }
}
