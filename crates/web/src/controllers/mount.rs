//! Plans one controller under one id.

use std::sync::Arc;

use heck::ToKebabCase;
use indexmap::IndexMap;
use yiron_core::application::ModuleHandle;
use yiron_core::check::{Mistake, Origin};
use yiron_core::class::Class;
use yiron_core::config::Config;
use yiron_core::di::Plan;

use super::Routes;
use super::action::Planned;
use super::class::{Controller, ControllerInfo};
use super::table::{Endpoint, Mounted};
use crate::filters::filtered;
use crate::url::rules::join;
use crate::views::templates::{Layout, Templates};

/// The controllers in the module's namespace, by id.
pub(super) fn by_convention(
    plan: &mut Plan,
    module: &ModuleHandle,
) -> IndexMap<String, Arc<Class>> {
    let classes: Vec<_> = plan
        .classes()
        .filter(|class| class.fact::<ControllerInfo>().is_some())
        .cloned()
        .collect();
    let mut found = IndexMap::<String, Arc<Class>>::new();
    for class in &classes {
        if let Some(id) = conventional_id(class, module.controller_namespace())
            && let Some(other) = found.insert(id.clone(), class.clone())
        {
            plan.report(Mistake::new(
                class.origin(),
                format!("`{}` has the id `{id}` too", other.path()),
            ));
        }
    }
    if let Some(setting) = module
        .setting("controller_namespace")
        .filter(|_| found.is_empty())
    {
        let namespace = module.controller_namespace();
        let known = classes.iter().flat_map(|class| {
            [
                Some(class.module_path()),
                class.module_path().rsplit_once("::").map(|it| it.0),
            ]
        });
        plan.report(
            Mistake::new(
                setting.origin(),
                format!("there is no controller in `{namespace}`"),
            )
            .suggest(namespace, known.flatten()),
        );
    }
    found
}

/// `admin/post-comment` for `<namespace>::admin::PostCommentController`. A last module that is
/// only the controller's own file, `post_comment`, is not part of the id.
pub fn conventional_id(class: &Class, namespace: &str) -> Option<String> {
    let inside = class
        .module_path()
        .strip_prefix(namespace)
        .filter(|it| it.is_empty() || it.starts_with("::"))?;
    let own = class
        .name()
        .strip_suffix("Controller")
        .unwrap_or(class.name())
        .to_kebab_case();
    let mut parts: Vec<String> = inside
        .split("::")
        .skip(1)
        .map(ToKebabCase::to_kebab_case)
        .collect();
    parts.pop_if(|last| *last == own || *last == class.name().to_kebab_case());
    parts.push(own);
    Some(parts.join("/"))
}

/// The controller's routes within its module: one for each action, and its bare id for the default.
pub(super) fn plan(
    plan: &mut Plan,
    modules: &[ModuleHandle],
    id: &str,
    class: Option<Arc<Class>>,
    mut config: Config,
) -> Option<Vec<(String, Arc<Endpoint>)>> {
    let module = modules.last()?;
    let [default_action, layout, extra] =
        ["default_action", "layout", "actions"].map(|key| config.remove(key));
    let provider = plan.controller::<dyn Controller>(class, &config)?;
    let (info, origin) = (
        provider.class().fact::<ControllerInfo>()?,
        provider.class().origin().clone(),
    );

    let standalone = info.standalone.map(|actions| actions()).unwrap_or_default();
    let is_rest = info.is_rest || standalone.is_rest;
    let actions =
        super::assembly::plan(plan, &info, standalone, extra.unwrap_or_default(), &origin);
    let layout = match layout {
        Some(layout) => Layout::read(plan, module, &layout),
        None => info
            .layout
            .map(|name| Layout::named(plan, module, name, &origin)),
    };
    let unique_id = join(module.unique_id(), id);
    let ids: Vec<String> = actions.keys().cloned().collect();
    filtered::check_declared(plan, info.behaviors, &ids, &origin);
    plan.shared::<filtered::Mounts>()
        .add(provider.class().path(), module.unique_id(), &ids);
    let controller = Arc::new(Mounted {
        id: id.to_owned(),
        unique_id,
        modules: modules.to_vec(),
        layout,
        is_rest,
        provider,
    });
    for view in info.inline.iter().flat_map(|action| action.views) {
        Templates::expect(
            plan,
            Some(&controller),
            view.name,
            view.has_layout,
            &Origin::new(view.place),
        );
    }

    let mut routes = Vec::new();
    let default = default_action
        .as_ref()
        .and_then(|value| plan.read::<String>(value));
    if let Some((value, default)) = default_action
        .as_ref()
        .zip(default.as_ref())
        .filter(|(_, it)| !ids.contains(it))
    {
        plan.report(
            Mistake::new(value.origin(), format!("there is no action `{default}`"))
                .suggest_or_list(default, &ids),
        );
    }
    for (
        action,
        Planned {
            run,
            params,
            verbs,
            view,
            routes: targets,
            description,
        },
    ) in actions
    {
        if let Some((view, at)) = view {
            Templates::expect(plan, Some(&controller), &view, true, &at);
        }
        for (target, at) in targets {
            let start = if target.starts_with('/') {
                ""
            } else if target.contains('/') {
                module.unique_id()
            } else {
                &controller.unique_id
            };
            Routes::expect(plan, &join(start, &target), &at);
        }

        let route = join(&controller.unique_id, &action);
        let endpoint = Arc::new(Endpoint {
            route,
            params,
            verbs,
            description,
            checks_csrf: info.checks_csrf(&action),
            run,
            fixed_url: Default::default(),
            controller: controller.clone(),
        });
        if action
            == default
                .as_deref()
                .or(info.default_action)
                .unwrap_or("index")
        {
            routes.push((id.to_owned(), endpoint.clone()));
        }
        routes.push((join(id, &action), endpoint));
    }
    Some(routes)
}

/// Reports an id that no route could have.
pub fn check_id(plan: &mut Plan, id: &str, may_nest: bool, at: &Origin) {
    let is_word = |word: &str| {
        !word.is_empty()
            && word
                .chars()
                .all(|c| c.is_alphanumeric() || "-_.".contains(c))
    };
    if !(is_word(id) || (may_nest && id.split('/').all(is_word))) {
        plan.report(Mistake::new(
            at,
            format!("`{id}` is not an id; one is made of letters, digits, `-`, `_` and `.`"),
        ));
    }
}
