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

    fn set(&mut self, segments: &[&str], value: &str, origin: Origin) -> Result<(), Mistake> {
        let Some((segment, rest)) = segments.split_first() else {
            *self = Config::text(value, &origin);
            return Ok(());
        };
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
