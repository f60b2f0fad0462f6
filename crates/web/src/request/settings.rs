//! The `request` component.

use std::path::PathBuf;

use yiron_core::__private::Size;
use yiron_core::Error;
use yiron_core::check::Mistake;
use yiron_core::class::Component;
use yiron_core::di::{Plan, Recipe};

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
