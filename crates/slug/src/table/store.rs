//! Writes the table.

use async_trait::async_trait;
use sea_orm::ActiveValue::{NotSet, Set};
use sea_orm::{
    ActiveModelTrait, ColumnTrait, Condition, EntityName, EntityTrait, ModelTrait, QueryFilter,
    QueryOrder, QuerySelect,
};
use yiron_core::inflector::Slugger;
use yiron_core::{Error, Result};
use yiron_orm::__private::{SLUG_LOCK, SlugPlace, key_attributes, value_text};
use yiron_orm::Db;
use yiron_orm::behaviors::{Namesakes, SlugStore};
use yiron_orm::record::{ActiveRecord, ColumnOf};

use super::NAME;
use super::entity::{ALIAS, ActiveModel, CURRENT, Column, Entity, RETIRED, of_record, under};
use crate::SlugTarget;

/// The length of the column `slug`.
const MAX_LENGTH: usize = 255;

/// Keeps the slugs of the record `R` in the shared table: give it to `SluggableBehavior::store`.
pub struct SlugTable<R: ActiveRecord> {
    /// The parent's table, and the column of `R` that holds the parent's key.
    parent: Option<(&'static str, ColumnOf<R>)>,
}

impl<R: ActiveRecord> SlugTable<R> {
    /// Its slugs come first in a path.
    pub fn top_level() -> Self {
        Self { parent: None }
    }

    /// Its slugs come after that of the record `P`, whose key is in `column`.
    pub fn under<P: ActiveRecord>(column: ColumnOf<R>) -> Self {
        Self {
            parent: Some((P::Entity::default().table_name(), column)),
        }
    }

    /// Gives a saved record a further permalink at the top level, and returns it as it was cleaned.
    /// It is an error, a 409, if another record has or once had it, or if it is reserved.
    pub async fn add_alias(db: &Db, record: &R, alias: &str) -> Result<String> {
        let slug = Slugger::new().transliterate(false).slug(alias);
        if slug.is_empty() || slug.chars().count() > MAX_LENGTH {
            return Err(Error::bad_request(format!(
                "An alias needs a letter or digit, and at most {MAX_LENGTH} characters."
            )));
        }
        if record.is_new_record() {
            return Err(Error::internal(
                "a record needs to be saved before it can have an alias",
            ));
        }
        if db.reserved_slugs().has(SlugPlace::TopLevel, &slug) {
            return Err(taken(&slug));
        }
        let (target, transaction) = (target(record)?, db.begin().await?);
        transaction.lock_for_transaction(SLUG_LOCK).await?;
        place(&transaction, &target, ("", ""), &slug, ALIAS).await?;
        transaction.commit().await.map(|()| slug)
    }

    /// Retires an alias, which from then on redirects. False if the record has no such alias.
    pub async fn remove_alias(db: &Db, record: &R, alias: &str) -> Result<bool> {
        let row = aliases_of(record)?.add(Column::Slug.eq(alias.replace('\0', " ")));
        let update = Entity::update_many()
            .filter(row)
            .col_expr(Column::State, RETIRED.into());
        Ok(update.exec(&db.changing(NAME)).await?.rows_affected > 0)
    }

    /// The aliases of a record, the oldest first.
    pub async fn aliases(db: &Db, record: &R) -> Result<Vec<String>> {
        let rows = Entity::find()
            .filter(aliases_of(record)?)
            .order_by_asc(Column::Id);
        Ok(rows
            .select_only()
            .column(Column::Slug)
            .into_tuple()
            .all(db)
            .await?)
    }

