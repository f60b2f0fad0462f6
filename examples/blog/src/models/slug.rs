//! A row of the framework's slug table, for the admin pages.

use yiron::OrNotFound;
use yiron::orm::prelude::*;

use super::{Post, post};

/// An address: a record's `current` one, a `retired` one that redirects, or an `alias`.
#[record(Slug)]
#[sea_orm::model]
#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "slug")]
pub struct Model {
    #[sea_orm(primary_key)]
    pub id: i64,
    pub slug: String,
    #[attribute(label = "Kind")]
    pub model_class: String,
    #[attribute(label = "Number")]
    pub model_value: String,
    #[attribute(label = "Under author")]
    pub parent_value: String,
    #[attribute(label = "State")]
    pub state: String,
}

impl ActiveModelBehavior for ActiveModel {}

impl ActiveRecord for Slug {
    fn rules() -> Rules<Self> {
        rules![
            [slug, model_value] => required(),
            !model_value => safe().on("rename"),
            model_value => exist(post::Column::Id),
        ]
    }
}

impl Slug {
    /// Stores it as an alias of a post. That goes through `SlugTable`, which knows what is taken and
    /// leaves a redirect at the old name.
    pub async fn save_as_alias(&mut self, db: &Db) -> Result<bool> {
        if !self.validate(db).await? {
            return Ok(false);
        }
        let (post, transaction) = (
            Post::find_one(db, self.model_value.parse::<i64>()?).await?,
            db.begin().await?,
        );
        let post = post.or_not_found()?;
        if let Some(old) = self.old_attributes() {
            SlugTable::remove_alias(&transaction, &post, &old.slug).await?;
        }
        match SlugTable::add_alias(&transaction, &post, &self.slug).await {
            Ok(_) => transaction.commit().await.map(|()| true),
            Err(error) if error.status() < 500 => {
                self.add_error(Self::SLUG, error.message().to_owned());
                Ok(false)
            }
            Err(error) => Err(error),
        }
    }
}
