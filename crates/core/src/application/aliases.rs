//! Reads the `aliases` table of the application or a module.

use crate::aliases::with_at_sign;
use crate::check::{Mistake, Origin, quoted};
use crate::config::Config;
use crate::di::planner::Planner;

/// Defines each alias after those it uses, whatever their order in the table.
/// `runtime_path` takes part as `@runtime`, since it may use them and they may use it.
pub(super) fn define_aliases(planner: &mut Planner, table: &Config, runtime_path: Option<&Config>) {
    let mut pending: Vec<(String, String, &Origin)> = Vec::new();
    if let Some(value) = runtime_path
        && let Some(mut path) = value.read::<String>(&mut planner.mistakes)
    {
        if !path.starts_with('@') {
            path = planner.app_path().join(path).to_string_lossy().into_owned();
        }
        pending.push(("@runtime".to_owned(), path, value.origin()));
    }
    for (name, value) in planner.entries(table) {
        let name = with_at_sign(name);
        if let "@app" | "@runtime" = name.as_str() {
            let key = if name == "@app" {
                "base_path"
            } else {
                "runtime_path"
            };
            planner.mistakes.push(Mistake::new(
                value.origin(),
                format!("`{name}` is set with the key `{key}`"),
            ));
        } else if let Some(path) = value.read(&mut planner.mistakes) {
            pending.push((name, path, value.origin()));
        }
    }
    let uses = |path: &str, name: &str| {
        path.strip_prefix(name)
            .is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
    };
    while !pending.is_empty() {
        let is_ready = |(own, path, _): &(String, String, &Origin)| {
            !pending
                .iter()
                .any(|(name, ..)| name != own && uses(path, name))
        };
        let Some(ready) = pending.iter().position(is_ready) else {
            let names = quoted(pending.iter().map(|(name, ..)| name));
            let message = format!("the aliases {names} are defined through each other");
            planner.mistakes.push(Mistake::new(pending[0].2, message));
            for (name, ..) in pending {
                planner.define_alias(&name, "");
            }
            return;
        };
        let (name, path, origin) = pending.remove(ready);
        if let Err(error) = planner.aliases.set(&name, &path) {
            planner.mistakes.push(error.at(origin));
            planner.define_alias(&name, "");
        }
    }
}

impl Planner {
    pub(super) fn define_alias(&mut self, name: &str, path: &str) {
        if let Err(error) = self.aliases.set(name, path) {
            self.mistakes.push(error.at(&Origin::new(name)));
        }
    }
}