    fn parent_of(&self, record: &R) -> (&'static str, String) {
        let parent = self.parent.and_then(|(table, column)| {
            Some((table, value_text(&record.state().model().get(column))?))
        });
        parent.unwrap_or_default()
    }
}

fn taken(slug: &str) -> Error {
    Error::new(409, format!("The address `{slug}` is taken."))
}

fn aliases_of<R: ActiveRecord>(record: &R) -> Result<Condition> {
    let SlugTarget { table, value, .. } = target(record)?;
    Ok(of_record(&table, &value).add(Column::State.eq(ALIAS)))
}

/// The key that the table knows a record by, which a save may be changing.
fn stored_key<R: ActiveRecord>(record: &R) -> Option<String> {
    value_text(
        &record
            .old_attributes()?
            .get_primary_key_value()
            .into_iter()
            .next()?,
    )
}

fn target<R: ActiveRecord>(record: &R) -> Result<SlugTarget> {
    let table = R::Entity::default().table_name();
    match key_attributes::<R>().as_slice() {
        [key] => Ok(SlugTarget::new(
            table,
            *key,
            record.attribute(key).unwrap_or_default(),
        )),
        _ => Err(Error::internal(format!(
            "the slug table needs a key of one column, which `{table}` does not have"
        ))),
    }
}

/// Adds a row, or gives a new state to the one that the record has at that address.
async fn place(
    db: &Db,
    target: &SlugTarget,
    (class, value): (&str, &str),
    slug: &str,
    state: &str,
) -> Result<()> {
    match Entity::find()
        .filter(under(class, value))
        .filter(Column::Slug.eq(slug))
        .one(db)
        .await?
    {
        Some(row) if row.model_class != target.table || row.model_value != target.value => {
            return Err(taken(slug));
        }
        Some(row) if row.state == CURRENT => {}
        Some(row) => drop(
            ActiveModel {
                state: Set(state.to_owned()),
                ..row.into()
            }
            .update(db)
            .await?,
        ),
        None => {
            let row = ActiveModel {
                id: NotSet,
                parent_class: Set(class.to_owned()),
                parent_value: Set(value.to_owned()),
                slug: Set(slug.to_owned()),
                model_class: Set(target.table.to_string()),
                model_key: Set(target.key.to_string()),
                model_value: Set(target.value.to_string()),
                state: Set(state.to_owned()),
            };
            Entity::insert(row).exec_without_returning(db).await?;
        }
    }
    db.changed(NAME).await;
    Ok(())
}

#[async_trait]
impl<R: ActiveRecord> SlugStore<R> for SlugTable<R> {
    async fn taken(&self, db: &Db, record: &R, namesakes: &Namesakes) -> Result<Vec<String>> {
        let ((class, value), table) = (self.parent_of(record), target(record)?.table);
        // A range, since no database uses the index for a LIKE with a parameter.
        let Namesakes { slug, prefix, .. } = namesakes;
        let range = Column::Slug.between(slug.min(prefix), &format!("{prefix}{}", char::MAX));
        let own = stored_key(record).map(|key| of_record(&table, &key).not());
        let rows = Entity::find().filter(under(class, &value).add(range).add_option(own));
        Ok(rows
            .select_only()
            .column(Column::Slug)
            .into_tuple()
            .all(db)
            .await?)
    }

    fn is_reserved(&self, db: &Db, record: &R, slug: &str) -> bool {
        let place = match self.parent_of(record) {
            ("", _) => SlugPlace::TopLevel,
            (table, _) => SlugPlace::Under(table),
        };
        db.reserved_slugs().has(place, slug)
    }

    fn has_moved(&self, record: &R) -> bool {
        let is_rekeyed =
            stored_key(record).is_some_and(|key| target(record).is_ok_and(|it| it.value != key));
        is_rekeyed
            || self
                .parent
                .is_some_and(|(_, column)| record.is_changed(column))
    }

    async fn saved(&self, db: &Db, record: &R, slug: &str) -> Result<()> {
        if slug.chars().count() > MAX_LENGTH {
            return Err(Error::internal(format!(
                "the slug table holds {MAX_LENGTH} characters; lower `max_length`"
            )));
        }
        let ((class, value), target) = (self.parent_of(record), target(record)?);
        if let Some(old) = stored_key(record).filter(|old| *old != target.value) {
            let table = &target.table;
            for (rows, column) in [
                (of_record(table, &old), Column::ModelValue),
                (under(table, &old), Column::ParentValue),
            ] {
                Entity::update_many()
                    .filter(rows)
                    .col_expr(column, target.value.as_str().into())
                    .exec(db)
                    .await?;
            }
        }
        let current = Entity::update_many()
            .filter(of_record(&target.table, &target.value))
            .filter(Column::State.eq(CURRENT));
        current
            .col_expr(Column::State, RETIRED.into())
            .exec(db)
            .await?;
        place(db, &target, (class, &value), slug, CURRENT).await
    }

    async fn deleted(&self, db: &Db, record: &R) -> Result<()> {
        let SlugTarget { table, value, .. } = target(record)?;
        // The rows under it go too: the next record with its key must not inherit them.
        let rows = Condition::any()
            .add(of_record(&table, &value))
            .add(under(&table, &value));
        Entity::delete_many().filter(rows).exec(db).await?;
        db.changed(NAME).await;
        Ok(())
    }
}
