//! Yii's rules for laying one config over another.

use super::value::{Config, Kind};

impl Config {
    /// Lays `later` over this value. Tables merge key by key, lists are appended, and any other
    /// value replaces. `{ "$unset" = true }` removes a key; `{ "$replace" = value }` does not merge.
    pub fn merge(&mut self, later: Config) {
        let Config {
            kind,
            origin,
            replaces,
            covered,
        } = later;
        let may_cover = matches!(kind, Kind::Table(_)) && (!replaces || covered.is_some());
        // Defaults go under layers that are merged already, and must meet what they met.
        if let Some(text) = covered {
            self.merge(*text);
        }
        match (&mut self.kind, kind) {
            (Kind::Table(table), Kind::Table(entries)) if !replaces => {
                // A message should name the user's file, not the built-in defaults under it.
                if self.origin.source().is_empty() {
                    self.origin = origin;
                }
                for (key, value) in entries {
                    match table.get_mut(&key) {
                        Some(earlier) => earlier.merge(value),
                        None => drop(table.insert(key, value)),
                    }
                }
            }
            (Kind::List(list), Kind::List(items)) if !replaces => list.extend(items),
            (earlier, kind) => {
                // What was unset or replaced must not come back from defaults laid underneath.
                let replaces = replaces || self.replaces || matches!(earlier, Kind::Unset);
                let earlier = std::mem::take(self);
                let is_covered = may_cover && earlier.as_str().is_some();
                *self = Config {
                    kind,
                    origin,
                    replaces,
                    covered: is_covered.then(|| Box::new(earlier)),
                };
            }
        }
    }

    /// The table of an object, made ready to be laid over the defaults of its class. A `$replace`
    /// on the whole table was aimed at earlier layers, which may have named another class.
    pub(crate) fn into_object(mut self) -> Config {
        self.replaces = false;
        self.covered = None;
        self
    }

    /// This value laid over `defaults`, keeping its own origin.
    #[must_use]
    pub fn over(self, defaults: &Config) -> Config {
        let origin = self.origin.clone();
        let mut merged = defaults.clone();
        merged.merge(self);
        Config { origin, ..merged }
    }
}
