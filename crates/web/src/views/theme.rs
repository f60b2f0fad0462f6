//! Templates that take the place of others.

use std::path::{Path, PathBuf};

use yiron_core::check::{Mistake, Origin};
use yiron_core::config::Config;
use yiron_core::di::Plan;

/// Each folder of views, with the folders that are looked in first, in that order.
#[derive(Clone, Default)]
pub(super) struct Theme(Vec<(PathBuf, PathBuf)>);

/// A folder from config. A relative one is in `@app`.
pub(crate) fn folder(plan: &mut Plan, written: &str, at: &Origin) -> Option<PathBuf> {
    let path = |text| plan.aliases().get(text).map(PathBuf::from);
    let found = path("@app").and_then(|app| Ok(app.join(path(written)?)));
    found.map_err(|unknown| plan.report(unknown.at(at))).ok()
}

#[derive(serde::Deserialize)]
#[serde(deny_unknown_fields)]
struct Written {
    base_path: Option<String>,
    #[serde(default)]
    path_map: indexmap::IndexMap<String, Vec<String>>,
}

impl Theme {
    pub(super) fn read(plan: &mut Plan, config: &Config) -> Self {
        let (
            Some(Written {
                base_path,
                path_map,
            }),
            at,
        ) = (plan.read(config), config.origin())
        else {
            return Self::default();
        };
        let mut pairs = Vec::new();
        for (from, all) in path_map
            .into_iter()
            .chain(base_path.map(|to| ("@app".to_owned(), vec![to])))
        {
            for to in all {
                let pair = folder(plan, &from, at).zip(folder(plan, &to, at));
                if pair
                    .as_ref()
                    .is_some_and(|(_, to)| !yiron_core::sources::is_dir(to))
                {
                    plan.report(Mistake::new(at, format!("there is no folder `{to}`")));
                }
                pairs.extend(pair);
            }
        }
        Self(pairs)
    }

    /// The folders to lay over `root`, the one that wins last, each with the start of its names.
    pub(super) fn over(&self, root: &Path) -> impl Iterator<Item = (PathBuf, String)> {
        self.0
            .iter()
            .rev()
            .filter_map(move |(from, to)| match root.strip_prefix(from) {
                Ok(below) => Some((to.join(below), String::new())),
                Err(_) => Some((
                    to.clone(),
                    from.strip_prefix(root)
                        .ok()?
                        .to_string_lossy()
                        .replace('\\', "/")
                        + "/",
                )),
            })
    }
}
