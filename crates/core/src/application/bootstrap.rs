//! What starts at boot.

use std::sync::Arc;

use async_trait::async_trait;

use super::Application;
use crate::Result;
use crate::check::Mistake;
use crate::config::Config;
use crate::di::Scope;
use crate::di::declarations::{Wanted, is_id};
use crate::di::planner::{Planner, ROOT, Role};
use crate::di::slot::Slot;

/// Work that a component or module does at boot, when it is listed in `bootstrap`.
#[async_trait]
pub trait Bootstrap: Send + Sync + 'static {
    /// Runs once, before the first request. An error stops the application from starting.
    async fn bootstrap(&self, app: &Application) -> Result<()>;
}

/// Layers append to the list, so an object may be in it twice. It starts at its first place.
pub(super) fn plan(planner: &mut Planner, entries: &[Config]) -> Vec<Arc<Slot>> {
    let mut slots = Vec::new();
    for slot in entries
        .iter()
        .filter_map(|entry| plan_entry(planner, entry))
    {
        if !slots.iter().any(|other| Arc::ptr_eq(other, &slot)) {
            slots.push(slot);
        }
    }
    slots
}

/// An entry is a component's id, a module's, a named definition, a class or a table.
fn plan_entry(planner: &mut Planner, entry: &Config) -> Option<Arc<Slot>> {
    let slot = match entry.as_str().filter(|name| is_id(name)) {
        Some(id) => by_id(planner, id, entry)?,
        None => {
            let declared = planner.declare(entry, &Wanted::any())?;
            if entry.is_table() {
                let label = format!("`{}`", declared.class.name());
                planner.plan_slot(declared, ROOT, label, Role::Service)?
            } else {
                planner.of_class(declared.class)?
            }
        }
    };
    if slot.needs_request() {
        let message = "what lives for one request cannot start at boot";
        planner.mistakes.push(Mistake::new(entry.origin(), message));
    }
    Some(slot)
}

fn by_id(planner: &mut Planner, id: &str, entry: &Config) -> Option<Arc<Slot>> {
    if planner.has_name(ROOT, id) || planner.container.core.contains_key(id) {
        return planner.by_name(ROOT, id, entry.origin());
    }
    let modules = planner.modules.iter().map(|module| &module.unique_id);
    if let Some(module) = modules
        .clone()
        .position(|other| other == id && !id.is_empty())
    {
        return planner.module(module);
    }
    let known = modules
        .chain(planner.modules[ROOT].components.keys())
        .chain(planner.container.named.keys());
    let mistake = Mistake::new(
        entry.origin(),
        format!("there is no component, module or definition `{id}`"),
    );
    planner.checked(Err(mistake.suggest(id, known)))
}

pub(super) async fn run(slot: &Slot, app: &Application) -> Result<()> {
    if !slot.class.is::<dyn Bootstrap>() {
        return slot.start().await;
    }
    let object = slot.get::<dyn Bootstrap>(&Scope::default()).await?;
    let result = object.bootstrap(app).await;
    result.map_err(|error| error.context(format!("bootstrapping `{}`", slot.class.name())))
}
