//! `APP__A__B=value` sets the key `a.b`.

use super::Environment;
use super::value::{Config, Kind};
use crate::check::{Mistake, Mistakes, Origin};

/// Bounds the depth of the tree that one variable can create.
const MAX_SEGMENTS: usize = 32;

impl Config {
    /// Values stay text until something reads them, so `7` fits a number and `007` a password.
    pub(crate) fn apply_overrides(&mut self, environment: &Environment, mistakes: &mut Mistakes) {
        for (name, value) in environment.vars() {
            let Some(path) = name.strip_prefix("APP__") else {
                continue;
            };
            let origin = Origin::new(name);
            let segments: Vec<&str> = path.split("__").collect();
            let result = if segments.contains(&"") || segments.len() > MAX_SEGMENTS {
                Err(Mistake::new(
                    &origin,
                    "the name is not of the form APP__KEY__KEY",
                ))
            } else {
                self.set(&segments, value, origin)
            };
            mistakes.extend(result.err());
        }
    }

    /// Prepares the value at a dotted path for a plugin that appends to it, and says whether the plugin
    /// can. A variable gives a list as text, which a merge would replace. Any other value has to stay
    /// as it is, so that the boot check reports it.
    #[doc(hidden)]
    pub fn open_list(&mut self, path: &str, environment: &Environment) -> bool {
        let found = path
            .split('.')
            .try_fold(self, |config, key| match &mut config.kind {
                Kind::Table(table) => table.get_mut(key),
                _ => None,
            });
        let Some(value) = found else {
            return true;
        };
        if let Kind::Template(_) = value.kind {
            let mut filled = value.clone();
            let mut mistakes = Mistakes::default();
            filled.interpolate(environment, &mut mistakes);
            if mistakes.is_empty() {
                *value = filled;
            }
        }
        value.unpack_json();
        matches!(value.kind, Kind::List(_) | Kind::Null | Kind::Unset)
    }

    /// Turns text that holds JSON into its list or table, so that a part of that can be changed.
    fn unpack_json(&mut self) {
        let mut mistakes = Mistakes::default();
        // The references in a template are not filled in yet.
        let is_final = !matches!(&self.kind, Kind::Template(text) if text.contains("${"));
        if let Some(unpacked) = self.embedded_json(&mut mistakes)
            && is_final
            && mistakes.is_empty()
        {
            self.kind = unpacked.kind;
            // As text, it would have replaced the defaults that are laid under it later.
            self.replaces = true;
        }
    }

    fn set(&mut self, segments: &[&str], value: &str, origin: Origin) -> Result<(), Mistake> {
        let Some((segment, rest)) = segments.split_first() else {
            *self = Config::text(value, &origin);
            return Ok(());
        };
        self.unpack_json();
        match &mut self.kind {
            Kind::List(items) => {
                let message = format!(
                    "`{segment}` is not an index of this list of {}",
                    items.len()
                );
                let index = segment.parse().ok().filter(|index| *index < items.len());
                let index: usize = index.ok_or_else(|| Mistake::new(&origin, message))?;
                items[index].set(rest, value, origin.item(index))
            }
            Kind::Table(table) => {
                let exact = table.keys().find(|key| key == segment);
                let key = match exact.or_else(|| table.keys().find(|key| is_spelt(key, segment))) {
                    Some(key) => key.clone(),
                    None if segment.contains(char::is_lowercase) => (*segment).to_owned(),
                    None => segment.to_lowercase(),
                };
                let origin = origin.child(&key);
                let entry = table.entry(key).or_insert_with(|| Config::empty(&origin));
                entry.set(rest, value, origin)
            }
            _ => {
                self.merge(Config::empty(&origin));
                self.set(segments, value, origin)
            }
        }
    }
}

/// Variable names have no lower case by custom and cannot hold a hyphen.
fn is_spelt(key: &str, segment: &str) -> bool {
    key.replace('-', "_").eq_ignore_ascii_case(segment)
}
