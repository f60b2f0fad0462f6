//! Makes a record's slug from its other attributes.

use std::collections::HashSet;

use sea_orm::sea_query::StringLen;
use sea_orm::{ColumnTrait, ColumnType, EntityName, IdenStatic, Iterable, ModelTrait};
use yiron_core::events::{Behavior, Event, Handlers};
use yiron_core::inflector::Slugger;
use yiron_core::{Error, Result};

use super::SlugStore;
use super::slug_store::taken_in_column;
use crate::Db;
use crate::record::plumbing::text_of;
use crate::record::{ActiveRecord, AfterDelete, AfterSave, BeforeSave, ColumnOf, ModelOf};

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
    scope: Vec<ColumnOf<R>>,
    slugger: Slugger,
    max_length: Option<usize>,
    store: Option<Box<dyn SlugStore<R>>>,
}

impl<R: ActiveRecord> SluggableBehavior<R> {
    /// Makes the column `slug` from these attributes.
    pub fn new<C>(attributes: impl IntoIterator<Item = C>) -> Self
    where
        C: crate::record::plumbing::ColumnOfRecord<Record = R> + Into<ColumnOf<R>>,
    {
        Self {
            attributes: attributes.into_iter().map(Into::into).collect(),
            slug_attribute: ColumnOf::<R>::iter().find(|column| column.as_str() == "slug"),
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
    pub fn scope(mut self, columns: impl IntoIterator<Item = ColumnOf<R>>) -> Self {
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

    fn source_slug(&self, model: &ModelOf<R>) -> String {
        let texts = self
            .attributes
            .iter()
            .filter_map(|column| text_of(&model.get(*column)));
        self.slugger.slug(&texts.collect::<Vec<_>>().join(" "))
    }

    fn has_moved(&self, record: &R) -> bool {
        self.scope.iter().any(|column| record.is_changed(*column))
            || self.store.as_ref().is_some_and(|it| it.has_moved(record))
    }

    /// The slug that the record should have if it is free, or `None` to leave it as it is.
    fn wanted(&self, record: &R, column: ColumnOf<R>) -> Option<String> {
        let model = &record.state().model;
        let current = text_of(&model.get(column)).unwrap_or_default();
        let (typed, source) = (self.slugger.slug(&current), self.source_slug(model));
        let is_retitled = record
            .old_attributes()
            .is_some_and(|old| self.source_slug(old) != source);
        if !typed.is_empty() && record.is_changed(column) {
            Some(typed)
        } else if typed.is_empty() || (is_retitled && !self.immutable) {
            // A title of only emoji or punctuation still needs an address.
            Some(if source.is_empty() {
                Slugger::new().slug(&table::<R>().replace('_', " "))
            } else {
                source
            })
        } else {
            self.has_moved(record).then_some(current)
        }
    }

    /// One query finds every namesake, however many there are.
    async fn free(&self, db: &Db, record: &R, column: ColumnOf<R>, wanted: &str) -> Result<String> {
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
        let prefix = cut(SUFFIX_ROOM);
        let prefix = prefix.split(['%', '_', '\\']).next().unwrap_or_default();
        let mut taken = HashSet::new();
        if let Some(store) = &self.store {
            taken.extend(store.taken(db, record, prefix).await?);
        }
        if self.ensure_unique {
            taken.extend(taken_in_column(db, record, column, &self.scope, prefix).await?);
        }
        let suffixes =
            std::iter::once(String::new()).chain((2..).map(|number: u64| format!("-{number}")));
        let mut slugs = suffixes
            .take_while(|suffix| suffix.len() < limit)
            .map(|suffix| cut(suffix.len()) + &suffix);
        slugs
            .find(|slug| !taken.contains(slug))
            .ok_or_else(|| Error::internal(format!("no free slug fits in {limit} characters")))
    }

    async fn before_save(&self, event: &mut Event<BeforeSave<R>>) -> Result<()> {
        let column = self.column()?;
        if let Some(wanted) = self.wanted(&event.record, column) {
            let slug = self.free(&event.db, &event.record, column, &wanted).await?;
            event
                .record
                .state_mut()
                .model
                .try_set(column, slug.into())?;
        }
        Ok(())
    }

    async fn after_save(&self, event: &mut Event<AfterSave<R>>) -> Result<()> {
        let (column, record) = (self.column()?, &event.record);
        match (&self.store, text_of(&record.state().model.get(column))) {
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

fn table<R: ActiveRecord>() -> &'static str {
    R::Entity::default().table_name()
}
