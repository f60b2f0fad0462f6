//! Makes a record's slug from its other attributes.

use std::collections::HashSet;

use sea_orm::sea_query::StringLen;
use sea_orm::{ColumnTrait, ColumnType, ModelTrait};
use yiron_core::events::{Behavior, Event, Handlers};
use yiron_core::inflector::Slugger;
use yiron_core::{Error, Result};

use super::reserved::SlugPlace;
use super::slug_store::taken_in_column;
use super::{Namesakes, SlugStore};
use crate::Db;
use crate::record::columns::{ColumnOfRecord, column_of, table, value_text};
use crate::record::{ActiveRecord, AfterDelete, AfterSave, BeforeSave, ColumnOf, ModelOf};

/// Held from choosing a slug until the transaction ends. One lock serves all slugs, so that
/// transactions that save several records cannot wait for each other.
pub const SLUG_LOCK: &str = "slug";

/// After so many reserved forms of a slug in a row, all of them are taken to be.
const RESERVED_TRIES: usize = 20;

/// Room for `-` and a number of up to seven digits.
const SUFFIX_ROOM: usize = 8;

/// Fills a record's slug column when it is saved.
///
/// The slug follows its source attributes. One that was typed in is cleaned and kept, and one that
/// was cleared is made again.
#[must_use]
pub struct SluggableBehavior<R: ActiveRecord> {
    attributes: Vec<ColumnOf<R>>,
    slug_attribute: Option<ColumnOf<R>>,
    ensure_unique: bool,
    immutable: bool,
    skips_empty: bool,
    scope: Vec<ColumnOf<R>>,
    slugger: Slugger,
    max_length: Option<usize>,
    store: Option<Box<dyn SlugStore<R>>>,
}

impl<R: ActiveRecord> SluggableBehavior<R> {
    /// Makes the column `slug` from these attributes.
    pub fn new(attributes: impl IntoIterator<Item = impl ColumnOfRecord<Record = R>>) -> Self {
        Self {
            attributes: attributes.into_iter().map(ColumnOfRecord::column).collect(),
            slug_attribute: column_of::<R>("slug"),
            skips_empty: false,
            ensure_unique: false,
            immutable: false,
            scope: Vec::new(),
            slugger: Slugger::new(),
            max_length: None,
            store: None,
        }
    }

    /// Fills this column instead of `slug`.
    pub fn slug_attribute(mut self, column: ColumnOf<R>) -> Self {
        self.slug_attribute = Some(column);
        self
    }

    /// Adds `-2`, `-3` and so on to a slug that another row has.
    pub fn ensure_unique(mut self) -> Self {
        self.ensure_unique = true;
        self
    }

    /// Like [`ensure_unique`](Self::ensure_unique), among the rows that agree in these columns.
    pub fn among(mut self, columns: impl IntoIterator<Item = ColumnOf<R>>) -> Self {
        self.scope.extend(columns);
        self.ensure_unique()
    }

    /// Keeps slugs unique in `store`, such as the shared slug table.
    pub fn store(mut self, store: impl SlugStore<R>) -> Self {
        self.store = Some(Box::new(store));
        self
    }

    /// Keeps the slug when the source attributes change.
    pub fn immutable(mut self) -> Self {
        self.immutable = true;
        self
    }

    /// Whether no slug is made while a source attribute is empty.
    pub fn skip_on_empty(mut self, skip: bool) -> Self {
        self.skips_empty = skip;
        self
    }

    /// Whether letters are spelt in ASCII, as they are by default.
    pub fn transliterate(mut self, transliterate: bool) -> Self {
        self.slugger = self.slugger.transliterate(transliterate);
        self
    }

    /// The most characters of a slug with its suffix: by default the column's length, or 255.
    pub fn max_length(mut self, max_length: usize) -> Self {
        self.max_length = Some(max_length);
        self
    }

    fn column(&self) -> Result<ColumnOf<R>> {
        self.slug_attribute.ok_or_else(|| {
            Error::internal(format!(
                "the table `{}` has no column `slug`; name another with `slug_attribute`",
                table::<R>()
            ))
        })
    }

    fn sources(&self, model: &ModelOf<R>) -> Vec<String> {
        let text = |column: &ColumnOf<R>| value_text(&model.get(*column)).unwrap_or_default();
        self.attributes.iter().map(text).collect()
    }

    fn has_moved(&self, record: &R) -> bool {
        self.scope.iter().any(|column| record.is_changed(*column))
            || self.store.as_ref().is_some_and(|it| it.has_moved(record))
    }

