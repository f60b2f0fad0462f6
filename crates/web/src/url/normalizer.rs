//! Deals with paths that differ from their proper form only in slashes.

use std::borrow::Cow;

use serde::Deserialize;
use yiron_core::check::Mistake;
use yiron_core::config::Config;
use yiron_core::di::Plan;

#[derive(Clone, Copy)]
pub(super) struct Normalizer {
    collapse_slashes: bool,
    normalize_trailing_slash: bool,
    /// The status to answer with, or `None` to serve the page.
    pub(super) action: Option<u16>,
}

#[derive(Deserialize)]
struct Settings {
    collapse_slashes: Option<bool>,
    normalize_trailing_slash: Option<bool>,
}

impl Normalizer {
    const DEFAULT: Self = Self {
        collapse_slashes: true,
        normalize_trailing_slash: true,
        action: Some(301),
    };

    /// Reads `true`, `false` or a table, which is laid over `inherited`.
    pub(super) fn read(
        plan: &mut Plan,
        config: Option<Config>,
        inherited: Option<Self>,
    ) -> Option<Self> {
        let Some(mut config) = config else {
            return inherited;
        };
        let base = inherited.unwrap_or(Self::DEFAULT);
        if !config.is_table() {
            return plan.read::<bool>(&config)?.then_some(base);
        }
        let action = config.remove("action").map_or(base.action, |action| {
            let status = action
                .deserialize::<u16>()
                .ok()
                .filter(|it| matches!(it, 301 | 302 | 404));
            if status.is_none() && action.as_str() != Some("serve") {
                plan.report(Mistake::new(
                    action.origin(),
                    "the action is 301, 302, 404 or \"serve\"",
                ));
            }
            status
        });
        let settings: Settings = plan.read(&config)?;
        Some(Self {
            collapse_slashes: settings.collapse_slashes.unwrap_or(base.collapse_slashes),
            normalize_trailing_slash: settings
                .normalize_trailing_slash
                .unwrap_or(base.normalize_trailing_slash),
            action,
        })
    }

    pub(super) fn apply<'p>(&self, path: &'p str, suffix: &str) -> Cow<'p, str> {
        let mut path = Cow::Borrowed(path);
        if self.collapse_slashes && (path.contains("//") || path.starts_with('/')) {
            let ending = if path.ends_with('/') { "/" } else { "" };
            let joined = path
                .split('/')
                .filter(|it| !it.is_empty())
                .collect::<Vec<_>>()
                .join("/");
            path = if joined.is_empty() {
                joined
            } else {
                joined + ending
            }
            .into();
        }
        if self.normalize_trailing_slash && !path.is_empty() {
            match (suffix.ends_with('/'), path.ends_with('/')) {
                (true, false) => path.to_mut().push('/'),
                (false, true) => path = path.trim_end_matches('/').to_owned().into(),
                _ => {}
            }
        }
        path
    }
}
