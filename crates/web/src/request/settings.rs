//! The `request` component.

use std::fmt;
use std::path::PathBuf;

use serde::Deserialize;
use yiron_core::check::Mistake;
use yiron_core::class::Component;
use yiron_core::di::{Plan, Recipe};
use yiron_core::{Error, Result};

use super::csrf::Csrf;
use super::proxy::Proxies;

/// How requests are read. It is the component `request`.
#[derive(Clone)]
pub struct RequestSettings {
    pub(super) limits: Limits,
    pub(super) method_param: String,
    pub(super) upload_path: PathBuf,
    pub(super) proxies: Proxies,
    pub(crate) csrf: Csrf,
}

#[derive(Clone, Copy)]
pub(super) struct Limits {
    pub(super) max_body_size: Size,
    pub(super) max_upload_size: Size,
    pub(super) max_files: usize,
    pub(super) max_fields: usize,
    pub(super) max_depth: usize,
}

/// Deeper values could overflow the stack of whatever walks them.
const DEPTH_CEILING: usize = 128;

impl Component for RequestSettings {
    fn plan(plan: &mut Plan) -> Recipe<Self> {
        let limits = Limits {
            max_body_size: plan.optional("max_body_size", || Size(2 << 20)),
            max_upload_size: plan.optional("max_upload_size", || Size(16 << 20)),
            max_files: plan.optional("max_files", || 100),
            max_fields: plan.optional("max_fields", || 10_000),
            max_depth: plan.optional("max_depth", || 32),
        };
        if limits.max_depth > DEPTH_CEILING {
            plan.report(Mistake::new(
                &plan.origin_of("max_depth"),
                format!("expected at most {DEPTH_CEILING}"),
            ));
        }
        Recipe::ready(Self {
            limits,
            method_param: plan.optional("method_param", || "_method".to_owned()),
            upload_path: plan
                .path("upload_path", Some("@runtime/tmp"))
                .unwrap_or_default(),
            proxies: Proxies::plan(plan),
            csrf: Csrf::plan(plan),
        })
    }
}

/// A number of bytes, written as a number or as `"16 MiB"`.
#[derive(Clone, Copy, Deserialize)]
#[serde(try_from = "serde_json::Value")]
pub(super) struct Size(pub(super) usize);

const UNITS: [(&str, usize); 3] = [("GiB", 1 << 30), ("MiB", 1 << 20), ("KiB", 1 << 10)];

impl TryFrom<serde_json::Value> for Size {
    type Error = &'static str;

    fn try_from(value: serde_json::Value) -> Result<Self, Self::Error> {
        let text = value
            .as_str()
            .map_or_else(|| value.to_string(), str::to_owned);
        let with_unit = UNITS
            .iter()
            .find_map(|(name, unit)| Some((text.strip_suffix(name)?, *unit)));
        let (number, unit) = with_unit.unwrap_or((&text, 1));
        let bytes = number
            .trim()
            .parse::<usize>()
            .ok()
            .and_then(|number| number.checked_mul(unit));
        bytes
            .map(Self)
            .ok_or("expected a number of bytes, or a size such as \"512 KiB\" or \"16 MiB\"")
    }
}

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match UNITS
            .iter()
            .find(|(_, unit)| self.0 > 0 && self.0.is_multiple_of(*unit))
        {
            Some((name, unit)) => write!(f, "{} {name}", self.0 / unit),
            None => write!(f, "{} bytes", self.0),
        }
    }
}

impl Limits {
    pub(super) fn body_too_large(&self) -> Error {
        Error::new(
            413,
            yiron_core::t!("yiron": "The request is larger than {limit} (max_body_size).", limit = self.max_body_size.to_string()),
        )
    }

    pub(super) fn upload_too_large(&self) -> Error {
        Error::new(
            413,
            yiron_core::t!("yiron": "The upload is larger than {limit} (max_upload_size).", limit = self.max_upload_size.to_string()),
        )
    }

    pub(super) fn too_many_files(&self) -> Error {
        Error::new(
            413,
            yiron_core::t!("yiron": "The request has more than {limit} files (max_files).", limit = self.max_files.to_string()),
        )
    }

    pub(super) fn too_many_fields(&self) -> Error {
        Error::bad_request(
            yiron_core::t!("yiron": "The request has more than {limit} fields (max_fields).", limit = self.max_fields.to_string()),
        )
    }

    pub(super) fn too_deep(&self) -> Error {
        Error::bad_request(
            yiron_core::t!("yiron": "A field is nested more than {limit} deep (max_depth).", limit = self.max_depth.to_string()),
        )
    }
}
