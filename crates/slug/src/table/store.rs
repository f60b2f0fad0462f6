//! Writes the table.

use async_trait::async_trait;
use sea_orm::ActiveValue::{NotSet, Set};
use sea_orm::{
    ActiveModelTrait, ColumnTrait, Condition, EntityName, EntityTrait, ModelTrait, QueryFilter,
    QuerySelect,
};
use yiron_core::inflector::Slugger;
use yiron_core::{Error, Result};
use yiron_orm::__private::{key_attributes, text_of};
use yiron_orm::Db;
use yiron_orm::behaviors::SlugStore;
use yiron_orm::record::{ActiveRecord, ColumnOf};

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
    /// It is an error, a 409, if another record has or once had it.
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
        let (target, transaction) = (target(record)?, db.begin().await?);
        place(&transaction, &target, ("", ""), &slug, ALIAS).await?;
        transaction.commit().await.map(|()| slug)
    }

    fn parent_of(&self, record: &R) -> (&str, String) {
        let parent = self
            .parent
            .and_then(|(table, column)| Some((table, text_of(&record.state().model.get(column))?)));
        parent.unwrap_or_default()
    }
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
            return Err(Error::new(409, format!("The address `{slug}` is taken.")));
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
                model_class: Set(target.table.clone()),
                model_key: Set(target.key.clone()),
                model_value: Set(target.value.clone()),
                state: Set(state.to_owned()),
            };
            Entity::insert(row).exec_without_returning(db).await?;
        }
    }
    Ok(())
}

#[async_trait]
impl<R: ActiveRecord> SlugStore<R> for SlugTable<R> {
    async fn taken(&self, db: &Db, record: &R, prefix: &str) -> Result<Vec<String>> {
        let ((class, value), target) = (self.parent_of(record), target(record)?);
        let mut rows = Entity::find()
            .filter(under(class, &value))
            .filter(Column::Slug.starts_with(prefix));
        if !record.is_new_record() {
            rows = rows.filter(of_record(&target.table, &target.value).not());
        }
        Ok(rows
            .select_only()
            .column(Column::Slug)
            .into_tuple()
            .all(db)
            .await?)
    }

    fn has_moved(&self, record: &R) -> bool {
        self.parent
            .is_some_and(|(_, column)| record.is_changed(column))
    }

    async fn saved(&self, db: &Db, record: &R, slug: &str) -> Result<()> {
        if slug.chars().count() > MAX_LENGTH {
            return Err(Error::internal(format!(
                "the slug table holds {MAX_LENGTH} characters; lower `max_length`"
            )));
        }
        let ((class, value), target) = (self.parent_of(record), target(record)?);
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
        Ok(())
    }
}
