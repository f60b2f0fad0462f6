//! Gathers the actions of a controller from its methods, its `actions()` and config.

use std::sync::Arc;

use indexmap::IndexMap;
use yiron_core::check::{Mistake, Origin};
use yiron_core::config::Config;
use yiron_core::di::{Plan, Recipe};

use super::action::{ActionSource, Planned};
use super::class::{ControllerInfo, Run};
use super::mount::check_id;
use super::{Action, Actions};

pub(super) fn plan(
    plan: &mut Plan,
    info: &ControllerInfo,
    standalone: Actions,
    mut config: Config,
    origin: &Origin,
) -> IndexMap<String, Planned> {
    let mut actions = IndexMap::new();
    for action in &info.inline {
        actions.insert(
            action.id.to_owned(),
            Planned {
                params: action.params,
                ..(action.plan)(plan).into()
            },
        );
    }
    for id in &standalone.unknown {
        let mistake = Mistake::new(
            &origin.child("actions"),
            format!("there is no action `{id}` to take out"),
        );
        plan.report(mistake.suggest(id, standalone.list.iter().map(|it| &it.0)));
    }
    for (id, source) in standalone.list {
        check_id(plan, &id, false, origin);
        let planned = match source {
            ActionSource::Defined(definition) => run(plan.defined(*definition)).into(),
            ActionSource::Generic(generic) => {
                let method = actions.shift_remove(&id);
                let has_keys = method.is_none()
                    && config
                        .get(&id)
                        .is_some_and(|it| it.is_table() && it.get("class").is_none());
                let keys = has_keys
                    .then(|| config.remove(&id))
                    .flatten()
                    .unwrap_or_else(|| Config::empty(&origin.child(&id)));
                let planned = plan.nested(&format!("the action `{id}`"), keys, generic);
                match method {
                    Some(method) => replacing(Some(planned), method),
                    None => planned,
                }
            }
        };
        actions.insert(id, planned);
    }
    for (id, config) in plan.entries(&config) {
        check_id(plan, &id, false, config.origin());
        let old = actions.shift_remove(&id);
        if !matches!(config.deserialize(), Ok(false)) {
            actions.insert(id, replacing(old, run(plan.object(&config)).into()));
        } else if old.is_none() {
            plan.report(
                Mistake::new(
                    config.origin(),
                    format!("there is no action `{id}` to take out"),
                )
                .suggest(&id, actions.keys()),
            );
        }
    }
    actions
}

/// A `delete` of one's own is no more open to GET than the generic one.
fn replacing(old: Option<Planned>, new: Planned) -> Planned {
    match old {
        Some(Planned {
            verbs, description, ..
        }) => Planned {
            verbs,
            description,
            ..new
        },
        None => new,
    }
}

fn run(action: Recipe<Arc<dyn Action>>) -> Run {
    Run(Arc::new(move |_, cx| {
        let action = action.make(cx.scope());
        Box::pin(async move { action.await?.run(cx).await })
    }))
}
