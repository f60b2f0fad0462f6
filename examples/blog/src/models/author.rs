//! Authors.

use yiron::orm::prelude::*;

/// Someone who writes posts. Their slug is the start of each post's address.
#[record(Author)]
#[sea_orm::model]
#[derive(Clone, Debug, PartialEq, Serialize, DeriveEntityModel)]
#[sea_orm(table_name = "author")]
pub struct Model {
    #[sea_orm(primary_key)]
    pub id: i64,
    pub name: String,
    #[sea_orm(column_type = "String(StringLen::N(120))")]
    pub slug: String,
    #[serde(skip)]
    pub email: String,
    pub bio: String,
    #[sea_orm(has_many)]
    pub tags: HasMany<super::tag::Entity>,
}

impl ActiveModelBehavior for ActiveModel {}

impl ActiveRecord for Author {
    fn behaviors() -> Behaviors {
        behaviors![SluggableBehavior::new([Column::Name]).store(SlugTable::top_level())]
    }
}
