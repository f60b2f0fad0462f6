//! The words that a slug cannot be, since a URL with them means something else.

use parking_lot::RwLock;

/// Where in a path a slug stands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SlugPlace {
    /// First, by the shared table.
    TopLevel,
    /// After the slug of a record of this table.
    Under(&'static str),
    /// First, by a column of this table.
    ColumnOf(&'static str),
}

type IsReserved = Box<dyn Fn(&str) -> bool + Send + Sync>;

/// What the URL rules have said at boot about each place.
#[derive(Default)]
pub struct ReservedSlugs(RwLock<Vec<(SlugPlace, IsReserved)>>);

impl ReservedSlugs {
    /// Reserves the words for which `is_reserved` holds.
    pub fn add(
        &self,
        place: SlugPlace,
        is_reserved: impl Fn(&str) -> bool + Send + Sync + 'static,
    ) {
        self.0.write().push((place, Box::new(is_reserved)));
    }

    /// Whether `slug` is reserved at `place`.
    pub fn has(&self, place: SlugPlace, slug: &str) -> bool {
        self.0
            .read()
            .iter()
            .any(|(other, is_reserved)| *other == place && is_reserved(slug))
    }
}