    /// The slug that the record should have if it is free, or `None` to leave it as it is.
    fn wanted(&self, record: &R, column: ColumnOf<R>) -> Option<String> {
        let model = record.state().model();
        let (current, sources) = (
            value_text(&model.get(column)).unwrap_or_default(),
            self.sources(model),
        );
        let (typed, source) = (
            self.slugger.slug(&current),
            self.slugger.slug(&sources.join(" ")),
        );
        let is_numbered = current
            .rsplit_once('-')
            .is_some_and(|(stem, number)| stem == source && number.parse::<u64>().is_ok());
        // A change of punctuation leaves a slug alone, unless it can now do without its number.
        let is_retitled = record
            .old_attributes()
            .map(|old| self.sources(old))
            .is_some_and(|old| {
                old != sources && (is_numbered || self.slugger.slug(&old.join(" ")) != source)
            });
        let can_make = !self.skips_empty || sources.iter().all(|text| !text.is_empty());
        if !typed.is_empty() && record.is_changed(column) {
            Some(typed)
        } else if can_make && (typed.is_empty() || (is_retitled && !self.immutable)) {
            // A title of only emoji or punctuation still needs an address.
            Some(if source.is_empty() {
                Slugger::new().slug(&table::<R>().replace('_', " "))
            } else {
                source
            })
        } else {
            (!typed.is_empty() && self.has_moved(record)).then_some(current)
        }
    }

    /// The first form of `wanted` that is free. One query finds every namesake, however many.
    async fn free(&self, db: &Db, record: &R, wanted: &str) -> Result<Option<String>> {
        let column = self.column()?;
        let limit = self
            .max_length
            .unwrap_or(match column.def().get_column_type() {
                ColumnType::String(StringLen::N(length)) | ColumnType::Char(Some(length)) => {
                    *length as usize
                }
                _ => 255,
            });
        let cut = |room: usize| {
            wanted
                .chars()
                .take(limit.saturating_sub(room))
                .collect::<String>()
                .trim_end_matches('-')
                .to_owned()
        };
        let stem = cut(SUFFIX_ROOM);
        let prefix = if stem == wanted { stem + "-" } else { stem };
        let prefix = prefix
            .split(['%', '_', '\\'])
            .next()
            .unwrap_or_default()
            .to_owned();
        let (namesakes, mut taken) = (
            Namesakes {
                slug: cut(0),
                prefix,
            },
            HashSet::new(),
        );
        if self.store.is_some() || self.ensure_unique {
            db.lock_for_transaction(SLUG_LOCK).await?;
        }
        if let Some(store) = &self.store {
            taken.extend(store.taken(db, record, &namesakes).await?);
        }
        if self.ensure_unique {
            taken.extend(taken_in_column(db, record, column, &self.scope, &namesakes).await?);
        }
        let is_reserved = |slug: &str| {
            db.reserved_slugs()
                .has(SlugPlace::ColumnOf(table::<R>()), slug)
                || self
                    .store
                    .as_ref()
                    .is_some_and(|store| store.is_reserved(db, record, slug))
        };
        let numbers = (2..10_u32.pow(7)).map(|number| format!("-{number}"));
        let suffixes = std::iter::once(String::new())
            .chain(numbers)
            .take_while(|it| it.len() < limit);
        let slugs = suffixes.map(|suffix| cut(suffix.len()) + &suffix);
        Ok(slugs
            .filter(|slug| !taken.contains(slug))
            .take(RESERVED_TRIES)
            .find(|it| !is_reserved(it)))
    }

    async fn before_save(&self, event: &mut Event<BeforeSave<R>>) -> Result<()> {
        let column = self.column()?;
        if let Some(wanted) = self.wanted(&event.record, column) {
            let mut slug = self.free(&event.db, &event.record, &wanted).await?;
            if slug.is_none() {
                // A rule such as `post-<id>` claims every numbered form, so the number goes first.
                slug = self
                    .free(&event.db, &event.record, &format!("1-{wanted}"))
                    .await?;
            }
            let slug =
                slug.ok_or_else(|| Error::internal(format!("no free slug fits `{wanted}`")))?;
            event
                .record
                .state_mut()
                .model_mut()
                .try_set(column, slug.into())?;
        }
        Ok(())
    }

    async fn after_save(&self, event: &mut Event<AfterSave<R>>) -> Result<()> {
        let (column, record) = (self.column()?, &event.record);
        match (&self.store, value_text(&record.state().model().get(column))) {
            (Some(store), Some(slug)) if record.is_changed(column) || store.has_moved(record) => {
                store.saved(&event.db, record, &slug).await
            }
            _ => Ok(()),
        }
    }

    async fn after_delete(&self, event: &mut Event<AfterDelete<R>>) -> Result<()> {
        match &self.store {
            Some(store) => store.deleted(&event.db, &event.record).await,
            None => Ok(()),
        }
    }
}

impl<R: ActiveRecord> Behavior for SluggableBehavior<R> {
    fn events(handlers: &mut Handlers<Self>) {
        handlers.on(Self::before_save);
        handlers.on(Self::after_save);
        handlers.on(Self::after_delete);
    }
}
